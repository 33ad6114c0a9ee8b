"""The size and shape of the beats so far, and how well a candidate matches them."""

from dataclasses import dataclass

from pulsegate.design.language.arithmetic import OCTAVE, clamp
from pulsegate.design.language.program import Part
from pulsegate.design.programs.detector.candidates import CandidateList
from pulsegate.design.programs.detector.noise_floor import NoiseFloor
from pulsegate.design.programs.detector.tuning import Tuning

_FIRST_VOTES = OCTAVE >> 1


@dataclass
class LevelTracker(Part):
    """Exponential averages over the accepted and the rejected candidates, an eighth a step.

    ``signal`` and ``noise`` are the signal and noise peak levels of a Pan-Tompkins detector, here
    as log amplitudes. ``sharpness``, ``prominence`` and ``polarity`` are those of a usual beat.
    """

    tuning: Tuning
    candidates: CandidateList
    floor: NoiseFloor
    signal: int = 0
    noise: int = 0
    sharpness: int = 0
    prominence: int = 0
    polarity: int = 0
    polarity_votes: int = 0
    # The tallest peak of the other polarity since the last beat.
    opposite_amplitude: int = 0

    def restart(self, index: int) -> None:
        """Forget the past, and take this candidate for a usual beat."""
        self.signal = self.candidates.amplitude[index]
        snr = self.signal - self.floor.level
        self.noise = self.floor.level + (self.tuning.first_noise * snr >> 3)
        self.sharpness = self.candidates.sharpness[index]
        self.prominence = self.candidates.prominence[index]
        self.polarity = self.candidates.polarity[index]
        self.polarity_votes = _FIRST_VOTES
        self.opposite_amplitude = 0

    def learn_from_rejected(self, index: int) -> None:
        amplitude = self.candidates.amplitude[index]
        if self.candidates.polarity[index] == self.polarity:
            self.noise += (min(amplitude, self.signal) - self.noise) >> 3
        else:
            self.opposite_amplitude = max(self.opposite_amplitude, amplitude)

    def learn_from_last_beat(self) -> None:
        amplitude = self.candidates.amplitude[0]
        change = clamp(amplitude - self.signal, -self.tuning.level_fall, self.tuning.level_rise)
        self.signal += change >> 3
        self.sharpness += (self.candidates.sharpness[0] - self.sharpness) >> 3
        self.prominence += (self.candidates.prominence[0] - self.prominence) >> 3
        self.noise += (self.floor.level - self.noise) >> 4
        self._vote_on_polarity(amplitude)

    def _vote_on_polarity(self, amplitude: int) -> None:
        """A pulse's upstroke is its steeper edge, so flip once the other edge keeps being steeper.

        The present polarity has a start of 1/16 octave, so that a tie never flips it.
        """
        lead = amplitude - self.opposite_amplitude + (OCTAVE >> 4)
        self.polarity_votes += clamp(lead, -OCTAVE >> 2, OCTAVE >> 2)
        self.polarity_votes = min(self.polarity_votes, 2 * OCTAVE)
        self.opposite_amplitude = 0
        if self.polarity_votes < 0:
            self.polarity = 1 - self.polarity
            self.polarity_votes = _FIRST_VOTES

    def limit_noise_to_floor(self) -> None:
        self.noise = min(self.noise, self.floor.level)

    def local_score(self, index: int) -> int:
        """How much a candidate looks like a beat by itself, whatever its timing.

        It plays the part of a log-likelihood ratio: above 0, a beat is likelier than noise.
        """
        amplitude = self.candidates.amplitude[index]
        size = amplitude - self.signal
        score = self.tuning.bias + self.tuning.level_weight * min(size, 0)
        score += self.tuning.noise_weight * min(amplitude - self.noise, self.tuning.noise_cap)
        score += self.tuning.floor_weight * min(amplitude - self.floor.level, self.tuning.floor_cap)
        score -= self.tuning.oversize_weight * max(size - self.tuning.oversize_from, 0)
        sharper = max(self.candidates.sharpness[index] - self.sharpness, 0)
        return score - self.tuning.spike_weight * sharper
