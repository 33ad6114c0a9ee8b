"""Notices raw samples that do not change at all."""

from dataclasses import dataclass

from pulsegate.design.dsp.frontend import FrontEnd
from pulsegate.design.language.program import Part
from pulsegate.design.programs.detector.samples import RecentSamples

MIN_TIMEOUT_MS = 600
MAX_TIMEOUT_MS = 3000

_WINDOW_MS = 128
_MEMORY_BEATS = 8


@dataclass
class FlatLine(Part):
    """Times how long the raw signal has kept one value: ``age_ms``, or 0 while it moves.

    A flat line that outlasts ``timeout_ms`` is a gap. A noiseless or clipped signal is flat between
    its beats too, so for eight beats after a harmless one the timeout is 1.5 RR intervals longer.
    """

    front_end: FrontEnd
    samples: RecentSamples
    age_ms: int = 0
    value: int = 0
    timeout_ms: int = MAX_TIMEOUT_MS
    lenient_beats: int = 0

    def is_flat(self) -> bool:
        """Whether every third sample of the last 128 ms has the value of the newest."""
        span = _WINDOW_MS // self.front_end.period_ms
        value = self.samples.raw[self.samples.cursor]
        if self.samples.cursor < span or (self.age_ms and value != self.value):
            return False
        back = 1
        while back <= span:
            if self.samples.raw[self.samples.cursor - back] != value:
                return False
            back += 3
        self.value = value
        return True

    def date_start(self) -> None:
        """Set the age of a new flat line, by going back to its first sample."""
        first = self.samples.cursor
        while first >= 0 and self.samples.raw[first] == self.value and self.age_ms < 3 * _WINDOW_MS:
            first -= 1
            self.age_ms += self.front_end.period_ms

    def advance(self, elapsed_ms: int) -> None:
        self.age_ms += elapsed_ms

    def end_age_ms(self, new_samples: int) -> int:
        """The age of the first sample that moved, among the latest ``new_samples``."""
        moved = self.samples.cursor - new_samples
        while moved < self.samples.cursor and self.samples.raw[moved] == self.value:
            moved += 1
        return (self.samples.cursor - moved) * self.front_end.period_ms

    def clear(self) -> None:
        self.age_ms = 0

    def note_harmless(self) -> None:
        """The signal moved again before the timeout."""
        self.lenient_beats = _MEMORY_BEATS

    def learn_interval(self, interval_ms: int) -> None:
        self.timeout_ms = MIN_TIMEOUT_MS
        if self.lenient_beats:
            self.lenient_beats -= 1
            self.timeout_ms = min(MIN_TIMEOUT_MS + interval_ms + (interval_ms >> 1), MAX_TIMEOUT_MS)

    def forget_intervals(self) -> None:
        self.timeout_ms = MAX_TIMEOUT_MS

    def may_explain(self, age_ms: int) -> bool:
        """Whether a peak of this age may be no more than the step into the flat line."""
        return self.age_ms > 0 and age_ms < self.age_ms + self.front_end.edge_ms
