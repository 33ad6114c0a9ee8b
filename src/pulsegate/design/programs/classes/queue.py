"""The beats that wait for their class."""

from dataclasses import dataclass, field

from pulsegate.design.language.program import Part
from pulsegate.design.programs.classes.beat import CHANGE, MAX_VALUE, VALUE_BITS, VALUES, BeatValues

QUEUE_BEATS = 8
_VALUES_A_WORD = 3
# An entry is the time, the interval, and then the values.
_ENTRY_WORDS = 2 + VALUES // _VALUES_A_WORD
_WORDS = QUEUE_BEATS * _ENTRY_WORDS
_VALUE_MASK = (1 << VALUE_BITS) - 1


def following(entry: int) -> int:
    return entry + _ENTRY_WORDS if entry < _WORDS - _ENTRY_WORDS else 0


@dataclass
class BeatQueue(Part):
    """First in, first out. An entry is named by the place of its first word."""

    beat: BeatValues
    words: list[int] = field(default_factory=lambda: [0] * _WORDS)
    oldest: int = 0
    free: int = 0
    count: int = 0

    def push(self, time_ms: int, interval_ms: int) -> None:
        """Keep ``beat``."""
        at = self.free
        self.words[at] = time_ms
        self.words[at + 1] = interval_ms
        for first in range(0, VALUES, _VALUES_A_WORD):
            word = 0
            for place in range(first, first + _VALUES_A_WORD):
                word = word * (1 << VALUE_BITS) + self.beat.values[place] + MAX_VALUE
            self.words[at + 2] = word
            at += 1
        self.free = following(self.free)
        self.count += 1

    def pop(self) -> None:
        self.oldest = following(self.oldest)
        self.count -= 1

    def recall(self, entry: int) -> None:
        """Make ``beat`` that of an entry."""
        for first in range(0, VALUES, _VALUES_A_WORD):
            self._unpack(entry + 2, first)
            entry += 1

    def recall_change(self, entry: int) -> None:
        """Likewise, but only for the value ``CHANGE`` and those that share its word."""
        self._unpack(entry + 2 + CHANGE // _VALUES_A_WORD, CHANGE - CHANGE % _VALUES_A_WORD)

    def _unpack(self, at: int, first: int) -> None:
        word = self.words[at]
        self.beat.put(first + 2, (word & _VALUE_MASK) - MAX_VALUE)
        word >>= VALUE_BITS
        self.beat.put(first + 1, (word & _VALUE_MASK) - MAX_VALUE)
        self.beat.put(first, (word >> VALUE_BITS) - MAX_VALUE)

    def time_ms(self, entry: int) -> int:
        return self.words[entry]

    def interval_ms(self, entry: int) -> int:
        return self.words[entry + 1]
