"""``pulsegate simulate``"""

import time
from collections.abc import Iterator
from contextlib import closing
from typing import TYPE_CHECKING, Annotated, Any

import typer

from pulsegate.cli.console import notify, print_json
from pulsegate.cli.options import (
    ChannelOption,
    ChannelsOption,
    InfraredOption,
    JsonOption,
    RateOption,
    RedOption,
    SensorSignal,
    UnitOption,
    parse_channels,
)
from pulsegate.cli.stopping import stop_requests
from pulsegate.design.signals import SignalKind
from pulsegate.errors import InputError

if TYPE_CHECKING:
    from pulsegate.boards.layout import Layout
    from pulsegate.sim.simulation import Rows

_SLOWEST = 0.01
_MOMENT_S = 0.1


def simulate(
    file: Annotated[
        str | None,
        typer.Argument(metavar="FILE", help="A recording. By default the synthetic patient."),
    ] = None,
    sensor: Annotated[
        str | None,
        typer.Option(
            metavar="NAME", help="As for build. By default max30102 for PPG, else mcp3008."
        ),
    ] = None,
    signal: Annotated[
        SensorSignal | None,
        typer.Option(case_sensitive=False, help="By default ecg or ppg, as the file or sensor."),
    ] = None,
    channel: ChannelOption = None,
    red: RedOption = None,
    infrared: InfraredOption = None,
    channels: ChannelsOption = None,
    unit: UnitOption = None,
    rate: RateOption = None,
    speed: Annotated[
        float, typer.Option(metavar="X", help="Times real time; 0 is as fast as it goes.")
    ] = 1,
    once: Annotated[
        bool, typer.Option("--once", help="Wait for a client, play the recording once, and end.")
    ] = False,
    listen: Annotated[
        int | None,
        typer.Option(
            metavar="N", min=0, max=65535, help="Use a loopback socket on this port; 0 is any."
        ),
    ] = None,
    as_json: JsonOption = False,
) -> None:
    """Run a virtual board, and print the name of its serial port."""
    from pulsegate.boards.stimulus import EEG_MICROVOLTS_PER_COUNT
    from pulsegate.host.virtual.ports import open_far_end
    from pulsegate.host.virtual.running import RunningBoard, compile_board

    if speed and not speed >= _SLOWEST:
        raise InputError(f"--speed cannot be {speed:g}: use {_SLOWEST} or more, or 0 for flat out")
    sensor = sensor and sensor.lower()
    of_heart = {"--channel": channel, "--red": red, "--ir": infrared}
    if signal == SensorSignal.EEG:
        _refuse(of_heart, "is for ECG and PPG: choose EEG channels with --channels")
        layout, rows = _eeg_board(file, sensor, parse_channels(channels), rate, unit, loop=not once)
    else:
        _refuse({"--channels": channels, "--unit": unit}, "is for EEG: add --signal eeg")
        if file is None:
            _refuse(of_heart | {"--rate": rate}, "describes a file: name one, or leave it out")
        choices = {"channel": channel, "red": red, "infrared": infrared, "rate": rate}
        layout, rows = _heart_board(
            file, sensor, SignalKind(signal) if signal else None, choices, loop=not once
        )
    plan = layout.plan
    count_uv = EEG_MICROVOLTS_PER_COUNT if plan.signal == "eeg" else None

    with closing(open_far_end(listen)) as end:
        board = RunningBoard(layout, compile_board(layout), rows)
        with stop_requests() as stop:
            if as_json:
                facts = {"port": end.name, "sensor": layout.sensor, "signal": plan.signal}
                print_json(facts | {"microvolts_per_count": count_uv})
            else:
                print(end.name, flush=True)
            notify(
                f"A virtual {layout.board.title} with {plan.signal.upper()} from {layout.sensor}. "
                f"Watch it with: pulsegate live {end.name}   Ctrl-C stops it."
            )
            if count_uv:
                notify(
                    "First give it a model of these channels: pulsegate eeg load "
                    f"{end.name} --model MODEL --microvolts-per-count {count_uv}"
                )
            if once:
                while not end.has_client() and not stop.is_set():
                    time.sleep(_MOMENT_S)
                time.sleep(_MOMENT_S)  # A client empties the port as it opens it.
            started_s = time.monotonic()
            board.serve(end, speed, stop)
            taken_s = time.monotonic() - started_s
            time.sleep(_MOMENT_S)  # What the client has not read goes with the port.
    notify(f"Ran {board.time_s:.1f} s of the board's time in {taken_s:.1f} s.")


def _refuse(options: dict[str, Any], problem: str) -> None:
    for flag, value in options.items():
        if value is not None:
            raise InputError(f"{flag} {problem}")


def _heart_board(
    file: str | None,
    sensor: str | None,
    signal: SignalKind | None,
    choices: dict[str, Any],
    *,
    loop: bool,
) -> "tuple[Layout, Iterator[Rows] | None]":
    from pulsegate.host.inputs.demo import demo_source
    from pulsegate.host.virtual.running import virtual_layout
    from pulsegate.host.virtual.stimulus import HeartStimulus
    from pulsegate.recordings.reading import open_source

    if sensor == "demo":
        if file is not None or not loop:
            raise InputError("the demo sensor plays its own loop: choose another --sensor")
        return virtual_layout(sensor, signal), None
    source = None if file is None else open_source(file, signal=signal, **choices)
    layout = virtual_layout(sensor, source.signal if source and source.rate_hz else signal)
    source = source or demo_source(layout.plan.signal)[0]
    stimulus = HeartStimulus(layout, source)
    for notice in (*source.notices, *stimulus.notices):
        notify(notice)
    return layout, stimulus.rows(loop=loop)


def _eeg_board(
    file: str | None,
    sensor: str | None,
    channels: list[str] | None,
    rate: float | None,
    unit: str | None,
    *,
    loop: bool,
) -> "tuple[Layout, Iterator[Rows] | None]":
    from pulsegate.host.virtual.running import virtual_eeg_layout
    from pulsegate.host.virtual.stimulus import eeg_stimulus
    from pulsegate.recordings.eeg import open_eeg

    if file is None:
        raise InputError("the synthetic patient has no EEG: name a recording to play")
    source = open_eeg(file, channels=channels, rate=rate, unit=unit)
    layout = virtual_eeg_layout(sensor, source)
    for notice in source.notices:
        notify(notice)
    return layout, eeg_stimulus(source, loop=loop)
