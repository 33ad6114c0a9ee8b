"""Counts how many of the detector's beats in a row are too orderly to be noise."""

from dataclasses import dataclass

from pulsegate.design.language.arithmetic import OCTAVE
from pulsegate.design.language.program import Part
from pulsegate.design.programs.arrest.clock import ms_after, older
from pulsegate.design.programs.arrest.level import NARROW
from pulsegate.design.programs.arrest.peaks import PeakMeter
from pulsegate.design.programs.arrest.words import MAX_AGE_MS

SAME_PEAK_MS = 100
_LIKE_SHARPNESS = OCTAVE // 6
_PROMINENT = 2 * OCTAVE
_DISCERNIBLE = 3 * OCTAVE // 2
# The detector finds steady beats in flutter too, at over 180 a minute.
_FLUTTER_INTERVAL_MS = 333
_SHARP = 9 * OCTAVE // 4
_RECENT_MS = 1500
_MANY_BEATS = 30
_CONVINCING_BEATS = 6
# QRS complexes that march through a tremor: slower and sharper than any wave of fibrillation.
_MARCHING_BEATS = 2
_MARCHING_INTERVAL_MS = 450
_MARCHING_LATENCY_MS = 400
_MARCHING_SHARPNESS = 11 * OCTAVE // 4


@dataclass
class DetectorBeats(Part):
    """Counts beats of one sharpness: the ``steady`` ones are on time, the ``prominent`` stand out.

    ``is_latest_peak`` says that the last beat came so promptly that ``peak`` has its measures.
    """

    peak: PeakMeter
    time_ms: int = 0
    age_ms: int = MAX_AGE_MS
    interval_ms: int = 0
    sharpness: int = 0
    count: int = 0
    steady: int = 0
    prominent: int = 0
    is_latest_peak: bool = False
    is_paced: bool = False

    def advance(self, elapsed_ms: int) -> None:
        self.age_ms = older(self.age_ms, elapsed_ms)

    def take(self, time_ms: int, sharpness: int) -> None:
        interval_ms = ms_after(time_ms, self.time_ms)
        self.age_ms = ms_after(self.peak.history.now_ms, time_ms)
        self.is_latest_peak = abs(self.age_ms - self.peak.age_ms) < SAME_PEAK_MS
        self.count = min(self.count + 1, _MANY_BEATS) if interval_ms < _RECENT_MS else 0
        self.steady = min(self.steady + 1, _CONVINCING_BEATS)
        self.prominent = min(self.prominent + 1, _CONVINCING_BEATS)
        if abs(sharpness - self.sharpness) > _LIKE_SHARPNESS:
            self.steady = 0
            self.prominent = 1
        if abs(interval_ms - self.interval_ms) > interval_ms >> 3:
            self.steady = 0
        if not self.is_latest_peak or self.peak.prominence < _PROMINENT:
            self.prominent = 0
        self.time_ms = time_ms
        self.interval_ms = interval_ms
        self.sharpness = sharpness
        if self.is_latest_peak:
            self.is_paced = self.peak.is_spike

    def is_convincing(self) -> bool:
        return max(self.steady, self.prominent) == _CONVINCING_BEATS

    def show_an_ecg(self) -> bool:
        """An ECG that is too poor or irregular to convince is still one to be watched."""
        return self.count == _MANY_BEATS or self.is_convincing()

    def is_narrow(self) -> bool:
        return self.peak.sharpness >= NARROW and self.peak.prominence >= _DISCERNIBLE

    def may_be_flutter(self) -> bool:
        return self.interval_ms < _FLUTTER_INTERVAL_MS

    def look_real(self, time_ms: int) -> bool:
        """Whether the last beat is shortly before ``time_ms``, and is not fibrillation."""
        is_sharp = self.sharpness >= _SHARP and not self.is_paced
        is_recent = ms_after(time_ms, self.time_ms) < _RECENT_MS
        return is_sharp and is_recent and not self.may_be_flutter()

    def are_marching(self) -> bool:
        return (
            self.steady >= _MARCHING_BEATS
            and self.interval_ms >= _MARCHING_INTERVAL_MS
            and self.age_ms - _MARCHING_LATENCY_MS < self.interval_ms
            and self.sharpness >= _MARCHING_SHARPNESS
            and not self.is_paced
        )
