"""Acquires the signal peak level, at start-up or after a change of gain."""

from dataclasses import dataclass

from pulsegate.design.dsp.frontend import FrontEnd
from pulsegate.design.language.arithmetic import OCTAVE
from pulsegate.design.language.program import Part
from pulsegate.design.programs.detector.candidates import CandidateList
from pulsegate.design.programs.detector.levels import LevelTracker
from pulsegate.design.programs.detector.noise_floor import NoiseFloor
from pulsegate.design.programs.detector.tuning import Tuning
from pulsegate.design.programs.heart import FASTEST_INTERVAL_MS, SLOWEST_INTERVAL_MS

WAIT = -1


@dataclass
class Acquisition(Part):
    """Looks for two candidates that can set the level, so that a lone spike cannot.

    They must be of one polarity, at least 180 ms apart, within ``lock_likeness`` of each other in
    amplitude, and each ``lock_snr`` above the noise floor.
    """

    front_end: FrontEnd
    tuning: Tuning
    candidates: CandidateList
    floor: NoiseFloor
    levels: LevelTracker

    def tallest_pair(self, may_wait: bool, must_resemble: bool) -> int:
        """The index of the tallest credible candidate that has a partner, or 0.

        With ``may_wait``, the answer is ``WAIT`` while a taller one's partner may still come.
        """
        ceiling = 32 * OCTAVE
        while True:
            tallest = top = 0
            for index in range(1, self.candidates.count + 1):
                amplitude = self.candidates.amplitude[index]
                if top < amplitude < ceiling and self.is_credible(index, must_resemble):
                    top = amplitude
                    tallest = index
            if not tallest:
                return 0
            age_ms = self.candidates.age_ms[tallest]
            for index in range(1, self.candidates.count + 1):
                if (
                    abs(self.candidates.amplitude[index] - top) <= self.tuning.lock_likeness
                    and abs(self.candidates.age_ms[index] - age_ms) >= FASTEST_INTERVAL_MS
                    and self.candidates.polarity[index] == self.candidates.polarity[tallest]
                    and self.is_credible(index, must_resemble)
                ):
                    return tallest
            if may_wait and age_ms < SLOWEST_INTERVAL_MS + self.front_end.latency_ms:
                return WAIT
            ceiling = top

    def is_credible(self, index: int, must_resemble: bool) -> bool:
        """Whether a candidate stands clear enough of the noise to be one of a pair.

        With ``must_resemble`` it must also be shaped like past beats, as the P waves in a pause
        are not.
        """
        prominence = self.candidates.prominence[index]
        if must_resemble:
            blunter = self.levels.sharpness - self.candidates.sharpness[index]
            fainter = self.levels.prominence - prominence
            if blunter < self.tuning.relock_sharpness >> 1:
                # The very same shape is the same beat, even if the noise did not shrink with it.
                fainter -= 2 * OCTAVE
            if blunter > self.tuning.relock_sharpness or fainter > self.tuning.relock_prominence:
                return False
        return (
            self.candidates.amplitude[index] - self.floor.level >= self.tuning.lock_snr
            and prominence >= self.tuning.lock_prominence
        )
