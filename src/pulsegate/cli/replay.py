"""``pulsegate replay``"""

import math
import platform
from importlib import metadata
from typing import TYPE_CHECKING, Annotated

import typer

from pulsegate.cli.console import FAILED_TOOL, console, notify, print_json
from pulsegate.cli.options import (
    BaudOption,
    ChannelOption,
    InfraredOption,
    JsonOption,
    PortArgument,
    RateOption,
    RedOption,
)
from pulsegate.cli.stopping import ending_as_ctrl_c
from pulsegate.design.wire.serial_line import USUAL_BAUD
from pulsegate.errors import InputError

if TYPE_CHECKING:
    from pulsegate.host.replay.playing import ReplayResult


def replay(
    file: Annotated[str, typer.Argument(metavar="FILE", help="A recording, as for analyze.")],
    port: PortArgument,
    channel: ChannelOption = None,
    red: RedOption = None,
    infrared: InfraredOption = None,
    rate: RateOption = None,
    duration: Annotated[
        float | None, typer.Option(metavar="SECONDS", help="Play only this much of the recording.")
    ] = None,
    baud: BaudOption = USUAL_BAUD,
    as_json: JsonOption = False,
) -> None:
    """Play a recording into a board, and check its beats and vitals against the twin's."""
    from rich.progress import Progress

    from pulsegate.host.link.port import open_port
    from pulsegate.host.replay.line import READ_S, ReplayLine
    from pulsegate.host.replay.playing import Replay, board_signal
    from pulsegate.recordings.reading import open_source

    if duration is not None and not 0 < duration < math.inf:
        raise InputError(f"--duration cannot be {duration:g}: give it in seconds, above 0")
    with open_port(port, baud, timeout_s=READ_S) as opened, ending_as_ctrl_c():
        line = ReplayLine(opened)
        source = open_source(
            file, channel=channel, signal=board_signal(line), rate=rate, red=red, infrared=infrared
        )
        for notice in source.notices:
            notify(notice.replace("--signal says", "the board takes it as"))
        job, errors = Replay(line, source, duration), console(stderr=True)
        with Progress(console=errors, transient=True, disable=not errors.is_terminal) as bar:
            task = bar.add_task("Replaying", total=job.sample_count)
            verdict = job.run(lambda count: bar.advance(task, count))
    version = metadata.version("pulsegate")
    if as_json:
        counts = {name: count._asdict() for name, count in verdict.counts.items()}
        print_json({**vars(verdict), "counts": counts, "baud": baud, "version": version})
    else:
        print("\n".join(_lines(verdict)))
        print(f"host       pulsegate {version} on {platform.system()}, {baud} baud")
    if verdict.outcome != "pass":
        raise typer.Exit(FAILED_TOOL)


def _lines(verdict: "ReplayResult") -> list[str]:
    settings = " ".join(f"{name}={value}" for name, value in verdict.settings.items())
    reason = verdict.reason or "the board and the twin agree bit for bit"
    built = f"; filter {verdict.filter}" if verdict.filter else ""
    return [
        f"{verdict.outcome.upper()}: {reason}",
        *(
            f"{name:<10} {count.same:,} of {count.twin:,} the same"
            + (f"; the board gave {count.board:,}" if count.board != count.twin else "")
            for name, count in verdict.counts.items()
        ),
        f"played     {verdict.duration_s:.1f} s of {verdict.signal.upper()} at "
        f"{verdict.rate_hz:g} Hz, SHA-256 {verdict.samples_sha256[:12]}",
        f"settings   {settings or 'the defaults'}{built}",
    ]
