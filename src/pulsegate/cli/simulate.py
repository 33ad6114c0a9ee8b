"""``pulsegate simulate``"""

import time
from contextlib import closing
from typing import TYPE_CHECKING, Annotated, Any

import typer

from pulsegate.cli.console import notify, print_json
from pulsegate.cli.options import (
    ChannelOption,
    InfraredOption,
    JsonOption,
    RateOption,
    RedOption,
    SensorSignal,
    UnitOption,
    parse_channels,
    parse_signals,
)
from pulsegate.cli.stopping import stop_requests
from pulsegate.design.signals import SignalKind
from pulsegate.errors import InputError

if TYPE_CHECKING:
    from pulsegate.boards.layout import Layout
    from pulsegate.host.virtual.running import Stimulus

_SLOWEST = 0.01
_MOMENT_S = 0.1
_DEMO_LOOPS = "the demo sensor plays its own loop: choose another --sensor"


def simulate(
    file: Annotated[
        str | None,
        typer.Argument(metavar="FILE", help="A recording. By default the synthetic patient."),
    ] = None,
    sensor: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME", help="As for build. By default max30102 for PPG, else mcp3008."
        ),
    ] = None,
    signal: Annotated[
        list[SensorSignal] | None,
        typer.Option(
            case_sensitive=False,
            help="By default ecg or ppg, as the file or sensor. Repeat it to add a channel.",
        ),
    ] = None,
    channel: ChannelOption = None,
    red: RedOption = None,
    infrared: InfraredOption = None,
    channels: Annotated[
        str | None,
        typer.Option(metavar="A,B,...", help="The file's series for EEG, or for several signals."),
    ] = None,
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
    sensors = [name.lower() for name in sensor or ()]
    names = list(parse_signals(signal))
    # With one signal, the last sensor counts, as for any option that is given twice.
    one_sensor = sensors[-1] if sensors else None
    of_heart = {"--channel": channel, "--red": red, "--ir": infrared}
    if SensorSignal.EEG in names:
        if len(names) > 1:
            raise InputError("a virtual EEG board has no other signal: leave out eeg, or the rest")
        _refuse(of_heart, "is for ECG and PPG: choose EEG channels with --channels")
        layout, rows = _eeg_board(
            file, one_sensor, parse_channels(channels), rate, unit, loop=not once
        )
    elif names not in ([], [SensorSignal.ECG], [SensorSignal.PPG]):
        _refuse({"--unit": unit}, "is for EEG: leave it out")
        _refuse({"--channel": channel, "--ir": infrared}, "is for one signal: use --channels A,B")
        if SensorSignal.PPG not in names:
            _refuse({"--red": red}, "is for a PPG: add --signal ppg, or leave it out")
        of_file = {"--channels": channels, "--rate": rate, "--red": red}
        if file is None:
            _refuse(of_file, "describes a file: name one, or leave it out")
        layout, rows = _channels_board(
            file, sensors, names, (parse_channels(channels), rate, red), loop=not once
        )
    else:
        _refuse({"--channels": channels, "--unit": unit}, "is for EEG: add --signal eeg")
        if file is None:
            _refuse(of_heart | {"--rate": rate}, "describes a file: name one, or leave it out")
        choices = {"channel": channel, "red": red, "infrared": infrared, "rate": rate}
        layout, rows = _heart_board(
            file, one_sensor, SignalKind(names[0]) if names else None, choices, loop=not once
        )
    sources = " and ".join(f"{name.upper()} from {each}" for name, each in layout.sensors.items())
    plan = layout.plan
    count_uv = EEG_MICROVOLTS_PER_COUNT if plan.signal == "eeg" else None

    with closing(open_far_end(listen)) as end:
        board = RunningBoard(layout, compile_board(layout), rows)
        with stop_requests() as stop:
            if as_json:
                facts = {"port": end.name, "sensor": layout.sensor, "signal": plan.signal}
                several = {"sensors": layout.sensors} if plan.numbered else {}
                print_json(facts | {"microvolts_per_count": count_uv} | several)
            else:
                print(end.name, flush=True)
            notify(
                f"A virtual {layout.board.title} with {sources}. "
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
) -> "tuple[Layout, Stimulus]":
    from pulsegate.host.inputs.demo import demo_source
    from pulsegate.host.virtual.running import virtual_layout
    from pulsegate.host.virtual.stimulus import HeartStimulus
    from pulsegate.recordings.reading import open_source

    if sensor == "demo":
        if file is not None or not loop:
            raise InputError(_DEMO_LOOPS)
        return virtual_layout(sensor, signal), None
    source = None if file is None else open_source(file, signal=signal, **choices)
    layout = virtual_layout(sensor, source.signal if source and source.rate_hz else signal)
    source = source or demo_source(layout.plan.signal)[0]
    stimulus = HeartStimulus(layout, source)
    for notice in (*source.notices, *stimulus.notices):
        notify(notice)
    return layout, stimulus.rows(loop=loop)


def _channels_board(
    file: str | None,
    sensors: list[str],
    names: list[str],
    choices: tuple[list[str] | None, float | None, str | None],
    *,
    loop: bool,
) -> "tuple[Layout, Stimulus]":
    from pulsegate.host.virtual import channel_stimulus as playing
    from pulsegate.host.virtual.running import virtual_channels_layout

    layout = virtual_channels_layout(sensors, names)
    if "demo" in layout.sensors.values() and (file is not None or not loop):
        raise InputError(_DEMO_LOOPS)
    if file is None:
        sources, notices = playing.patient_sources(layout), list[str]()
    else:
        sources, notices = playing.recorded_sources(layout, file, *choices)
    rows, more_notices = playing.channel_stimulus(layout, sources, file, loop=loop)
    if rate_hz := layout.options.rate_hz:
        notices.append(f"To fit all samples on the line, sensors with a rate run at {rate_hz} Hz.")
    for notice in dict.fromkeys(notices + more_notices):
        notify(notice)
    return layout, rows


def _eeg_board(
    file: str | None,
    sensor: str | None,
    channels: list[str] | None,
    rate: float | None,
    unit: str | None,
    *,
    loop: bool,
) -> "tuple[Layout, Stimulus]":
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
