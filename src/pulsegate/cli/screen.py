"""``pulsegate screen``"""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from pulsegate.cli.console import notify
from pulsegate.cli.options import (
    ChannelOption,
    InfraredOption,
    RateOption,
    RedOption,
    SetOption,
    Waveform,
    parse_settings,
)
from pulsegate.design.devices.video import MODES, SWEEPS_S
from pulsegate.design.signals import SignalKind


class ScreenView(StrEnum):
    TRACE = "trace"
    SPECTRUM = "spectrum"


def screen(
    file: Annotated[str, typer.Argument(metavar="FILE", help="A recording, as for analyze.")],
    at: Annotated[float, typer.Option(metavar="SECONDS", help="The time from its start.")],
    out: Annotated[Path, typer.Option(metavar="OUT.png", help="The picture to write.")],
    vga: Annotated[str, typer.Option(metavar="MODE", help=f"{' or '.join(MODES)}.")] = "1024x768",
    signal: Annotated[
        Waveform | None, typer.Option(case_sensitive=False, help="The kind of signal.")
    ] = None,
    channel: ChannelOption = None,
    red: RedOption = None,
    infrared: InfraredOption = None,
    rate: RateOption = None,
    sweep: Annotated[
        float,
        typer.Option(
            metavar="SECONDS",
            help=f"The time across the trace: {', '.join(map(str, sorted(SWEEPS_S)))}.",
        ),
    ] = SWEEPS_S[0],
    back: Annotated[
        float | None, typer.Option(metavar="SECONDS", help="Freeze, and scroll this far back.")
    ] = None,
    view: Annotated[
        ScreenView, typer.Option(case_sensitive=False, help="What fills the left of the screen.")
    ] = ScreenView.TRACE,
    assignments: SetOption = None,
) -> None:
    """Save what the VGA screen shows at one moment, rebuilt from the gateware's simulated pins."""
    from pulsegate.host.virtual.screen import (
        ScreenshotRequest,
        check_picture_path,
        take_screenshot,
        write_picture,
    )
    from pulsegate.recordings.reading import open_source

    settings = parse_settings(assignments)
    request = ScreenshotRequest(
        at_s=at, mode=vga, sweep_s=sweep, back_s=back, large_spectrum=view is ScreenView.SPECTRUM
    )
    check_picture_path(out, file)
    kind = SignalKind(signal) if signal else None
    source = open_source(file, channel=channel, signal=kind, rate=rate, red=red, infrared=infrared)
    for notice in source.notices:
        notify(notice)
    frame, notices = take_screenshot(source, request, settings)
    for notice in notices:
        notify(notice)
    write_picture(out, frame)
    notify(f"Wrote {out}")
