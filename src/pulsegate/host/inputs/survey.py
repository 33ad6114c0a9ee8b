"""The one look at a recording that comes before it is played, to set the ADC's range."""

import math
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Signal = NDArray[np.float64]

# A signal that takes fewer values is the last bit of an ADC.
MIN_LEVELS = 4
_BLOCK_S = 3.0
_GLANCE_SAMPLES = 32


class Survey(NamedTuple):
    """The least and the greatest value of each block of 3 s, NaN for a block with none.

    ``levels`` has the signal's distinct values, gathered until there are ``MIN_LEVELS``.
    ``is_whole`` says that all are whole numbers, if that was checked.
    """

    lows: Signal
    highs: Signal
    levels: set[float]
    is_whole: bool


def survey_of(chunks: Iterable[Signal], rate_hz: float, *, checks_whole: bool = False) -> Survey:
    lows, highs, is_whole = [np.zeros(0)], [np.zeros(0)], checks_whole
    levels: set[float] = set()
    for blocks in _blocks_of(chunks, rate_hz):
        lows.append(np.fmin.reduce(blocks, axis=1))
        highs.append(np.fmax.reduce(blocks, axis=1))
        is_whole = is_whole and np.array_equal(blocks, np.rint(blocks), equal_nan=True)
        for block in blocks:
            if len(levels) >= MIN_LEVELS:
                break
            _gather_levels(levels, block)
    return Survey(np.concatenate(lows), np.concatenate(highs), levels, is_whole)


def _gather_levels(levels: set[float], block: Signal) -> None:
    levels.update(filter(math.isfinite, block[:_GLANCE_SAMPLES].tolist()))
    if len(levels) < MIN_LEVELS:
        levels.update(np.unique(block[np.isfinite(block)]).tolist())


def _blocks_of(chunks: Iterable[Signal], rate_hz: float) -> Iterator[Signal]:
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
