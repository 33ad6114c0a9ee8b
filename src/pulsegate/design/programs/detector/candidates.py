"""The peaks that are not yet accepted or rejected."""

from dataclasses import dataclass, field

from pulsegate.design.language.program import Part

CAPACITY = 18
# An age that would grow for ever stops here.
LONG_AGO_MS = 30_000


def column() -> list[int]:
    """A word for the last beat, and one for each candidate."""
    return [0] * (CAPACITY + 1)


@dataclass
class CandidateList(Part):
    """Entry 0 is the last beat; entries 1 to ``count`` are the candidates, oldest first.

    ``amplitude`` is that of the envelope's peak. ``sharpness`` is that against the size of the
    wave itself: high for a QRS complex, low for a T wave. ``prominence`` is that against the signal
    just before. ``polarity`` is 1 for a falling edge of a PPG, and otherwise 0.

    A new peak is first staged in entry ``count + 1``, where it can be judged before it is kept.
    """

    count: int = 0
    age_ms: list[int] = field(default_factory=column)
    amplitude: list[int] = field(default_factory=column)
    sharpness: list[int] = field(default_factory=column)
    prominence: list[int] = field(default_factory=column)
    polarity: list[int] = field(default_factory=column)

    def advance(self, elapsed_ms: int) -> None:
        self.age_ms[0] = min(self.age_ms[0] + elapsed_ms, LONG_AGO_MS)
        index = self.count
        while index:
            self.age_ms[index] += elapsed_ms
            index -= 1

    def stage(
        self, age_ms: int, amplitude: int, sharpness: int, prominence: int, polarity: int
    ) -> None:
        self.age_ms[self.count + 1] = age_ms
        self.amplitude[self.count + 1] = amplitude
        self.sharpness[self.count + 1] = sharpness
        self.prominence[self.count + 1] = prominence
        self.polarity[self.count + 1] = polarity

    def keep_staged(self) -> None:
        self.count += 1

    def raise_prominence(self, index: int, prominence: int) -> None:
        self.prominence[index] = max(self.prominence[index], prominence)

    def make_last_beat(self, index: int) -> None:
        self._copy(index, 0)

    def backdate_if_no_beat(self) -> None:
        """Before the first beat, entry 0 is empty. No interval is to be measured from it."""
        if not self.amplitude[0]:
            self.age_ms[0] = LONG_AGO_MS

    def remove_younger_than(self, age_ms: int) -> None:
        while self.count and self.age_ms[self.count] < age_ms:
            self.count -= 1

    def remove_oldest(self, removed: int) -> None:
        self.count -= removed
        for index in range(1, self.count + 1):
            self._copy(index + removed, index)

    def _copy(self, source: int, target: int) -> None:
        self.age_ms[target] = self.age_ms[source]
        self.amplitude[target] = self.amplitude[source]
        self.sharpness[target] = self.sharpness[source]
        self.prominence[target] = self.prominence[source]
        self.polarity[target] = self.polarity[source]
