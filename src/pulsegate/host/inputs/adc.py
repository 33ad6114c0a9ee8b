"""Plays the ADC: one offset and one scale turn a signal into the pipeline's integers."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from numbers import Real

import numpy as np
from numpy.typing import ArrayLike, NDArray

from pulsegate.design.dsp.frontend import PPG
from pulsegate.design.streams.payloads import SAMPLE_BITS, Status
from pulsegate.errors import InputError
from pulsegate.host.inputs.survey import MIN_LEVELS, Survey, survey_of

Signal = NDArray[np.float64]
Counts = tuple[NDArray[np.int32], NDArray[np.uint8]]

_FULL_SCALE_COUNTS = 1 << (SAMPLE_BITS - 1)
# Leaves room for beats 25 times larger before they clip, and for beats 100 times smaller.
_SWING_COUNTS = 4096
# Long enough to empty the filters and bring every waiting beat to a decision.
_SILENCE_S = 1.0


@dataclass(frozen=True)
class Adc:
    """An ideal 24-bit ADC: ``(sample - offset) * counts_per_unit``, rounded and clipped."""

    offset: float = 0.0
    counts_per_unit: float = 1.0

    def convert(self, signal: Signal) -> Counts:
        """Return the counts, and a status that is 1 where a sample is missing."""
        with np.errstate(over="ignore", invalid="ignore"):
            counts = signal - self.offset
            counts *= self.counts_per_unit
        missing = np.zeros(signal.shape, bool)
        lowest, highest = -_FULL_SCALE_COUNTS, _FULL_SCALE_COUNTS - 1
        # A NaN fails this test too. Most pieces pass, and are spared the rest.
        if not (lowest <= counts.min(initial=0) and counts.max(initial=0) <= highest):
            missing = ~np.isfinite(signal)
            counts[missing] = 0
            counts.clip(lowest, highest, out=counts)
        return np.rint(counts, out=counts).astype(np.int32), missing.view(np.uint8)


def silence(rate_hz: float, longer_s: float = 0.0) -> Counts:
    """What the pipeline gets once the recording has ended: missing samples."""
    count = math.ceil((_SILENCE_S + longer_s) * rate_hz)
    return np.zeros(count, np.int32), np.full(count, Status.MISSING, np.uint8)


def silent_from_s(sample_count: int, rate_hz: float) -> float:
    """The earliest time at which the pipeline can see the end of the recording."""
    return (sample_count - 1) / rate_hz - PPG.period_ms / 1000


def fit_adc(chunks: Iterable[Signal], rate_hz: float) -> Adc:
    return adc_for(survey_of(chunks, rate_hz))


def adc_for(survey: Survey) -> Adc:
    """Choose the offset and scale that centre a recording and make its beats about 4,096 counts.

    The swing is the 90th percentile of the peak-to-peak range of 3 s blocks, so a few artefacts do
    not set it. The offset is the median mid-range of the blocks with at least an eighth of that
    swing.
    """
    low, high, levels = survey.lows / 2, survey.highs / 2, survey.levels
    varying = high > low
    if not varying.any():
        return Adc(offset=min(levels, default=0.0))
    half_swings, middles = (high - low)[varying], (high + low)[varying]
    half_swing = _ranked(half_swings, 0.9)
    offset = _ranked(middles[half_swings >= half_swing / 8], 0.5)
    # The last bit of an ADC must stay as small as it is.
    counts = _SWING_COUNTS if len(levels) >= MIN_LEVELS else len(levels) - 1
    return Adc(offset, counts / 2 / max(half_swing, 1e-300))


def _ranked(values: Signal, share: float) -> float:
    """As ``np.quantile(method="lower")``, which takes ten times as long."""
    place = int(share * (len(values) - 1))
    return float(np.partition(values, place)[place])


def as_signal(samples: ArrayLike, name: str = "samples") -> Signal:
    """Check a caller's samples. Masked ones and ``None`` count as missing."""
    if type(samples) is np.ndarray and samples.dtype == np.float64 and samples.ndim == 1:
        return samples
    signal = _as_reals(samples, name)
    if signal.ndim != 1:
        raise InputError(
            f"{name} must be one-dimensional, not of shape {signal.shape}: "
            "pass one channel, such as samples[:, 0]"
        )
    return signal


def as_table(samples: ArrayLike, axes: int, name: str) -> Signal:
    """As :func:`as_signal`, for samples × ``axes``."""
    table = _as_reals(samples, name)
    if table.shape == (0,):
        return table.reshape(0, axes)
    if table.shape[1:] != (axes,):
        raise InputError(
            f"{name} must be samples × {axes}, not of shape {table.shape}: "
            "pass a row for each sample, with a column for each axis"
        )
    return table


def _as_reals(samples: ArrayLike, name: str) -> Signal:
    try:
        if np.iscomplexobj(samples):
            raise TypeError("complex")
        return np.asarray(np.ma.asarray(samples, dtype=np.float64).filled(np.nan))
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"{name} must be a sequence of real numbers, with NaN for a gap") from None


def as_number(value: object, name: str) -> float:
    if isinstance(value, bool) or not isinstance(value, Real) or not math.isfinite(value):
        raise InputError(f"{name} must be a finite number, not {value!r}")
    return float(value)
