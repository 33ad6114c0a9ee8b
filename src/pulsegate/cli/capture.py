"""``pulsegate capture``"""

from pathlib import Path
from typing import Annotated, Any

import typer

from pulsegate.cli.console import notify, print_json
from pulsegate.cli.options import (
    BaudOption,
    JsonOption,
    LineRateOption,
    PortArgument,
    SetOption,
    Waveform,
    parse_settings,
)
from pulsegate.cli.stopping import stop_requests
from pulsegate.design.signals import SignalKind
from pulsegate.design.wire.serial_line import USUAL_BAUD


def capture(
    port: PortArgument,
    out: Annotated[
        Path, typer.Option(metavar="OUT.csv", help="CSV, or EDF+ if the name ends in .edf.")
    ],
    duration: Annotated[
        float | None, typer.Option(metavar="SECONDS", help="Stop then, and not only at Ctrl-C.")
    ] = None,
    force: Annotated[bool, typer.Option("--force", help="Replace a file that exists.")] = False,
    baud: BaudOption = USUAL_BAUD,
    signal: Annotated[
        Waveform | None,
        typer.Option(case_sensitive=False, help="The kind of signal, for an Arduino."),
    ] = None,
    rate: LineRateOption = None,
    assignments: SetOption = None,
    as_json: JsonOption = False,
) -> None:
    """Record the samples, gaps, beats and vitals of a board or an Arduino."""
    from pulsegate.host.capture.recorder import CaptureRecorder
    from pulsegate.host.link.session import open_session

    settings = parse_settings(assignments) if assignments else None
    recorder = CaptureRecorder(out, force=force, duration_s=duration)
    kind = SignalKind(signal) if signal else None
    with (
        open_session(port, baud=baud, signal=kind, rate_hz=rate, settings=settings) as session,
        stop_requests() as stop,
    ):
        held = recorder.record(session, stop, notify)
    if as_json:
        print_json(held)
    elif "channels" in held:
        print(f"Wrote {out}: {held['duration_s']:.1f} s, {held['lost_frames']:,} frames lost.")
        for channel in held["channels"]:
            print(f"  {channel['name']}: {_counts(channel)}")
    else:
        print(
            f"Wrote {out}: {held['duration_s']:.1f} s, {_counts(held)}, "
            f"{held['lost_frames']:,} frames lost."
        )


def _counts(held: dict[str, Any]) -> str:
    samples = f"{held['samples']:,} samples ({held['missing']:,} missing)"
    return samples if held["signal"] == "motion" else f"{samples}, {held['beats']:,} beats"
