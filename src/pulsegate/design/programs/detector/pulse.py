"""Times and measures an edge of a PPG pulse."""

from dataclasses import dataclass, field

from pulsegate.design.dsp.frontend import PPG
from pulsegate.design.language.arithmetic import OCTAVE, clamp, log2
from pulsegate.design.language.program import Part
from pulsegate.design.programs.detector.candidates import CandidateList
from pulsegate.design.programs.detector.features import LAST_BIT, vertex_ms
from pulsegate.design.programs.detector.levels import LevelTracker
from pulsegate.design.programs.detector.noise_floor import NoiseFloor
from pulsegate.design.programs.detector.samples import RecentSamples
from pulsegate.design.streams.payloads import Peak

_SLOPE_REACH = PPG.samples(PPG.slope_ms) // 2
_RISE_REACH = PPG.samples(88)
_LEAD_IN = PPG.samples(128)
_NOISE_LAG = PPG.samples(40)
# An edge this soon after another of its polarity must stand out from that one.
_CROWDED_MS = 280
# A whole number of cycles of either mains frequency.
_DRIFT_LAG = PPG.samples(200)
# Until the signal is through the filters, they are quieter than it is.
_FILLING_SAMPLES = PPG.samples(PPG.wave_delay_ms) + 3 * _NOISE_LAG


@dataclass
class PulseFeatures(Part):
    """The amplitude is the steepness of a rise (polarity 0) or a fall (polarity 1).

    An edge is timed at its steepest point. A pulse wave is never quiet between beats, so the noise
    floor is measured at 8 to 12 Hz, where a pulse has little power and noise has much.
    """

    i: Peak
    samples: RecentSamples
    candidates: CandidateList
    floor: NoiseFloor
    levels: LevelTracker
    high_frequency_noise: int = 0
    # The log amplitude of the raw signal's change in 200 ms.
    baseline_drift: int = 0
    # The latest edge of each polarity.
    last_amplitude: list[int] = field(default_factory=lambda: [0, 0])
    last_age_ms: list[int] = field(default_factory=lambda: [0, 0])

    def update_noise_floor(self) -> None:
        now = self.samples.cursor
        elapsed_ms = self.i.elapsed_samples * PPG.period_ms
        for polarity in range(2):
            self.last_age_ms[polarity] = min(self.last_age_ms[polarity] + elapsed_ms, _CROWDED_MS)
        if now < _FILLING_SAMPLES:
            return
        bend = self.samples.raw[now] - 2 * self.samples.raw[now - 1] + self.samples.raw[now - 2]
        self.floor.update_mains_residual(log2(abs(bend) + 32 * LAST_BIT) - 6 * OCTAVE)
        # A third difference is the band-pass.
        inner = self.samples.wave[now - 2 * _NOISE_LAG] - self.samples.wave[now - _NOISE_LAG]
        noise = abs(self.samples.wave[now] - self.samples.wave[now - 3 * _NOISE_LAG] + 3 * inner)
        if self.floor.updates:
            limited = min(noise, 8 * self.high_frequency_noise + LAST_BIT)
            noise = (limited + self.high_frequency_noise) >> 1
        self.high_frequency_noise = noise
        drift = log2(abs(self.samples.raw[now] - self.samples.raw[now - _DRIFT_LAG]) + LAST_BIT)
        self.baseline_drift += (drift - self.baseline_drift) >> 3 if self.baseline_drift else drift
        self.floor.update(max(log2(noise), self.floor.mains_residual))

    def stage_candidate(self, amplitude: int) -> bool:
        middle = self.samples.cursor - PPG.peak_delay_samples
        if middle < 2 * _LEAD_IN + _SLOPE_REACH:
            return False
        polarity = 1 if self._slope(middle, 0) < 0 else 0
        clutter = self.last_amplitude[polarity] if self.last_age_ms[polarity] < _CROWDED_MS else 0
        self.last_age_ms[polarity] = 0
        self.last_amplitude[polarity] = amplitude
        if amplitude - self.floor.level < OCTAVE:
            return False
        # A pulse starts from rest, where drift was rising already.
        lead_in = min(
            self._slope(middle - _LEAD_IN, polarity), self._slope(middle - 2 * _LEAD_IN, polarity)
        )
        # The filters leave a little of any drift, and that little can look like a pulse.
        residual_drift = self.baseline_drift - self.levels.tuning.drift_allowance
        background = max(max(log2(3 * lead_in), clutter), residual_drift)
        rise = self.samples.wave[middle + _RISE_REACH] - self.samples.wave[middle - _RISE_REACH]
        sharpness = clamp(amplitude - log2(-rise if polarity else rise) + OCTAVE, 0, 3 * OCTAVE)
        age_ms = PPG.delay_ms - vertex_ms(
            self._slope(middle - 1, polarity),
            self._slope(middle, polarity),
            self._slope(middle + 1, polarity),
            PPG.period_ms,
        )
        prominence = min(amplitude - background, 4 * OCTAVE)
        self.candidates.stage(age_ms, amplitude, sharpness, prominence, polarity)
        return True

    def _slope(self, at: int, polarity: int) -> int:
        rise = self.samples.wave[at + _SLOPE_REACH] - self.samples.wave[at - _SLOPE_REACH]
        return -rise if polarity else rise
