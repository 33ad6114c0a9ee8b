"""Times the wait for a QRS complex, without waiting for the detector's decisions."""

from dataclasses import dataclass

from pulsegate.design.dsp.frontend import ECG
from pulsegate.design.language.arithmetic import OCTAVE
from pulsegate.design.language.program import Part
from pulsegate.design.programs.arrest.beats import SAME_PEAK_MS, DetectorBeats
from pulsegate.design.programs.arrest.candidate import (
    MIN_PROMINENCE,
    T_WAVE_BLUNTER,
    Candidate,
)
from pulsegate.design.programs.arrest.clock import older
from pulsegate.design.programs.arrest.contact import Contact
from pulsegate.design.programs.arrest.level import NARROW, QRS_SHAPE, LikeRun, QrsLevel
from pulsegate.design.programs.arrest.peaks import PeakMeter
from pulsegate.design.programs.arrest.words import MAX_AGE_MS

_T_WAVE_MS = 480 + ECG.delay_ms
# Until this age, the last beat itself may be what is restless.
_UNREST_FROM_MS = 1600
_UNREST_AGE_MS = 600
# One QRS ends asystole only if it is this prominent, or nearly as the patient's used to be.
_REVIVING_PROMINENCE = 15 * OCTAVE // 4
_DIED_AWAY = 7 * OCTAVE // 4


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
    ended_wait_ms
        What ``possible_age_ms`` had come to when the last large peak arrived.
    """

    peak: PeakMeter
    candidate: Candidate
    level: QrsLevel
    run: LikeRun
    contact: Contact
    beats: DetectorBeats
    possible_age_ms: int = 0
    clear_age_ms: int = MAX_AGE_MS
    lone_age_ms: int = 0
    last_sharpness: int = 0
    ended_wait_ms: int = 0
    is_asystole: bool = False
    is_fibrillating: bool = False

    def advance(self, elapsed_ms: int, is_asystole: bool, is_fibrillating: bool) -> None:
        self.is_asystole = is_asystole
        self.is_fibrillating = is_fibrillating
        self.possible_age_ms = older(self.possible_age_ms, elapsed_ms)
        self.clear_age_ms = older(self.clear_age_ms, elapsed_ms)
        self.lone_age_ms = 0
        self.run.advance(elapsed_ms)
        self.candidate.advance(elapsed_ms)
        if self.candidate.is_ripe():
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

    def note_unrest(self) -> None:
        """The last second was too restless to show that it had no QRS."""
        if self.is_asystole or (self.beats.is_paced and self.beats.age_ms < _UNREST_FROM_MS):
            return
        if self.possible_age_ms > _UNREST_FROM_MS:
            self.possible_age_ms = _UNREST_AGE_MS

    def take_peak(self) -> None:
        if self.level.is_outlier(self.peak.swing):
            self.contact.note_outlier()
        if self.level.is_large(self.peak.height, self.peak.swing) and not self._is_t_wave():
            self.ended_wait_ms = self.possible_age_ms
            self.possible_age_ms = ECG.delay_ms
            self.last_sharpness = self.peak.sharpness
        if self.candidate.age_ms:
            if self.candidate.explains_peak() and not self._is_noise_after_candidate():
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

    def take_beat(self) -> None:
        """Take the latest of the detector's beats, which finds more in noise and at high rates."""
        age_ms = self.beats.age_ms
        if self.is_fibrillating and self.beats.may_be_flutter():
            return
        if not self.level.is_known or not self.believes(age_ms):
            # P waves are steady too, but never narrow.
            is_new_level = self.beats.is_narrow() and self.beats.is_convincing()
            is_first_level = not self.level.is_known and self.beats.show_an_ecg()
            if not ((is_new_level or is_first_level) and self.beats.is_latest_peak):
                return
            self.level.restart(self.peak.height, self.peak.swing)
            self.possible_age_ms = age_ms
        is_clear = is_orderly = self.beats.is_convincing()
        if is_orderly:
            self.contact.note_qrs(self.peak.baseline())
        if self.beats.prominent >= (2 if self.is_fibrillating else 1) and not self.is_asystole:
            is_clear = True
            if not self.is_fibrillating:
                self.level.learn_size(self.peak.height, self.peak.swing, is_orderly)
        if is_clear:
            self.clear_age_ms = min(self.clear_age_ms, age_ms)

    def disowns_beat(self) -> bool:
        """Whether the detector's latest beat is far too small and too blunt, like a P wave."""
        return self.beats.is_latest_peak and self.level.is_lesser_wave(
            self.peak.height, self.peak.swing
        )

    def believes(self, age_ms: int) -> bool:
        """Whether there has been a possible QRS at this age, or since."""
        return self.possible_age_ms <= age_ms + SAME_PEAK_MS

    def _is_noise_after_candidate(self) -> bool:
        """The first peak of a burst of noise may be its tallest, but no T wave is so sharp."""
        return (
            self.is_asystole
            and self.peak.sharpness >= NARROW
            and self.peak.height > self.candidate.height - 2 * OCTAVE
        )

    def _is_t_wave(self) -> bool:
        return (
            self.possible_age_ms < _T_WAVE_MS
            and self.peak.sharpness < self.last_sharpness - T_WAVE_BLUNTER
        )

    def _judge_candidate(self) -> None:
        self.candidate.measure_t_wave()
        # One wave of flutter can stand out from its neighbours, but not for long.
        is_in_time = self.candidate.is_ripe() or not self.is_fibrillating
        if is_in_time and not self.candidate.is_step() and self._is_qrs():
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
        is_usual = self.level.is_large(height, swing) and not self.level.is_outlier(swing)
        if is_usual and (not self.is_asystole or self._can_revive()):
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

    def _can_revive(self) -> bool:
        needed = min(_REVIVING_PROMINENCE, self.level.prominence - OCTAVE // 2)
        over_what_followed = self.candidate.height - self.peak.background + OCTAVE // 4
        prominence = min(self.candidate.prominence, over_what_followed)
        has_died_away = self.candidate.height - self.peak.recent >= _DIED_AWAY
        return self.candidate.is_ripe() and has_died_away and prominence >= needed
