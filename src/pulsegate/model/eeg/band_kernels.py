"""The twin of the band-power core's kernels."""

import numpy as np
from numpy.typing import NDArray

from pulsegate.design.eeg.spectrum import (
    ANGLE_BITS,
    BINS,
    PERIOD_SHIFT,
    QUARTER_SINE,
    SINE_BETWEEN_BITS,
    SINE_FRACTION_BITS,
    SINE_INDEX_BITS,
    TIME_FRACTION_BITS,
)

Integers = NDArray[np.int64]

_QUARTER_TURN = 1 << (ANGLE_BITS - 2)
_ONE = 1 << SINE_FRACTION_BITS
_TABLE = np.array(QUARTER_SINE, np.int64)


def sine(angles: Integers) -> Integers:
    mirrored = np.where(angles & _QUARTER_TURN, ~angles, angles) % _QUARTER_TURN
    place = mirrored >> (ANGLE_BITS - 2 - SINE_INDEX_BITS - SINE_BETWEEN_BITS)
    index, between = np.divmod(place, 1 << SINE_BETWEEN_BITS)
    size = _TABLE[index] + (np.diff(_TABLE)[index] * between >> SINE_BETWEEN_BITS)
    waves: Integers = np.where(angles & 2 * _QUARTER_TURN, -size, size)
    return waves


def kernels(times: Integers, period: int) -> Integers:
    """Samples × (each bin's cosine part and sine part), for times from the segment's start."""
    angles = times[:, np.newaxis] >> (TIME_FRACTION_BITS - ANGLE_BITS)
    hann = (_ONE - sine(angles + _QUARTER_TURN)) >> 1
    weights = _times(period >> PERIOD_SHIFT, hann)
    waves = sine((angles * np.arange(BINS))[..., np.newaxis] + np.array([_QUARTER_TURN, 0]))
    return _times(weights, waves.reshape(len(times), -1))


def _times(value: Integers | int, fraction: Integers) -> Integers:
    return (value * fraction + _ONE // 2) >> SINE_FRACTION_BITS
