"""Tells a sensor that has lost its patient from a heart that has stopped."""

from dataclasses import dataclass

from pulsegate.design.dsp.frontend import ECG
from pulsegate.design.language.arithmetic import OCTAVE, log2
from pulsegate.design.language.program import Part
from pulsegate.design.programs.arrest.clock import older
from pulsegate.design.programs.arrest.level import QrsLevel
from pulsegate.design.programs.arrest.peaks import PeakMeter
from pulsegate.design.programs.arrest.words import MAX_AGE_MS

_FLAT_MS = 1500
_WIDEST_QRS_SAMPLES = ECG.samples(200)
# A step this soon before the last large peak may be why there are no more.
_ARTEFACT_REACH_MS = 1000
# Against the swing of a QRS: how far the baseline moves to a rail, how far it creeps back as an
# overloaded amplifier recovers, and the hum of an open lead.
_RAIL_DISTANCE = 3 * OCTAVE // 4
_RECOVERY_DISTANCE = -OCTAVE // 2
_LOUD_HUM = -3 * OCTAVE // 2
_HUM_RISE = 2 * OCTAVE


@dataclass
class Contact(Part):
    """Compares the raw signal with what it was at the last clear QRS."""

    peak: PeakMeter
    level: QrsLevel
    value: int = 0
    flat_ms: int = 0
    baseline: int = 0
    displacement: int = 0
    farthest: int = 0
    hum: int = 0
    outlier_age_ms: int = MAX_AGE_MS
    is_detached: bool = False

    def advance(self, elapsed_ms: int) -> None:
        self.outlier_age_ms = older(self.outlier_age_ms, elapsed_ms)
        self.flat_ms = older(self.flat_ms, elapsed_ms)
        at = self.peak.history.newest()
        first = at - (elapsed_ms >> 2)
        while at > first:
            if self.peak.raw[at] != self.value:
                self.value = self.peak.raw[at]
                self.flat_ms = 0
                break
            at -= 3
        self.displacement = self._measure_displacement()
        self.farthest = max(self.farthest, self.displacement)

    def is_flat(self) -> bool:
        return self.flat_ms >= _FLAT_MS

    def note_outlier(self) -> None:
        self.outlier_age_ms = 0

    def note_qrs(self, baseline: int) -> None:
        self.is_detached = False
        self.baseline = baseline
        self.farthest = 0
        self.hum += (self.peak.hum - self.hum) >> 1

    def explain_silence(self, wait_ms: int) -> None:
        """The electrode is off if the beats stopped at a step, a rail or an overload, or in hum."""
        if (
            self.outlier_age_ms < wait_ms + _ARTEFACT_REACH_MS
            or log2(self.displacement) > self.level.swing + _RAIL_DISTANCE
            or log2(self.farthest - self.displacement) > self.level.swing + _RECOVERY_DISTANCE
            or self.peak.hum > max(self.level.swing + _LOUD_HUM, self.hum + _HUM_RISE)
        ):
            self.is_detached = True

    def doubt_level(self) -> None:
        was_artefact = self.level.doubt_rise()
        if was_artefact:
            self.is_detached = True

    def _measure_displacement(self) -> int:
        """How far the raw signal is from its baseline, for longer than a QRS lasts."""
        newest = self.peak.history.newest()
        now = self.peak.raw[newest] - self.baseline
        before = self.peak.raw[newest - _WIDEST_QRS_SAMPLES] - self.baseline
        return max(max(min(now, before), -max(now, before)), 0)
