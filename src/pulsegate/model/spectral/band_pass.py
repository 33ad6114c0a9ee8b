"""Twin of the FFT band-pass."""

import numpy as np

from pulsegate.design.dsp.band_pass import (
    HIGH_HZ,
    LEVEL_GUARD_BITS,
    LOW_HZ,
    MASK_FRACTION_BITS,
    fft_plan,
)
from pulsegate.design.streams.payloads import SAMPLE_BITS, Status
from pulsegate.model.dsp.changes import Filtered, changes, joined, saturated
from pulsegate.model.dsp.samples import Samples
from pulsegate.model.spectral.fft import Fft, Words


class FftBandPass:
    """A zero-phase FIR band-pass by overlap-save: FFT, a gain for each bin, and inverse FFT.

    The n-th output belongs to the n-th input, but comes 3/8 to 5/8 of a block later. Each block is
    rebuilt from the differences between present samples, so neither an offset nor a gap makes a
    step.
    """

    def __init__(
        self,
        *,
        rate_hz: float,
        low_hz: float = LOW_HZ,
        high_hz: float = HIGH_HZ,
        bits: int = SAMPLE_BITS,
    ) -> None:
        self._plan = plan = fft_plan(rate_hz=rate_hz, low_hz=low_hz, high_hz=high_hz, bits=bits)
        self._bits, self._mask = bits, np.array(plan.mask)
        self._fft = Fft(points=plan.points, bits=bits + LEVEL_GUARD_BITS)
        overlap = plan.points - plan.hop
        self._held = Samples(
            np.zeros(overlap, np.int32), np.full(overlap, Status.MISSING, np.uint8)
        )
        # The first blocks reach back to before the first sample.
        self._outputs_to_skip = overlap - plan.kept.start

    def process(self, samples: Samples) -> Filtered:
        plan, held = self._plan, joined(self._held, samples)
        levels = np.r_[0, changes(held).cumsum()]
        starts = range(0, len(levels) - plan.points + 1, plan.hop)
        done = len(starts) * plan.hop
        values = np.empty(done, np.int64)
        for start in starts:
            values[start : start + plan.hop] = self._filter(levels[start : start + plan.points])
        skipped = min(self._outputs_to_skip, done)
        self._outputs_to_skip -= skipped
        self._held = Samples(held.values[done:], held.statuses[done:])
        emitted = slice(plan.kept.start + skipped, plan.kept.start + done)
        return Filtered(
            saturated(values[skipped:], self._bits), held.statuses[emitted], held.values[emitted]
        )

    def _filter(self, levels: Words) -> Words:
        """Filter one block, and return its middle quarter."""
        plan, half_range = self._plan, 1 << (self._bits + LEVEL_GUARD_BITS - 1)
        # Only full-scale ramps, joined up by gaps again and again, can reach the wrap.
        spectrum = self._fft.transform(
            (levels - levels[0] + half_range) % (2 * half_range) - half_range
        )
        real, imaginary = (
            _rounded(part[: len(self._mask)] * self._mask, MASK_FRACTION_BITS + 1)
            for part in (spectrum.real, spectrum.imaginary)
        )
        wave = self._fft.transform(real, imaginary, inverse=True)
        kept = wave.real[plan.kept.start : plan.kept.stop]
        return _rounded(kept << (spectrum.exponent + wave.exponent), plan.output_shift)


def _rounded(values: Words, shift: int) -> Words:
    return (values + (1 << (shift - 1))) >> shift
