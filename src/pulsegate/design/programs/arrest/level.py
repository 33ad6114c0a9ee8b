"""What this patient's QRS complexes look like, and how a new kind of them is recognised."""

from dataclasses import dataclass

from pulsegate.design.language.arithmetic import OCTAVE, clamp
from pulsegate.design.language.program import Part
from pulsegate.design.programs.arrest.candidate import Candidate
from pulsegate.design.programs.arrest.clock import older
from pulsegate.design.programs.heart import SLOWEST_INTERVAL_MS

# A P wave is seldom half as sharp or as tall as its QRS; an ectopic beat is blunt, but tall.
_LARGE_HEIGHT = -OCTAVE
_LARGE_SWING = -3 * OCTAVE // 4
_FAINT_HEIGHT = -5 * OCTAVE // 2
_LESSER_SWING = -2 * OCTAVE
# Below a twentieth, too many peaks are a muscle's, or the ADC's last bit.
_MIN_HEIGHT = -9 * OCTAVE // 2
# No beat is five times as tall as the others.
_OUTLIER_SWING = 7 * OCTAVE // 3
# A tenfold rise has settled after 100 orderly beats.
_SETTLING_STEP = OCTAVE // 32
# The sharpness of a QRS of about 80 ms, which no P wave reaches.
NARROW = 13 * OCTAVE // 4
# The twitch of a muscle is sharper than this, and few QRS complexes are.
_TOO_NARROW = 15 * OCTAVE // 4
# Below this, a QRS is as blunt as a P wave.
_WIDE = 11 * OCTAVE // 4
_LIKE_SHARPNESS = OCTAVE // 4
_LIKE_T_WAVE = 3 * OCTAVE // 4
_CLEAR_T_WAVE = -2 * OCTAVE
_TALL_T_WAVE = -5 * OCTAVE // 3
_WELL_PROMINENT = 13 * OCTAVE // 4
_TOWERING = 4 * OCTAVE

_LIKE_HEIGHT = 2 * OCTAVE // 3
_VERY_PROMINENT = 7 * OCTAVE // 2
# A first ECG may be as slow as 10 bpm.
_FIRST_TIMEOUT_MS = 6000
QRS_SHAPE = 3
_RUN_EVIDENCE = 12


@dataclass
class QrsLevel(Part):
    """Running means of the measures of :class:`Candidate`, which fall faster than they rise.

    The ``settled`` ones follow a rise only slowly, since artefacts may have caused it.
    """

    candidate: Candidate
    is_known: bool = False
    height: int = 0
    swing: int = 0
    settled_height: int = 0
    settled_swing: int = 0
    sharpness: int = 0
    t_wave: int = 0
    prominence: int = 0

    def restart(self, height: int, swing: int) -> None:
        if not self.is_known:
            self.settled_height = height
            self.settled_swing = swing
        self.is_known = True
        self.height = height
        self.swing = swing
        self.sharpness = height - swing

    def learn_size(self, height: int, swing: int, is_orderly: bool) -> None:
        self.height += clamp(height - self.height, -OCTAVE // 2, OCTAVE // 4) >> 3
        self.swing += clamp(swing - self.swing, -OCTAVE // 2, OCTAVE // 4) >> 3
        step = _SETTLING_STEP if is_orderly else 0
        self.settled_height = min(self.settled_height + step, self.height)
        self.settled_swing = min(self.settled_swing + step, self.swing)

    def doubt_rise(self) -> bool:
        """Undo a rise that has not lasted. Return whether it was as great as an artefact's."""
        was_artefact = self.swing >= self.settled_swing + _OUTLIER_SWING
        self.height = min(self.height, self.settled_height)
        self.swing = min(self.swing, self.settled_swing)
        return was_artefact

    def learn_shape(self) -> None:
        self.sharpness += clamp(self.candidate.sharpness - self.sharpness, -64, 64) >> 2
        self.t_wave += (self.candidate.t_wave - self.t_wave) >> 2
        self.prominence += (self.candidate.prominence - self.prominence) >> 2

    def is_large(self, height: int, swing: int) -> bool:
        return self.is_known and (
            height >= self.height + _LARGE_HEIGHT or swing >= self.swing + _LARGE_SWING
        )

    def is_lesser_wave(self, height: int, swing: int) -> bool:
        return (
            height < self.height + _FAINT_HEIGHT
            and swing < self.swing + _LESSER_SWING
            and height - swing < min(NARROW, self.sharpness) - 2 * _LIKE_SHARPNESS
        )

    def is_outlier(self, swing: int) -> bool:
        return self.is_known and swing >= self.swing + _OUTLIER_SWING

    def is_negligible(self, height: int) -> bool:
        return height < self.height + _MIN_HEIGHT

    def may_be_faint_qrs(self) -> bool:
        """Whether the candidate is not far too small, and is sharp enough."""
        return (
            self.is_known
            and self.candidate.height >= self.height + _FAINT_HEIGHT
            and self.candidate.sharpness >= min(NARROW, self.sharpness - _LIKE_SHARPNESS)
        )

    def shape_evidence(self) -> int:
        """How far the candidate's shape tells it from a P wave, from 0 to ``QRS_SHAPE``.

        It is narrow; or is the patient's own QRS and T wave at another gain; or has a T wave.
        With no QRS to compare it with, it is enough to tower over the rest.
        """
        if not self.is_known and self.candidate.prominence >= _TOWERING:
            return QRS_SHAPE
        if self.candidate.sharpness > max(_TOO_NARROW, self.sharpness + _LIKE_SHARPNESS):
            return 0
        if self.candidate.sharpness >= NARROW:
            return QRS_SHAPE
        t_wave_change = self.candidate.t_wave - self.t_wave
        if self.candidate.height < self.height + _FAINT_HEIGHT:
            # Electrode motion looks like a wide QRS, but a mere loss of gain changes no ratio.
            if self.candidate.prominence < min(_WELL_PROMINENT, self.prominence - OCTAVE):
                return 0
            t_wave_change = -abs(t_wave_change)
        if (
            self.is_known
            and self.candidate.sharpness >= self.sharpness - _LIKE_SHARPNESS
            and t_wave_change >= -_LIKE_T_WAVE
            and (self.candidate.sharpness >= _WIDE or self.candidate.t_wave >= _CLEAR_T_WAVE)
        ):
            return QRS_SHAPE
        return 1 if self.candidate.t_wave >= _TALL_T_WAVE else 0


@dataclass
class LikeRun(Part):
    """Lone peaks of one height in a row, which show a first ECG, another gain or another lead."""

    candidate: Candidate
    level: QrsLevel
    height: int = 0
    evidence: int = 0
    age_ms: int = 0

    def advance(self, elapsed_ms: int) -> None:
        self.age_ms = older(self.age_ms, elapsed_ms)
        if self.age_ms > (SLOWEST_INTERVAL_MS if self.level.is_known else _FIRST_TIMEOUT_MS):
            self.evidence = 0

    def clear(self) -> None:
        self.evidence = 0

    def note_noise(self, height: int) -> None:
        if height > self.height - _LIKE_HEIGHT:
            self.evidence = 0

    def extend(self, shape_evidence: int) -> bool:
        """Take the candidate, unless it is a lesser wave. Return whether the run is convincing."""
        change = self.candidate.height - self.height
        if self.evidence and change < -_LIKE_HEIGHT:
            return False
        if change > _LIKE_HEIGHT or not shape_evidence:
            self.evidence = 0
        self.height = self.candidate.height
        self.age_ms = 0
        self.evidence += shape_evidence
        if self.candidate.prominence >= _VERY_PROMINENT and self.candidate.is_ripe():
            self.evidence += shape_evidence
        return self.evidence >= _RUN_EVIDENCE
