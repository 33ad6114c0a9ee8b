"""Twin of the low-pass filter."""

import numpy as np
from numpy.typing import NDArray

from pulsegate.design.frontend import TAP_FRACTION_BITS, low_pass_taps
from pulsegate.model.dsp.samples import Recent, Samples, Values
from pulsegate.model.jit import kernel


class LowPass:
    def __init__(self, *, rate_hz: float, cutoff_hz: float) -> None:
        self._taps = np.array(low_pass_taps(rate_hz, cutoff_hz), np.int64)
        self._recent = Recent(len(self._taps) - 1)

    def process(self, samples: Samples) -> Samples:
        out = np.empty_like(samples.values)
        _convolve(self._recent.joined(samples.values), self._taps, out, TAP_FRACTION_BITS)
        return Samples(out, samples.statuses)


@kernel
def _convolve(values: Values, taps: NDArray[np.int64], out: Values, shift: int) -> None:
    for index in range(len(out)):
        window = values[index:]
        total = 0
        for tap in range(len(taps)):
            total += window[tap] * taps[tap]
        out[index] = total >> shift
