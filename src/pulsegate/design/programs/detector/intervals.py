"""When the next beat is due, and what it costs a candidate to be early or late."""

from dataclasses import dataclass

from pulsegate.design.language.arithmetic import OCTAVE, clamp, log2
from pulsegate.design.language.program import Part
from pulsegate.design.programs.detector.tuning import Tuning
from pulsegate.design.programs.heart import SLOWEST_INTERVAL_MS

# The most by which a fast rate shortens the refractory time.
REFRACTORY_RELIEF_MS = 70
# Slower than this, the candidate list may not hold two beats before the oldest times out.
SLOW_INTERVAL_MS = 1200
SETTLED_BEATS = 4

_FAST_INTERVAL_MS = 600
# Until an interval is known, a fast rate is assumed, so that no beat is passed over.
_FIRST_INTERVAL_MS = 400


@dataclass
class IntervalModel(Part):
    """The expected RR interval and its mean deviation, as exponential averages.

    ``expected`` and ``deviation`` are logarithms of ms. ``expected_ms`` is a quicker average in
    plain ms, for the rules that add and compare times. ``beats`` counts up to ``SETTLED_BEATS``.
    """

    tuning: Tuning
    expected: int = 0
    deviation: int = 0
    expected_ms: int = 0
    beats: int = 0

    def restart(self, interval_ms: int) -> None:
        """Forget the past. ``interval_ms`` is a first guess, or 0 for none."""
        self.beats = 0
        self.expected_ms = interval_ms or _FIRST_INTERVAL_MS
        self.expected = log2(self.expected_ms)
        self.deviation = OCTAVE >> 2

    def adopt(self, interval_ms: int, log_interval: int) -> None:
        self.expected_ms = interval_ms
        self.expected = log_interval

    def learn(self, interval_ms: int) -> bool:
        """Take the time since the last beat; return whether it counted as an RR interval."""
        if not self.beats:
            self.beats = 1
            return False
        if interval_ms > SLOWEST_INTERVAL_MS:
            return False
        change = log2(interval_ms) - self.expected
        if self.beats < SETTLED_BEATS:
            self.expected += change >> 1 if self.beats > 1 else change
            self.expected_ms = interval_ms
            self.beats += 1
            return True
        change = clamp(change, -OCTAVE, OCTAVE)
        self.expected += change >> 3
        self.deviation += (min(abs(change), OCTAVE >> 1) - self.deviation) >> 3
        self.expected_ms += (interval_ms - self.expected_ms) >> 2
        return True

    def refractory_relief_ms(self) -> int:
        """Above 100 bpm, the refractory time shortens by half as much as the interval does."""
        return clamp((_FAST_INTERVAL_MS - self.expected_ms) >> 1, 0, REFRACTORY_RELIEF_MS)

    def early_penalty(self, log_interval: int) -> int:
        early = self.expected - log_interval - self.tuning.early_from
        early -= self.tuning.rr_deviation_weight * self.deviation >> 2
        return self.tuning.early_weight * clamp(early, 0, self.tuning.early_cap)

    def late_penalty(self, log_interval: int) -> int:
        late = log_interval - self.expected - self.tuning.late_from
        return self.tuning.late_weight * clamp(late, 0, self.tuning.late_cap)
