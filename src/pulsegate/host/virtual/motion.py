"""Motion for a virtual board's accelerometer: a recording's, or that of a wearer at rest."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from pulsegate.boards.layout import Layout
from pulsegate.boards.stimulus import at_rate, sensor_rows
from pulsegate.design.channels import MOTION_AXES
from pulsegate.design.wire.telemetry import BITS_A_BYTE
from pulsegate.host.inputs.assigning import Axes
from pulsegate.host.telemetry import Encoder
from pulsegate.recordings.contents import Samples
from pulsegate.sim.sensors.serial import byte_rows
from pulsegate.sim.simulation import Rows

# As an MPU-6050 counts at its range of ±8 g.
_BRIDGE_COUNTS_PER_G = 4096
_BRIDGE_RANGE_G = 7.99
_STRETCH_S = 60
_REST_HZ = 50
_BREATH_S = 4
# A chest that leans back, and tilts a little with each breath.
_REST_G, _BREATH_G = (-0.36, 0.48, 0.8), (0.0, 0.04, -0.024)


class MotionSource(NamedTuple):
    """Each call of ``stretches`` reads the motion from its start, as samples × 3 axes in g."""

    rate_hz: float
    stretches: Callable[[], Iterator[Samples]]


def resting_motion(duration_s: float) -> MotionSource:
    times_s = np.arange(round(duration_s * _REST_HZ) + 1) / _REST_HZ
    motion_g = np.add(_REST_G, np.outer(np.sin(2 * np.pi * times_s / _BREATH_S), _BREATH_G))
    return MotionSource(_REST_HZ, lambda: iter([motion_g]))


def recorded_motion(axes: Axes) -> MotionSource:
    """Three series in any one unit. Their vector's median length at the start counts as 1 g."""
    rate_hz = axes.rate_hz

    def stretches() -> Iterator[Samples]:
        held = np.empty((0, MOTION_AXES))
        for table in axes.tables():
            held = np.vstack((held, table))
            if len(held) >= _STRETCH_S * rate_hz:
                yield held
                held = held[-1:]
        if len(held) > 1:
            yield held

    lengths = np.linalg.norm(next(stretches(), np.empty((0, MOTION_AXES))), axis=1)
    lengths = lengths[np.isfinite(lengths) & (lengths > 0)]
    units_per_g = np.median(lengths) if len(lengths) else 1
    return MotionSource(rate_hz, lambda: (each / units_per_g for each in stretches()))


def motion_player(layout: Layout, name: str, source: MotionSource) -> Callable[[], Iterator[Rows]]:
    """Each call gives the rows for the model of the channel's sensor, a stretch at a time."""
    fitted, encoder = layout.fitted_for(name), Encoder()

    def play() -> Iterator[Rows]:
        for motion_g in source.stretches():
            if not fitted.kind.takes_frames:
                yield sensor_rows(layout, motion_g, source.rate_hz, name)
                continue
            axes_g = [at_rate(axis, source.rate_hz, fitted.sensor.rate_hz) for axis in motion_g.T]
            clipped_g = np.nan_to_num(np.column_stack(axes_g)).clip(
                -_BRIDGE_RANGE_G, _BRIDGE_RANGE_G
            )
            yield framed_rows(layout, name, clipped_g * _BRIDGE_COUNTS_PER_G, encoder)

    return play


def framed_rows(layout: Layout, name: str, counts: Samples, encoder: Encoder) -> Rows:
    """Rows for a bridge that sends a frame for each row of ``counts``, at its sensor's rate."""
    rate_hz = layout.plan.sensors[name].rate_hz
    frames = encoder.samples(counts, rate_hz=rate_hz, wants_status=False)
    period_bits = round(layout.options.sensor_baud / rate_hz)
    return np.vstack(
        [byte_rows(each, max(period_bits - BITS_A_BYTE * len(each), 0)) for each in frames]
    )
