"""Notices like peaks at even intervals, whatever the levels say of them."""

from dataclasses import dataclass

from pulsegate.design.language.arithmetic import OCTAVE, log2
from pulsegate.design.language.program import Part
from pulsegate.design.programs.detector.candidates import LONG_AGO_MS, CandidateList
from pulsegate.design.programs.detector.tuning import Tuning
from pulsegate.design.programs.heart import FASTEST_INTERVAL_MS

FULL_LENGTH = 4


@dataclass
class PeriodicSequence(Part):
    """Counts peaks that match the one before in interval, amplitude and sharpness.

    The interval may differ by an eighth, the other two by a quarter of an octave. Such a sequence
    is a rhythm even if it is faint, or so fast that the envelope never falls to the floor.
    ``log_interval`` is 0 until two peaks in a row have matched.
    """

    tuning: Tuning
    candidates: CandidateList
    length: int = 0
    interval_ms: int = 0
    log_interval: int = 0
    # The latest peak.
    age_ms: int = LONG_AGO_MS
    amplitude: int = 0
    sharpness: int = 0
    polarity: int = 0

    def advance(self, elapsed_ms: int) -> None:
        self.age_ms = min(self.age_ms + elapsed_ms, LONG_AGO_MS)

    def extend(self, index: int) -> bool:
        """Take a new peak; return whether it is a member of a sequence of ``FULL_LENGTH``."""
        amplitude = self.candidates.amplitude[index]
        interval_ms = self.age_ms - self.candidates.age_ms[index]
        lower = self.amplitude - amplitude
        # A minor wave between two members does not break the sequence.
        minor = OCTAVE >> 1 if self.candidates.polarity[index] == self.polarity else -OCTAVE >> 2
        if interval_ms < self.tuning.periodic_max_ms and lower > minor:
            return False
        if (
            FASTEST_INTERVAL_MS <= interval_ms < self.tuning.periodic_max_ms
            and abs(interval_ms - self.interval_ms) <= interval_ms >> 3
            and abs(lower) <= OCTAVE >> 2
            and abs(self.candidates.sharpness[index] - self.sharpness) <= OCTAVE >> 2
        ):
            self.length = min(self.length + 1, FULL_LENGTH)
        else:
            self.length = 0
        self.age_ms = self.candidates.age_ms[index]
        self.amplitude = amplitude
        self.sharpness = self.candidates.sharpness[index]
        self.polarity = self.candidates.polarity[index]
        self.interval_ms = interval_ms
        self.log_interval = log2(interval_ms) if self.length > 1 else 0
        return self.length == FULL_LENGTH
