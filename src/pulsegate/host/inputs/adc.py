"""Plays the ADC: one offset and one scale turn a signal into the pipeline's integers."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from numbers import Real

import numpy as np
from numpy.typing import ArrayLike, NDArray

from pulsegate.design.dsp.frontend import PPG
from pulsegate.design.streams.payloads import SAMPLE_BITS, Status
from pulsegate.errors import InputError

Signal = NDArray[np.float64]
Counts = tuple[NDArray[np.int32], NDArray[np.uint8]]

_FULL_SCALE_COUNTS = 1 << (SAMPLE_BITS - 1)
# Leaves room for beats 25 times larger before they clip, and for beats 100 times smaller.
_SWING_COUNTS = 4096
_BLOCK_S = 3.0
# A signal that takes only a few values is the last bit of an ADC, and must stay as small.
_MIN_LEVELS = 4
_GLANCE_SAMPLES = 32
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


def with_ending(pieces: Iterator[Counts], ending: Counts) -> Iterator[Counts]:
    """Append ``ending`` to the last piece, which saves a call through the whole pipeline."""
    last = next(pieces, (ending[0][:0], ending[1][:0]))
    for piece in pieces:
        yield last
        last = piece
    yield np.concatenate((last[0], ending[0])), np.concatenate((last[1], ending[1]))


def silent_from_s(sample_count: int, rate_hz: float) -> float:
    """The earliest time at which the pipeline can see the end of the recording."""
    return (sample_count - 1) / rate_hz - PPG.period_ms / 1000


def fit_adc(chunks: Iterable[Signal], rate_hz: float) -> Adc:
    """Choose the offset and scale that centre a recording and make its beats about 4,096 counts.

    The swing is the 90th percentile of the peak-to-peak range of 3 s blocks, so a few artefacts do
    not set it. The offset is the median mid-range of the blocks with at least an eighth of that
    swing.
    """
    lows, highs = [np.zeros(0)], [np.zeros(0)]
    levels: set[float] = set()
    for blocks in blocks_of(chunks, rate_hz):
        lows.append(np.fmin.reduce(blocks, axis=1))
        highs.append(np.fmax.reduce(blocks, axis=1))
        for block in blocks:
            if len(levels) >= _MIN_LEVELS:
                break
            _gather_levels(levels, block)
    low, high = np.concatenate(lows) / 2, np.concatenate(highs) / 2
    varying = high > low
    if not varying.any():
        return Adc(offset=min(levels, default=0.0))
    half_swings, middles = (high - low)[varying], (high + low)[varying]
    half_swing = _ranked(half_swings, 0.9)
    offset = _ranked(middles[half_swings >= half_swing / 8], 0.5)
    counts = _SWING_COUNTS if len(levels) >= _MIN_LEVELS else len(levels) - 1
    return Adc(offset, counts / 2 / max(half_swing, 1e-300))


def _gather_levels(levels: set[float], block: Signal) -> None:
    levels.update(filter(math.isfinite, block[:_GLANCE_SAMPLES].tolist()))
    if len(levels) < _MIN_LEVELS:
        levels.update(np.unique(block[np.isfinite(block)]).tolist())


def _ranked(values: Signal, share: float) -> float:
    """As ``np.quantile(method="lower")``, which takes ten times as long."""
    place = int(share * (len(values) - 1))
    return float(np.partition(values, place)[place])


def blocks_of(chunks: Iterable[Signal], rate_hz: float) -> Iterator[Signal]:
    """The signal in rows of a few beats, however it was cut into chunks."""
    length = math.ceil(_BLOCK_S * rate_hz)
    rest: Signal = np.zeros(0)
    for chunk in chunks:
        signal = np.concatenate((rest, chunk)) if len(rest) else chunk
        if (is_infinite := np.isinf(signal)).any():
            signal = np.where(is_infinite, np.nan, signal)
        whole = len(signal) - len(signal) % length
        yield signal[:whole].reshape(-1, length)
        rest = signal[whole:]
    if len(rest):
        yield rest[np.newaxis]


def as_signal(samples: ArrayLike, name: str = "samples") -> Signal:
    """Check a caller's samples. Masked ones and ``None`` count as missing."""
    if type(samples) is np.ndarray and samples.dtype == np.float64 and samples.ndim == 1:
        return samples
    try:
        if np.iscomplexobj(samples):
            raise TypeError("complex")
        signal = np.ma.asarray(samples, dtype=np.float64).filled(np.nan)
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"{name} must be a sequence of real numbers, with NaN for a gap") from None
    if signal.ndim != 1:
        raise InputError(
            f"{name} must be one-dimensional, not of shape {signal.shape}: "
            "pass one channel, such as samples[:, 0]"
        )
    return np.asarray(signal)


def as_number(value: object, name: str) -> float:
    if isinstance(value, bool) or not isinstance(value, Real) or not math.isfinite(value):
        raise InputError(f"{name} must be a finite number, not {value!r}")
    return float(value)
