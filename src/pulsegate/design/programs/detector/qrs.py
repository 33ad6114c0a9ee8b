"""Times and measures a QRS complex."""

from dataclasses import dataclass

from pulsegate.design.dsp.frontend import ECG
from pulsegate.design.language.arithmetic import OCTAVE, clamp, log2
from pulsegate.design.language.program import Part
from pulsegate.design.programs.detector.candidates import CandidateList
from pulsegate.design.programs.detector.features import LAST_BIT, vertex_ms
from pulsegate.design.programs.detector.levels import LevelTracker
from pulsegate.design.programs.detector.noise_floor import NoiseFloor
from pulsegate.design.programs.detector.samples import RecentSamples
from pulsegate.design.streams.payloads import Peak

_MAX_SHARPNESS = 7 * OCTAVE
_QRS_REACH = ECG.samples(64)
_MAX_POLARITY_VOTES = 8


@dataclass
class QrsFeatures(Part):
    """The amplitude is the wave's curvature, and the noise floor the envelope between peaks.

    A complex is timed at its R peak: the highest or the lowest point within 64 ms of its middle.
    """

    i: Peak
    samples: RecentSamples
    candidates: CandidateList
    floor: NoiseFloor
    levels: LevelTracker
    # The latest measurement of the noise, and the mean of the latest two.
    last_noise: int = 0
    local_noise: int = 0
    # Above 0, recent R waves pointed up.
    polarity_votes: int = 0

    def update_noise_floor(self) -> None:
        now = self.samples.cursor
        if now < 2:
            return
        swing = abs(self.samples.raw[now] - self.samples.raw[now - 2])
        self.floor.update_mains_residual(log2(swing + 2 * LAST_BIT) - OCTAVE)
        noise = max(log2(self.i.envelope), self.floor.mains_residual)
        self.local_noise = (noise + self.last_noise) >> 1 if self.floor.updates else noise
        self.last_noise = noise
        self.floor.update(noise)

    def stage_candidate(self, amplitude: int) -> bool:
        first = self.samples.cursor - (ECG.peak_delay_samples + _QRS_REACH)
        last = first + 2 * _QRS_REACH
        if amplitude - self.floor.level < OCTAVE >> 2 or first < 1:
            return False
        top_at = bottom_at = first
        top = bottom = self.samples.wave[first]
        for at in range(first + 2, last + 1, 2):
            value = self.samples.wave[at]
            if value > top:
                top = value
                top_at = at
            elif value < bottom:
                bottom = value
                bottom_at = at
        sharpness = clamp(amplitude - log2(top - bottom), 0, _MAX_SHARPNESS)

        ends = self.samples.wave[first] + self.samples.wave[last]
        positive = self._is_positive(
            2 * top - ends, ends - 2 * bottom, top_at < bottom_at, amplitude
        )
        if max(top_at, bottom_at) == last:
            # That extreme is no peak, but the slope into a wide complex's T wave.
            positive = top_at < bottom_at
        age_ms = self._peak_age_ms(top_at if positive else bottom_at, positive)
        self.candidates.stage(age_ms, amplitude, sharpness, amplitude - self.local_noise, 0)
        return True

    def _is_positive(self, up: int, down: int, top_is_first: bool, amplitude: int) -> bool:
        """Whether R, the first large deflection, points up. ``up`` and ``down`` are their sizes.

        Timing some beats at R and others at S would pass for heart rate variability. So beats vote
        on the polarity, and one goes against the vote only if its other deflection is three times
        as large.
        """
        if amplitude - self.levels.signal > -OCTAVE:
            leads = 2 * up > down if top_is_first else up > 2 * down
            votes = self.polarity_votes + (1 if leads else -1)
            self.polarity_votes = clamp(votes, -_MAX_POLARITY_VOTES, _MAX_POLARITY_VOTES)
        if not self.polarity_votes:
            return up > down
        return 3 * up > down if self.polarity_votes > 0 else up > 3 * down

    def _peak_age_ms(self, at: int, positive: bool) -> int:
        offset_ms = vertex_ms(
            self._wave_at(at - 1, positive),
            self._wave_at(at, positive),
            self._wave_at(at + 1, positive),
            ECG.period_ms,
        )
        return (self.samples.cursor - at) * ECG.period_ms + ECG.wave_delay_ms - offset_ms

    def _wave_at(self, at: int, positive: bool) -> int:
        return self.samples.wave[at] if positive else -self.samples.wave[at]
