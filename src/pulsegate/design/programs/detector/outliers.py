"""Remembers the last peak that was far too tall for a beat."""

from dataclasses import dataclass

from pulsegate.design.language.arithmetic import log2
from pulsegate.design.language.program import Part
from pulsegate.design.programs.detector.candidates import LONG_AGO_MS, CandidateList

# How far above the signal peak level an outlier lies.
OUTLIER_SIZE = log2(6)


@dataclass
class AmplitudeOutlier(Part):
    """A peak of six times the signal level is an artefact, or the first beat at a new gain.

    Which of the two shows only later, so no beat is reported at once while one is pending.
    """

    candidates: CandidateList
    age_ms: int = LONG_AGO_MS
    is_explained: bool = True

    def advance(self, elapsed_ms: int) -> None:
        self.age_ms = min(self.age_ms + elapsed_ms, LONG_AGO_MS)

    def note(self, age_ms: int) -> None:
        self.age_ms = age_ms
        self.is_explained = False

    def explain(self) -> None:
        """The signal level has moved up to it."""
        self.is_explained = True

    def forget(self) -> None:
        self.age_ms = LONG_AGO_MS

    def is_pending(self) -> bool:
        """Whether it is unexplained and still in the candidate list, which must not be empty."""
        return not self.is_explained and self.age_ms <= self.candidates.age_ms[1]
