"""Twin of the floating-point biquads."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from pulsegate.design.dsp.float32 import QUIET_NAN, coefficients
from pulsegate.model.jit import kernel

Floats = NDArray[np.float32]

_SMALLEST_NORMAL = 2.0**-126


class FloatBiquads:
    """A cascade of biquads in transposed direct form II, in float32 with denormals taken as 0.

    ``sections`` has a row for each biquad, as SciPy's designs give with ``output="sos"``.
    """

    def __init__(self, sections: ArrayLike) -> None:
        self._coefficients = coefficients(sections).astype(np.float64)
        self._states = np.zeros((len(self._coefficients), 2))

    def process(self, values: Floats) -> Floats:
        out = np.array(values, np.float32)
        _filter(self._coefficients, self._states, out)
        out.view(np.uint32)[np.isnan(out)] = QUIET_NAN
        return out


@kernel
def _single(value: float) -> float:
    """Round to float32, and flush a denormal to a zero of the same sign.

    A double is wide enough that a sum or a product of floats, rounded twice, comes out the same.
    """
    return value * 0.0 if abs(value) < _SMALLEST_NORMAL else np.float64(np.float32(value))


@kernel
def _filter(rows: NDArray[np.float64], states: NDArray[np.float64], values: Floats) -> None:
    for index in range(len(values)):
        x = _single(np.float64(values[index]))
        for n in range(len(rows)):
            y = _single(_single(rows[n, 0] * x) + states[n, 0])
            both = _single(_single(rows[n, 1] * x) + _single(rows[n, 3] * y))
            states[n, 0] = _single(both + states[n, 1])
            states[n, 1] = _single(_single(rows[n, 2] * x) + _single(rows[n, 4] * y))
            x = y
        values[index] = x
