"""Twin of the moving average."""

import numpy as np

from pulsegate.model.dsp.samples import DelayLine, Samples, Values
from pulsegate.model.jit import kernel

# Up to this length, whole sums on vectors are faster than a running one.
_MAX_DIRECT_LENGTH = 5


class MovingAverage:
    """The sum of the last ``length`` samples, divided by ``2**shift`` and rounded down."""

    def __init__(self, *, length: int, shift: int) -> None:
        self._length, self._shift = length, shift
        self._recent = DelayLine(length - 1)

    def process(self, samples: Samples) -> Samples:
        out, values = np.empty_like(samples.values), self._recent.joined(samples.values)
        if self._length <= _MAX_DIRECT_LENGTH:
            _direct_sum(values, out, self._shift, tuple(range(self._length)))
        else:
            _running_sum(values, out, self._shift)
        return Samples(out, samples.statuses)


@kernel
def _running_sum(values: Values, out: Values, shift: int) -> None:
    older = len(values) - len(out)
    total = 0
    for index in range(older):
        total += values[index]
    newest = values[older:]
    for index in range(len(out)):
        out[index] = (total + newest[index]) >> shift
        total += newest[index] - values[index]


@kernel
def _direct_sum(values: Values, out: Values, shift: int, lags: tuple[int, ...]) -> None:
    """Sum each window afresh. ``lags`` is a tuple so that numba unrolls the inner loop."""
    for index in range(len(out)):
        total = 0
        for lag in range(len(lags)):
            total += values[np.uintp(index + lag)]
        out[index] = total >> shift
