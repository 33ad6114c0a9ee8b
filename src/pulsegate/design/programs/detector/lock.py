"""Whether the detector is following a heartbeat, and how sure it is of that."""

from dataclasses import dataclass

from pulsegate.design.language.arithmetic import clamp
from pulsegate.design.language.program import Part
from pulsegate.design.programs.detector.periodic import FULL_LENGTH, PeriodicSequence
from pulsegate.design.programs.detector.tuning import Tuning
from pulsegate.design.wire.heart import Quality


@dataclass
class Lock(Part):
    """``quality`` is ``SETTLING`` before the first lock, ``GOOD`` in lock and ``NOISE`` out of it.

    A faint pulse and a random drift look alike for a few beats, but not for many. So a lock at a
    low SNR is tentative: its beats are tracked but reported as noise, until a cumulative sum of
    their SNR, the confidence, is high enough. A periodic sequence is proof by itself.
    """

    tuning: Tuning
    sequence: PeriodicSequence
    quality: int = Quality.SETTLING
    is_tentative: bool = False
    confidence: int = 0

    def acquire(self) -> None:
        self.quality = Quality.GOOD

    def lose(self) -> None:
        self.quality = Quality.NOISE

    def reset(self) -> None:
        self.quality = Quality.SETTLING

    def restart_confidence(self, snr: int) -> None:
        """``snr`` is that of the candidate on which a new lock rests."""
        self.is_tentative = snr < self.tuning.confident_snr and not self.sequence.log_interval
        self.confidence = 0 if self.is_tentative else self.tuning.confidence_needed

    def weigh_beat(self, snr: int) -> None:
        self.confidence += snr - self.tuning.confidence_from_snr
        if self.sequence.length == FULL_LENGTH:
            self.confidence += self.tuning.confidence_needed
        self.confidence = clamp(self.confidence, 0, 2 * self.tuning.confidence_needed)
        if self.confidence >= self.tuning.confidence_needed:
            self.is_tentative = False
        elif not self.confidence:
            self.is_tentative = True
