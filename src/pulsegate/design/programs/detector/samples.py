"""The latest samples of the signal, before and after the filters."""

from dataclasses import dataclass

from pulsegate.design.dsp.frontend import HISTORY_SAMPLES
from pulsegate.design.language.program import Part, RingBuffer


@dataclass
class RecentSamples(Part):
    """Two ring buffers, and the index of the newest sample in both.

    ``cursor`` counts from the first sample and later goes round between two and three buffer
    lengths, so a small value means that the buffers are still filling.
    """

    raw: RingBuffer
    wave: RingBuffer
    cursor: int = -1

    def advance(self, count: int) -> None:
        self.cursor += count
        if self.cursor >= 3 * HISTORY_SAMPLES:
            self.cursor -= HISTORY_SAMPLES
