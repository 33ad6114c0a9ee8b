"""Tells beats of the usual shape from wide or spiky ones."""

from dataclasses import dataclass

from pulsegate.design.language.arithmetic import OCTAVE, clamp
from pulsegate.design.language.program import Part

_MIN_TOLERANCE = OCTAVE * 5 // 16
_MAX_TOLERANCE = OCTAVE * 5 // 8
_STEP = OCTAVE // 32
_FAST_BEATS = 4


@dataclass
class ShapeClassifier(Part):
    """Follows the median sharpness and the median deviation from it, both in 1/256 octave.

    Each moves by a small fixed step towards every new value. Unlike a mean, that is not dragged
    along even by frequent ectopic beats. The tolerance is four deviations, within limits.
    """

    median: int = 0
    deviation: int = 0
    beats: int = 0

    def forget(self) -> None:
        self.beats = 0

    def is_usual(self, sharpness: int) -> bool:
        """Judge a beat and learn from it."""
        if not self.beats:
            self.median = sharpness
            self.deviation = _MIN_TOLERANCE >> 1
        change = sharpness - self.median
        tolerance = clamp(4 * self.deviation, _MIN_TOLERANCE, _MAX_TOLERANCE)
        if self.beats < _FAST_BEATS:
            self.beats += 1
            self.median += change >> 1
        else:
            self.median += clamp(change, -_STEP, _STEP)
        distance = abs(change)
        if distance < self.deviation:
            self.deviation -= 1
        elif distance <= tolerance:
            self.deviation += 1
        return distance <= tolerance
