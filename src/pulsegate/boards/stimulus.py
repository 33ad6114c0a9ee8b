"""Turns a recording into what a sensor's model plays."""

from collections.abc import Sequence
from fractions import Fraction
from typing import TYPE_CHECKING

import numpy as np

from pulsegate.design.channels import ChannelSignal, signal_of
from pulsegate.design.signals import SignalKind
from pulsegate.design.streams.sensors import RED_BITS
from pulsegate.recordings.contents import Samples
from pulsegate.sim.sensors.levels import LEVEL_BITS, to_levels
from pulsegate.sim.sensors.max3010x import RECORDING_HZ
from pulsegate.sim.sensors.max3010x_facts import chip_named
from pulsegate.sim.simulation import Rows

if TYPE_CHECKING:
    from pulsegate.boards.attaching import FittedSensor
    from pulsegate.boards.layout import Layout

# The rate of the voltages that an ADC's model takes.
LEVELS_HZ = 2000
# The gain of a virtual board's EEG amplifiers: an MCP3008's 10 bits then span ±512 µV.
EEG_MICROVOLTS_PER_COUNT = 1
_EEG_SPAN_UV = 1024 * EEG_MICROVOLTS_PER_COUNT
_EEG_HIGH_PASS_HZ = 0.1
# An ADXL335 rests at half of its supply, and moves by a tenth of it for 1 g.
_SUPPLY_PER_G = 0.1


def sensor_rows(layout: "Layout", wave: Samples, rate_hz: float, name: str | None = None) -> Rows:
    """Return the rows with which a sensor's model plays ``wave`` on the channel ``name``.

    ``wave`` is an ECG in mV, a PPG in any unit whose pulses point up, or samples × 3 axes in g.
    The channel is the first by default. Those that share a sensor are joined by ``in_turn``.
    """
    name = name or layout.plan.signal
    fitted = layout.fitted_for(name)
    return fitted.kind.play(fitted, signal_of(name), wave, rate_hz)


def level_rows(
    fitted: "FittedSensor", signal: str, wave: Samples, rate_hz: float, to_hz: float = LEVELS_HZ
) -> Rows:
    """Return ``wave``, resampled to ``to_hz``, as voltage levels at an ADC's input."""
    if signal == ChannelSignal.MOTION:
        axes_g = np.column_stack([at_rate(axis, rate_hz, to_hz) for axis in wave.T])
        return _levels(np.nan_to_num(axes_g) * _SUPPLY_PER_G)
    kind = SignalKind.ECG if signal == SignalKind.ECG else SignalKind.PPG
    return to_levels(at_rate(wave, rate_hz, to_hz), kind)


def in_turn(fitted: "FittedSensor", rows: Sequence[Rows]) -> tuple[Rows, list[Rows]]:
    """Interleave the levels of a sensor's channels while all last. Also return what is left."""
    widths = [each.channels for each in fitted.cores.values()]
    pairs = list(zip(rows, widths, strict=True))
    periods = min(len(each) // width for each, width in pairs)
    joined = np.hstack([each[: periods * width].reshape(periods, width) for each, width in pairs])
    return joined.reshape(-1, 1), [each[periods * width :] for each, width in pairs]


def oximeter_rows(part: str, infrared: Samples, red: Samples, rate_hz: float) -> Rows:
    """Return an oximeter model's input rows, from raw 18-bit infrared and red counts.

    A NaN becomes 0 counts, as with no finger on the sensor.
    """
    channels = np.column_stack([at_rate(each, rate_hz, RECORDING_HZ) for each in (infrared, red)])
    counts = np.rint(np.nan_to_num(channels)).clip(0, (1 << RED_BITS) - 1).astype(np.int64)
    return counts >> RED_BITS - chip_named(part).bits


def eeg_rows(microvolts: Samples, rate_hz: float) -> Rows:
    """Return interleaved ADC input levels for EEG given as samples × channels in µV.

    Each channel is high-pass filtered, as by an amplifier that blocks the electrode's offset, and
    resampled to ``LEVELS_HZ``.
    """
    from scipy import signal

    is_present = np.isfinite(microvolts)
    offsets_uv = microvolts.sum(axis=0, where=is_present) / is_present.sum(axis=0).clip(min=1)
    high_pass = signal.butter(1, _EEG_HIGH_PASS_HZ, "highpass", fs=rate_hz)
    passed = signal.filtfilt(*high_pass, np.nan_to_num(microvolts - offsets_uv), axis=0, padlen=0)
    # Straight lines between the samples would take 3 dB off the gamma band at 128 Hz.
    ratio = Fraction(LEVELS_HZ / rate_hz).limit_denominator(1000)
    played = signal.resample_poly(passed, ratio.numerator, ratio.denominator)
    return _levels(played / _EEG_SPAN_UV)


def _levels(swing: Samples) -> Rows:
    """Interleaved levels, from samples × inputs in supplies above half of the supply."""
    levels = np.rint((0.5 + swing) * (1 << LEVEL_BITS))
    return np.array(levels.clip(0, (1 << LEVEL_BITS) - 1), np.int64).reshape(-1, 1)


def at_rate(wave: Samples, from_hz: float, to_hz: float) -> Samples:
    places = np.arange(0, len(wave) - 1, from_hz / to_hz)
    return np.asarray(np.interp(places, np.arange(len(wave)), wave))
