"""The latest RR intervals, which all the windows share."""

from dataclasses import dataclass, field

from pulsegate.design.language.program import Part

# A minute at the fastest rate, and the interval that pushes the oldest out.
RING_LENGTH = 320
# An entry is an interval in ms above two flags: it is an NN interval; and so is the one before.
FLAG_BITS = 2
IS_NN = 1
FOLLOWS_NN = 2

_ENTRY_BITS = 14
_ENTRY_MASK = (1 << _ENTRY_BITS) - 1


@dataclass
class IntervalRing(Part):
    """A ring buffer of intervals below 4,096 ms. Two share a word, which halves the block RAM."""

    words: list[int] = field(default_factory=lambda: [0] * (RING_LENGTH // 2))
    head: int = 0

    def push(self, interval_ms: int, is_nn: bool, follows_nn: bool) -> None:
        entry = interval_ms << FLAG_BITS
        if is_nn:
            entry += IS_NN + FOLLOWS_NN if follows_nn else IS_NN
        place = self.head >> 1
        lower = self.words[place] & _ENTRY_MASK
        if self.head & 1:
            self.words[place] = (entry << _ENTRY_BITS) + lower
        else:
            self.words[place] += entry - lower
        self.head = self.head + 1 if self.head < RING_LENGTH - 1 else 0

    def entry(self, back: int) -> int:
        """Entry 1 is the newest."""
        index = self.head - back
        if index < 0:
            index += RING_LENGTH
        word = self.words[index >> 1]
        return word >> _ENTRY_BITS if index & 1 else word & _ENTRY_MASK
