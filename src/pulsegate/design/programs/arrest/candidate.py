"""Holds a prominent peak until it is known whether it stands alone, as a QRS complex does."""

from dataclasses import dataclass

from pulsegate.design.dsp.frontend import ECG
from pulsegate.design.language.arithmetic import OCTAVE, log2
from pulsegate.design.language.program import Part
from pulsegate.design.programs.arrest.peaks import PeakMeter

# Noise seldom has a peak of five times its mean.
MIN_PROMINENCE = 9 * OCTAVE // 4
# By this age a T wave has shown itself, and a burst of noise has had another peak.
RIPE_MS = 460 + ECG.wave_delay_ms + 100
T_WAVE_BLUNTER = OCTAVE // 2
_LIKE_HEIGHT = 3 * OCTAVE // 4
_MIN_INTERVAL_MS = 280
_T_WAVE_FROM, _T_WAVE_TO = ECG.samples(120), ECG.samples(420)


@dataclass
class Candidate(Part):
    """A peak with the measures that :class:`PeakMeter` gave it. ``age_ms`` is 0 if there is none.

    ``t_wave`` is the swing after it against its own, and ``baseline`` the raw value before it.
    """

    peak: PeakMeter
    age_ms: int = 0
    height: int = 0
    swing: int = 0
    sharpness: int = 0
    prominence: int = 0
    t_wave: int = 0
    baseline: int = 0

    def advance(self, elapsed_ms: int) -> None:
        if self.age_ms:
            self.age_ms += elapsed_ms

    def is_ripe(self) -> bool:
        return self.age_ms >= RIPE_MS

    def clear(self) -> None:
        self.age_ms = 0

    def take_peak(self) -> None:
        self.age_ms = ECG.delay_ms
        self.height = self.peak.height
        self.swing = self.peak.swing
        self.sharpness = self.peak.sharpness
        self.prominence = self.peak.prominence
        self.baseline = self.peak.baseline()

    def explains_peak(self) -> bool:
        """Whether the latest peak is too small or blunt to be a rival, as a T wave is."""
        return self.peak.height < self.height - OCTAVE or (
            self.peak.height < self.height + _LIKE_HEIGHT
            and self.peak.sharpness < self.sharpness - T_WAVE_BLUNTER
        )

    def is_like_peak(self) -> bool:
        return self.peak.height < self.height + _LIKE_HEIGHT

    def is_a_beat_before_peak(self) -> bool:
        return (
            self.age_ms >= _MIN_INTERVAL_MS + ECG.delay_ms
            and self.peak.prominence >= MIN_PROMINENCE
        )

    def measure_t_wave(self) -> None:
        newest = self.peak.history.newest()
        at = newest - ((self.age_ms - ECG.wave_delay_ms) >> 2)
        last = min(at + _T_WAVE_TO, newest - 1)
        self.t_wave = self.peak.swing_of(at + _T_WAVE_FROM, last) - self.swing

    def is_step(self) -> bool:
        """Whether the raw signal has stayed about as far from its baseline as the peak took it."""
        moved = abs(self.peak.raw[self.peak.history.newest()] - self.baseline)
        return log2(moved) > self.swing - OCTAVE // 2 and self.t_wave > -2 * OCTAVE
