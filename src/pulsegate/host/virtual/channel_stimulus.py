"""One patient or one recording, played into every sensor of a board with several channels."""

from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from pathlib import Path

import numpy as np

from pulsegate.boards.attaching import FittedSensor
from pulsegate.boards.layout import Layout
from pulsegate.boards.stimulus import in_turn
from pulsegate.boards.virtual import model_port
from pulsegate.design.channels import signal_named
from pulsegate.design.signals import SignalKind
from pulsegate.errors import InputError
from pulsegate.host.inputs.demo import demo_source
from pulsegate.host.virtual.motion import (
    MotionSource,
    motion_player,
    recorded_motion,
    resting_motion,
)
from pulsegate.host.virtual.stimulus import HeartStimulus, in_batches
from pulsegate.recordings import choosing
from pulsegate.recordings.contents import Channel, ChannelKind, Samples
from pulsegate.recordings.formats import (
    STANDARD_INPUT,
    failures_as_input_errors,
    label_of,
    read_contents,
)
from pulsegate.recordings.reading import open_source
from pulsegate.recordings.source import Source
from pulsegate.sim.simulation import Rows

Sources = dict[str, Source | MotionSource]

_SLOWEST_MOTION_HZ = 1


def played_channels(layout: Layout) -> list[str]:
    """The channels whose sensors have pins. The demo sensor plays its own loop."""
    return [name for name in layout.plan.channels if layout.fitted_for(name).kind.harness]


def patient_sources(layout: Layout) -> Sources:
    """The synthetic patient's ECG and PPG, which are of one heart, and motion at rest."""
    hearts = {name: signal_named(name).heart for name in played_channels(layout)}
    made = {
        signal: demo_source(signal)[0] for signal in {*hearts.values(), SignalKind.PPG} if signal
    }
    pulse = made[SignalKind.PPG]
    duration_s = sum(map(len, pulse.chunks())) / (pulse.rate_hz or 1)
    return {
        name: made[heart] if heart else resting_motion(duration_s) for name, heart in hearts.items()
    }


def recorded_sources(
    layout: Layout, file: str, wanted: Sequence[str] | None, rate: float | None, red: str | None
) -> tuple[Sources, list[str]]:
    """A series of ``file`` for each channel, and notices for the user.

    ``wanted`` names the series in the channels' order, three for motion. By default each channel
    takes the best unused ones of its kind. ``red`` goes with the first PPG.
    """
    if file == STANDARD_INPUT or Path(file).is_fifo():
        raise InputError("a pipe can be read for one channel only: save the recording as a file")
    with failures_as_input_errors(label_of(file)):
        contents = read_contents(file, rate)
        chosen = _choose(contents.channels, played_channels(layout), wanted)
    sources: Sources = {}
    for name, series in chosen.items():
        if heart := signal_named(name).heart:
            its_red = red if name == SignalKind.PPG else None
            label = _label(series[0], contents.channels)
            sources[name] = open_source(file, channel=label, signal=heart, rate=rate, red=its_red)
        else:
            sources[name] = _motion(file, series, rate)
    uses = "; ".join(f"{choosing.list_names(series)} as {name}" for name, series in chosen.items())
    notices = [f"Using {uses}. --channels picks others."] * (wanted is None)
    notices += [n for each in sources.values() if isinstance(each, Source) for n in each.notices]
    return sources, list(dict.fromkeys(notices))


def _label(chosen: Channel, series: Sequence[Channel]) -> str | int:
    """What finds ``chosen`` again: its name, or its index if two leads have one name."""
    if sum(each.name == chosen.name for each in series) == 1 or not chosen.kind.is_waveform:
        return chosen.name
    numbered = [each for each in series if each.kind.is_waveform or each.kind is ChannelKind.RR]
    return numbered.index(chosen)


def _motion(file: str, axes: Sequence[Channel], rate: float | None) -> MotionSource:
    def guarded(axis: Channel) -> Iterator[Samples]:
        with failures_as_input_errors(label_of(file)):
            yield from axis.chunks()

    rate_hz, *others = {rate or each.rate_hz or 0 for each in axes}
    if others or not rate_hz >= _SLOWEST_MOTION_HZ:
        raise InputError(
            f"{file}: the axes of motion need one rate, of {_SLOWEST_MOTION_HZ} Hz or more; "
            "pass --rate HZ, or other --channels"
        )
    return recorded_motion([partial(guarded, each) for each in axes], rate_hz)


def _choose(
    series: Sequence[Channel], names: Sequence[str], wanted: Sequence[str] | None
) -> dict[str, list[Channel]]:
    signals = {name: signal_named(name) for name in names}
    if wanted is not None:
        if len(wanted) != (count := sum(each.axes for each in signals.values())):
            raise InputError(f"--channels must name {count}, for {', '.join(names)} in that order")
        named = (_named(series, each) for each in wanted)
        return {name: [next(named) for _ in range(each.axes)] for name, each in signals.items()}
    chosen, unused = {}, list(series)
    for name, signal in signals.items():
        alike = [each for each in unused if each.kind is ChannelKind[signal.name]]
        if len(alike) < signal.axes:
            raise InputError(
                f"has nothing to play as {name}, only {choosing.describe(series)}; "
                f"leave out --signal {name}, or name each series with --channels"
            )
        best = [choosing.choose_channel(alike, None, signal.heart)] if signal.heart else alike
        chosen[name] = best[: signal.axes]
        unused = [each for each in unused if each not in chosen[name]]
    return chosen


def _named(series: Sequence[Channel], name: str) -> Channel:
    try:
        # Any signal will do: it says that the user, and not the series' name, tells the kind.
        return choosing.choose_channel(series, name, SignalKind.ECG)
    except InputError:
        known = choosing.list_names([each for each in series if each.kind.is_waveform])
        raise InputError(
            f"has no channel {name!r}; pass --channels with some of: {known}"
        ) from None


def channel_stimulus(
    layout: Layout, sources: Sources, file: str | None, *, loop: bool
) -> tuple[dict[str, Iterator[Rows]], list[str]]:
    """The rows for each stream of the virtual board, and notices for the user."""
    rows, notices = {}, []
    for name, source in sources.items():
        if isinstance(source, MotionSource):
            rows[name] = in_batches(motion_player(layout, name, source), file, loop=loop)
        else:
            stimulus = HeartStimulus(layout, source, name)
            rows[name] = stimulus.rows(loop=loop)
            notices += stimulus.notices
    return by_sensor(layout, rows), notices


def by_sensor(layout: Layout, rows: Mapping[str, Iterator[Rows]]) -> dict[str, Iterator[Rows]]:
    """Turn the rows of each channel into those of each stream of the virtual board."""
    return {
        model_port(layout, fitted): _joined(fitted, [rows[name] for name in fitted.cores])
        for fitted in layout.fitted
        if fitted.cores.keys() <= rows.keys()
    }


def _joined(fitted: FittedSensor, channels: Sequence[Iterator[Rows]]) -> Iterator[Rows]:
    if len(channels) == 1:
        yield from channels[0]
        return
    held = [np.zeros((0, 1), np.int64)] * len(channels)
    while True:
        for n, core in enumerate(fitted.cores.values()):
            while len(held[n]) < core.channels:
                if (more := next(channels[n], None)) is None:
                    return
                held[n] = np.vstack((held[n], more))
        rows, held = in_turn(fitted, held)
        yield rows
