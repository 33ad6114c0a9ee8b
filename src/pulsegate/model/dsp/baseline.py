"""Twin of the baseline filter."""

import numpy as np
from numpy.typing import NDArray

from pulsegate.design.dsp.frontend import baseline_shift
from pulsegate.design.streams.payloads import Status
from pulsegate.model.dsp.samples import Samples, Statuses, Values
from pulsegate.model.jit import kernel


class BaselineFilter:
    """A one-pole high-pass: ``y[n] = (1 - 2**-shift) y[n-1] + x[n] - x[n-1]``.

    The difference counts as 0 at the first sample and beside an absent one, so neither makes a
    step. ``bits`` is the input's width, which sets where the state wraps, as it does in gateware.
    """

    def __init__(self, *, bits: int, rate_hz: float, corner_hz: float) -> None:
        self._bits = bits
        self._shift = baseline_shift(rate_hz, corner_hz)
        self._state = np.array([0, 0, Status.MISSING], np.int64)

    def process(self, samples: Samples) -> Samples:
        out = np.empty_like(samples.values)
        _high_pass(self._state, *samples, out, self._shift, self._bits)
        return Samples(out, samples.statuses)


@kernel
def _high_pass(
    state: NDArray[np.int64], values: Values, statuses: Statuses, out: Values, shift: int, bits: int
) -> None:
    level, previous, previous_status = state
    half_range = 1 << (bits + shift + 1)
    for index in range(len(values)):
        is_known = (statuses[index] | previous_status) == 0
        level += (((values[index] - previous) << shift) if is_known else 0) - (level >> shift)
        # Only full-scale ramps, joined up by gaps again and again, can reach the wrap.
        while not -half_range <= level < half_range:
            level = ((level + half_range) & (2 * half_range - 1)) - half_range
        previous, previous_status = values[index], statuses[index]
        out[index] = level >> shift
    state[0], state[1], state[2] = level, previous, previous_status
