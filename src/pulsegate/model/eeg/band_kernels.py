"""Twin of the band-power core's DFT coefficients, which it calls kernels."""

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
    """Return sines in units of 2**-16, interpolated linearly in a quarter-wave table.

    ``angles`` are in units of ``2**-ANGLE_BITS`` of a turn.
    """
    mirrored = np.where(angles & _QUARTER_TURN, ~angles, angles) % _QUARTER_TURN
    place = mirrored >> (ANGLE_BITS - 2 - SINE_INDEX_BITS - SINE_BETWEEN_BITS)
    index, between = np.divmod(place, 1 << SINE_BETWEEN_BITS)
    size = _TABLE[index] + (np.diff(_TABLE)[index] * between >> SINE_BETWEEN_BITS)
    waves: Integers = np.where(angles & 2 * _QUARTER_TURN, -size, size)
    return waves


def kernels(times: Integers, period: int) -> Integers:
    """Return Hann weight × sample period × the cosine and the sine of each bin's phase.

    There is a row for each of ``times``, which count from the segment's start, and a pair of
    columns for each bin. ``times`` and ``period`` are in units of ``2**-TIME_FRACTION_BITS`` s.
    """
    angles = times[:, np.newaxis] >> (TIME_FRACTION_BITS - ANGLE_BITS)
    hann = (_ONE - sine(angles + _QUARTER_TURN)) >> 1
    weights = _times(period >> PERIOD_SHIFT, hann)
    waves = sine((angles * np.arange(BINS))[..., np.newaxis] + np.array([_QUARTER_TURN, 0]))
    return _times(weights, waves.reshape(len(times), -1))


def _times(value: Integers | int, fraction: Integers) -> Integers:
    return (value * fraction + _ONE // 2) >> SINE_FRACTION_BITS
