"""``pulsegate replay``"""

import math
import platform
from importlib import metadata
from pathlib import Path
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
    UnitOption,
    parse_channels,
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
    channels: Annotated[
        str | None,
        typer.Option(metavar="A,B,...", help="The file's series for a board's channels, in order."),
    ] = None,
    model_file: Annotated[
        Path | None,
        typer.Option("--model", metavar="MODEL", help="Play EEG, with what 'eeg train' wrote."),
    ] = None,
    unit: UnitOption = None,
    rate: RateOption = None,
    duration: Annotated[
        float | None, typer.Option(metavar="SECONDS", help="Play only this much of the recording.")
    ] = None,
    baud: BaudOption = USUAL_BAUD,
    as_json: JsonOption = False,
) -> None:
    """Play a recording into a board, and check its readings against the twin's."""
    from rich.progress import Progress

    from pulsegate.host.eeg.model_file import load_model
    from pulsegate.host.link.port import open_port
    from pulsegate.host.replay.line import READ_S, ReplayLine
    from pulsegate.host.replay.opening import Choices, open_tracks
    from pulsegate.host.replay.playing import Replay

    if duration is not None and not 0 < duration < math.inf:
        raise InputError(f"--duration cannot be {duration:g}: give it in seconds, above 0")
    choices = Choices(channel, parse_channels(channels), red, infrared, rate, unit)
    model = None if model_file is None else load_model(model_file)
    with open_port(port, baud, timeout_s=READ_S) as opened, ending_as_ctrl_c():
        line = ReplayLine(opened)
        tracks, notices = open_tracks(file, line.build.inputs(line.status), choices, model)
        for notice in notices:
            notify(notice)
        job, errors = Replay(line, tracks, duration, model), console(stderr=True)
        with Progress(console=errors, transient=True, disable=not errors.is_terminal) as bar:
            task = bar.add_task("Replaying", total=job.total_s)
            verdict = job.run(lambda seconds: bar.advance(task, seconds))
    if model:
        notify("The board now holds no model: give it one for its sensor with 'eeg load'.")
    version = metadata.version("pulsegate")
    if as_json:
        counts = {name: count._asdict() for name, count in verdict.counts.items()}
        facts = {**vars(verdict), "counts": counts, "baud": baud, "version": version}
        if played := facts.pop("channels"):
            facts["channels"] = {name: each._asdict() for name, each in played.items()}
        print_json(facts)
    else:
        host = f"pulsegate {version} on {platform.system()}, {baud} baud"
        print("\n".join(_lines(verdict, host)))
    if verdict.outcome != "pass":
        raise typer.Exit(FAILED_TOOL)


def _lines(verdict: "ReplayResult", host: str) -> list[str]:
    settings = " ".join(f"{name}={value}" for name, value in verdict.settings.items())
    reason = verdict.reason or "the board and the twin agree bit for bit"
    built = f"; filter {verdict.filter}" if verdict.filter else ""
    lone = {verdict.signal: (verdict.rate_hz, verdict.duration_s, verdict.samples_sha256)}
    rows = [
        (
            name,
            f"{count.same:,} of {count.twin:,} the same"
            + (f"; the board gave {count.board:,}" if count.board != count.twin else ""),
        )
        for name, count in verdict.counts.items()
    ]
    rows += [
        ("played", f"{duration_s:.1f} s of {name.upper()} at {rate_hz:g} Hz, SHA-256 {digest[:12]}")
        for name, (rate_hz, duration_s, digest) in (verdict.channels or lone).items()
    ]
    rows += [("settings", f"{settings or 'the defaults'}{built}"), ("host", host)]
    width = max(10, *(len(label) for label, _ in rows))
    return [
        f"{verdict.outcome.upper()}: {reason}",
        *(f"{label:<{width}} {text}" for label, text in rows),
    ]
