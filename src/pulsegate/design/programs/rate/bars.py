"""The spectrum as bars, for a display."""

from dataclasses import dataclass

from pulsegate.design.dsp.rates import BAR_PAIRS, FFT_BINS_IN_BAR, BarPair
from pulsegate.design.language.program import Part, RingBuffer


@dataclass
class SpectrumBars(Part):
    """A bar is the larger of two bins, on a scale where the tallest bin is 255."""

    magnitudes: RingBuffer
    bars: BarPair
    full_scale: int = 0

    def emit(self, tallest: int, is_usable: int) -> None:
        """Send all bars, two a word. Those of an unusable window are 0."""
        self.full_scale = tallest
        for pair in range(BAR_PAIRS):
            self.bars.lower = self._bar(pair << 1) if is_usable else 0
            self.bars.upper = self._bar((pair << 1) + 1) if is_usable else 0
            self.send(self.bars)

    def _bar(self, number: int) -> int:
        index = number * FFT_BINS_IN_BAR
        magnitude = max(self.magnitudes[index], self.magnitudes[index + 1])
        return ((magnitude << 8) - magnitude) // self.full_scale
