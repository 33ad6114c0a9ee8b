"""Twin of the resampler."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from pulsegate.design.dsp.frontend import FRACTION_BITS, GRID_HZ, STEP_FRACTION_BITS, WEIGHT_BITS
from pulsegate.model.dsp.samples import Samples, Statuses, Values
from pulsegate.model.jit import kernel

# Where the first grid point lies among the samples, the step, and the stride of the outputs.
_Grid = tuple[int, int, int]
# The points of an output. Numba knows a tuple's length, and so unrolls the loop over them.
_Points = tuple[int, ...]

# Spelled out, as the kernels are fast only with constants and their cache watches this file alone.
_STEP_BITS, _WEIGHT_BITS, _FRACTION_BITS = 28, 8, 2
assert (_STEP_BITS, _WEIGHT_BITS, _FRACTION_BITS) == (
    STEP_FRACTION_BITS,
    WEIGHT_BITS,
    FRACTION_BITS,
)
_LOST_BITS = _WEIGHT_BITS - _FRACTION_BITS
_ONE_SAMPLE = 1 << _STEP_BITS
_SPARE = np.zeros(1, np.int32)
# A block of this many outputs stays in the processor's L1 cache.
_BLOCK_SAMPLES = 512


class Resampler:
    """Interpolate linearly onto a 1000 Hz grid, and average blocks of that down to ``rate_hz``.

    ``step`` is the input samples per grid point, in units of 2**-28. Outputs are in quarters of an
    input count, and carry the status bits of every input that they depend on.
    """

    def __init__(self, *, rate_hz: int, step: int) -> None:
        self._step = step
        self._points = GRID_HZ // rate_hz
        spans_two_lines = (self._points - 1) * step <= _ONE_SAMPLE
        self._average = _average_on_two_lines if spans_two_lines else _average
        # The samples that the next output needs. Before the first, the level is 0.
        self._kept = Samples(np.zeros(1, np.int32), np.zeros(1, np.uint8))
        self._position = _ONE_SAMPLE

    def process(self, samples: Samples) -> Samples:
        """Take a chunk of samples, and return the outputs that it completes."""
        values = np.concatenate((self._kept.values, samples.values, _SPARE))
        statuses = np.concatenate((self._kept.statuses, samples.statuses))
        newest, stride = len(statuses) - 1, self._points * self._step
        count = max((newest * _ONE_SAMPLE - 1 - self._position + self._step) // stride, 0)
        out = Samples(np.empty(count, np.int32), np.zeros(count, np.uint8))
        grid = self._position, self._step, stride
        _bridge_gaps(values, statuses, (statuses != 0).nonzero()[0], out.statuses, grid)
        self._average(values, out.values, grid, tuple(range(self._points)))

        self._position += count * stride
        passed = min(self._position // _ONE_SAMPLE, newest)
        self._position -= passed * _ONE_SAMPLE
        self._kept = Samples(values[passed:-1], statuses[passed:])
        return out


@kernel
def _bridge_gaps(
    values: Values, statuses: Statuses, gaps: NDArray[np.intp], out: Statuses, grid: _Grid
) -> None:
    """Fill absent samples with the last value, and flag each output interpolated from one."""
    position, step, stride = grid
    for index in gaps:
        values[index] = values[max(index - 1, 0)]
        first = ((index - 1) * _ONE_SAMPLE - 1 - position + step) // stride
        last = ((index + 1) * _ONE_SAMPLE - 1 - position) // stride
        for place in range(max(first, 0), min(last + 1, len(out))):
            out[place] |= statuses[index]


@kernel
def _point(older: int, rise: int, phase: int) -> int:
    """Interpolate from ``older`` towards ``older + rise`` by the fraction of ``phase``.

    The result is in quarter counts. ``rise`` is split in two, so that no product is wider than 32
    bits.
    """
    weight = (phase >> (_STEP_BITS - _WEIGHT_BITS)) & ((1 << _WEIGHT_BITS) - 1)
    coarse, fine = rise >> _LOST_BITS, rise & ((1 << _LOST_BITS) - 1)
    return (older << _FRACTION_BITS) + coarse * weight + (fine * weight >> _LOST_BITS)


@kernel
def _average(values: Values, out: Values, grid: _Grid, points: _Points) -> None:
    """Compute each output as the mean of its interpolated grid points, at any ``step``."""
    position, step, _ = grid
    for index in range(len(out)):
        total = 0
        for _ in range(len(points)):
            # An unsigned index spares numba the test for counting from the end.
            at = np.uintp(position >> _STEP_BITS)
            total += _point(values[at], values[at + np.uintp(1)] - values[at], position)
            position += step
        out[index] = total // len(points)


@kernel
def _average_on_two_lines(values: Values, out: Values, grid: _Grid, points: _Points) -> None:
    """A vectorised ``_average``, for when an output depends on at most three input samples."""
    position, step, stride = grid
    # Each cast to it keeps a number to 32 bits, and so twice as many in a vector.
    word: Any = np.int32
    phases, firsts = np.empty(_BLOCK_SAMPLES, word), np.empty(_BLOCK_SAMPLES, word)
    seconds, thirds = np.empty(_BLOCK_SAMPLES, word), np.empty(_BLOCK_SAMPLES, word)
    for start in range(0, len(out), _BLOCK_SAMPLES):
        block = out[start : start + _BLOCK_SAMPLES]
        for index in range(len(block)):
            at = np.uintp(position >> _STEP_BITS)
            firsts[index], seconds[index] = values[at], values[at + np.uintp(1)]
            thirds[index] = values[at + np.uintp(2)]
            phases[index] = position & (_ONE_SAMPLE - 1)
            position += stride
        for index in range(len(block)):
            first, second, third = firsts[index], seconds[index], thirds[index]
            total = word(0)
            for point in range(len(points)):
                phase = word(phases[index] + point * step)
                older = second if phase >= _ONE_SAMPLE else first
                rise = word(third - second) if phase >= _ONE_SAMPLE else word(second - first)
                total = word(total + _point(older, rise, phase))
            block[index] = total // len(points)
