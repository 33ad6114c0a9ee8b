"""One patient or one recording, played into every sensor of a board with several channels."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from pulsegate.boards.attaching import FittedSensor
from pulsegate.boards.layout import Layout
from pulsegate.boards.stimulus import in_turn
from pulsegate.boards.virtual import model_port
from pulsegate.design.channels import signal_named
from pulsegate.design.signals import SignalKind
from pulsegate.host.inputs.assigning import Axes, open_channels
from pulsegate.host.inputs.demo import demo_source
from pulsegate.host.virtual.motion import (
    MotionSource,
    motion_player,
    recorded_motion,
    resting_motion,
)
from pulsegate.host.virtual.stimulus import HeartStimulus, in_batches
from pulsegate.recordings.source import Source
from pulsegate.sim.simulation import Rows

Sources = dict[str, Source | MotionSource]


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
    """The series that :func:`open_channels` gives each channel with pins, and its notices."""
    sources, notices = open_channels(
        file, played_channels(layout), wanted, rate, red, needs_all=True
    )
    return {
        name: recorded_motion(each) if isinstance(each, Axes) else each
        for name, each in sources.items()
    }, notices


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
