"""Times the wait for a QRS complex, without waiting for the detector's decisions."""

from dataclasses import dataclass

from pulsegate.design.dsp.frontend import ECG
from pulsegate.design.language.arithmetic import OCTAVE
from pulsegate.design.language.program import Part
from pulsegate.design.programs.arrest.candidate import (
    MIN_PROMINENCE,
    RIPE_MS,
    T_WAVE_BLUNTER,
    Candidate,
)
from pulsegate.design.programs.arrest.clock import older
from pulsegate.design.programs.arrest.contact import Contact
from pulsegate.design.programs.arrest.level import QRS_SHAPE, LikeRun, QrsLevel
from pulsegate.design.programs.arrest.peaks import PeakMeter
from pulsegate.design.programs.arrest.words import MAX_AGE_MS

_T_WAVE_MS = 480 + ECG.delay_ms
_SAME_PEAK_MS = 100
_CLEAR_PROMINENCE = 2 * OCTAVE
# So many of the detector's beats in a row, each prominent or each on time, are no noise.
_CONVINCING_BEATS = 6


@dataclass
class QrsWatch(Part):
    """Keeps two ages. Noise can hold off an alarm through the first, but cannot end one.

    Attributes
    ----------
    possible_age_ms
        Of the last peak that may have been a QRS: any large one, or a faint one of its shape.
    clear_age_ms
        Of the last that cannot have been noise.
    lone_age_ms
        Of a QRS that this step has found to stand alone, or else 0.
    """

    peak: PeakMeter
    candidate: Candidate
    level: QrsLevel
    run: LikeRun
    contact: Contact
    possible_age_ms: int = 0
    clear_age_ms: int = MAX_AGE_MS
    lone_age_ms: int = 0
    last_sharpness: int = 0
    peak_age_ms: int = MAX_AGE_MS
    interval_ms: int = 0
    steady_beats: int = 0
    prominent_beats: int = 0
    is_asystole: bool = False
    is_fibrillating: bool = False

    def advance(self, elapsed_ms: int, is_asystole: bool, is_fibrillating: bool) -> None:
        self.is_asystole = is_asystole
        self.is_fibrillating = is_fibrillating
        self.possible_age_ms = older(self.possible_age_ms, elapsed_ms)
        self.clear_age_ms = older(self.clear_age_ms, elapsed_ms)
        self.peak_age_ms = older(self.peak_age_ms, elapsed_ms)
        self.lone_age_ms = 0
        self.run.advance(elapsed_ms)
        self.candidate.advance(elapsed_ms)
        if self.candidate.age_ms >= RIPE_MS:
            self._judge_candidate()

    def wait_ms(self) -> int:
        """The age of the last possible QRS, which may still be a candidate."""
        if self.candidate.age_ms and self.level.may_be_faint_qrs():
            return min(self.possible_age_ms, self.candidate.age_ms)
        return self.possible_age_ms

    def skip(self, unseen_ms: int) -> None:
        """Samples are missing, and a QRS may have been among them."""
        self.possible_age_ms = max(self.possible_age_ms - unseen_ms, 0)
        self.candidate.clear()

    def take_peak(self) -> None:
        self.peak_age_ms = ECG.delay_ms
        if self.level.is_outlier(self.peak.swing):
            self.contact.note_outlier()
        if self.level.is_large(self.peak.height, self.peak.swing) and not self._is_t_wave():
            self.possible_age_ms = ECG.delay_ms
            self.last_sharpness = self.peak.sharpness
        if self.candidate.age_ms:
            if self.candidate.explains_peak():
                return
            if self.candidate.is_a_beat_before_peak():
                self._judge_candidate()
            elif self.candidate.is_like_peak():
                self.candidate.clear()
                self.run.note_noise(self.peak.height)
                return
        if self.peak.prominence < MIN_PROMINENCE:
            self.run.note_noise(self.peak.height)
            self.candidate.clear()
        elif not self.level.is_negligible(self.peak.height):
            self.candidate.take_peak()

    def take_beat(self, age_ms: int, interval_ms: int) -> None:
        """Take a beat of the detector's, which finds more in noise and at high rates."""
        self.steady_beats = min(self.steady_beats + 1, _CONVINCING_BEATS)
        if abs(interval_ms - self.interval_ms) > interval_ms >> 3:
            self.steady_beats = 0
        self.interval_ms = interval_ms
        is_latest = abs(age_ms - self.peak_age_ms) < _SAME_PEAK_MS
        self.prominent_beats = min(self.prominent_beats + 1, _CONVINCING_BEATS)
        if not is_latest or self.peak.prominence < _CLEAR_PROMINENCE:
            self.prominent_beats = 0
        is_convincing = max(self.steady_beats, self.prominent_beats) == _CONVINCING_BEATS
        if not self.level.is_known:
            if is_convincing and is_latest:
                self.level.restart(self.peak.height, self.peak.swing)
                self.possible_age_ms = age_ms
            else:
                return
        if self.possible_age_ms > age_ms + _SAME_PEAK_MS:
            self.steady_beats = self.prominent_beats = 0
            return
        if is_latest and not self.is_asystole and not self.is_fibrillating:
            self.level.learn_size(self.peak.height, self.peak.swing)
        if is_convincing:
            self.contact.note_qrs(self.peak.baseline())
        if is_convincing or (self.prominent_beats and not self.is_asystole):
            self.clear_age_ms = min(self.clear_age_ms, age_ms)

    def _is_t_wave(self) -> bool:
        return (
            self.possible_age_ms < _T_WAVE_MS
            and self.peak.sharpness < self.last_sharpness - T_WAVE_BLUNTER
        )

    def _judge_candidate(self) -> None:
        self.candidate.measure_t_wave()
        if not self.candidate.is_step() and self._is_qrs():
            self.lone_age_ms = self.candidate.age_ms
            self.possible_age_ms = min(self.possible_age_ms, self.lone_age_ms)
            self.clear_age_ms = min(self.clear_age_ms, self.lone_age_ms)
            self.contact.note_qrs(self.candidate.baseline)
            if not self.is_fibrillating:
                self.level.learn_shape()
        self.candidate.clear()

    def _is_qrs(self) -> bool:
        """A lone peak of the usual size is a QRS. Any other must have the shape, and recur."""
        height = self.candidate.height
        swing = self.candidate.swing
        if self.level.is_large(height, swing) and not self.level.is_outlier(swing):
            self.run.clear()
            return True
        evidence = self.level.shape_evidence()
        is_new_level = self.run.extend(evidence)
        if is_new_level:
            self.run.clear()
            self.level.restart(height, swing)
            return True
        return (
            evidence == QRS_SHAPE
            and not self.is_asystole
            and self.level.may_be_faint_qrs()
            and not self.level.is_outlier(swing)
        )
