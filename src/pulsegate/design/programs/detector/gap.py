"""A stretch in which samples are missing, or the signal is a flat line."""

from dataclasses import dataclass

from pulsegate.design.language.program import Part
from pulsegate.design.programs.detector.candidates import LONG_AGO_MS


@dataclass
class Gap(Part):
    """The one gap that is not yet reported to its end. It waits for the beats before it.

    ``reason`` is a :class:`Quality`, or 0 when there is no gap. An open gap has not ended yet, and
    its end lies far in the future, at a negative age.
    """

    reason: int = 0
    is_open: bool = False
    start_age_ms: int = 0
    end_age_ms: int = 0

    def advance(self, elapsed_ms: int) -> None:
        if self.reason:
            self.start_age_ms = min(self.start_age_ms + elapsed_ms, LONG_AGO_MS)
            if not self.is_open:
                self.end_age_ms += elapsed_ms

    def open(self, reason: int, age_ms: int) -> None:
        """Start a gap at ``age_ms``, or carry on with the one that is there."""
        if not self.reason:
            self.reason = reason
            self.start_age_ms = age_ms
        self.is_open = True
        self.end_age_ms = -LONG_AGO_MS

    def close(self, age_ms: int) -> None:
        self.is_open = False
        self.end_age_ms = age_ms

    def forget(self) -> None:
        self.reason = 0

    def contains(self, age_ms: int) -> bool:
        return self.reason != 0 and self.end_age_ms <= age_ms <= self.start_age_ms
