"""Twin of the low-pass filter."""

import functools

import numpy as np

from pulsegate.design.dsp.frontend import TAP_FRACTION_BITS, low_pass_taps
from pulsegate.model.dsp.samples import DelayLine, Samples, Values
from pulsegate.model.jit import kernel

# A block of this many sums stays in the processor's L1 cache.
_BLOCK_SAMPLES = 1024

_designed = functools.cache(low_pass_taps)


class LowPass:
    """A linear-phase FIR low-pass, with a gain of a half at ``cutoff_hz``. Outputs round down."""

    def __init__(self, *, rate_hz: float, cutoff_hz: float) -> None:
        self._taps = np.array(_designed(rate_hz, cutoff_hz), np.int32)
        self._recent = DelayLine(len(self._taps) - 1)

    def process(self, samples: Samples) -> Samples:
        out = np.empty_like(samples.values)
        _convolve(self._recent.joined(samples.values), self._taps, out, TAP_FRACTION_BITS)
        return Samples(out, samples.statuses)


@kernel
def _convolve(values: Values, taps: Values, out: Values, shift: int) -> None:
    totals, middle = np.empty(_BLOCK_SAMPLES, np.int64), len(taps) // 2
    for start in range(0, len(out), _BLOCK_SAMPLES):
        block = out[start : start + _BLOCK_SAMPLES]
        centred, weight = values[start + middle :], taps[middle]
        for index in range(len(block)):
            totals[index] = centred[index] * weight
        # Two taps at a time, so that the inner loop runs on vectors.
        for tap in range(middle):
            older, newer = values[start + tap :], values[start + middle + 1 + tap :]
            first, second = taps[tap], taps[middle + 1 + tap]
            for index in range(len(block)):
                totals[index] += older[index] * first + newer[index] * second
        for index in range(len(block)):
            block[index] = totals[index] >> shift
