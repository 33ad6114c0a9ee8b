"""Tells normal beats from early, late and oddly shaped ones."""

from pulsegate.design.programs.arithmetic import OCTAVE, clamp
from pulsegate.design.programs.heart import FASTEST_INTERVAL_MS, SLOWEST_INTERVAL_MS
from pulsegate.design.programs.windows import Windows

# Sinus rhythm varies by up to a quarter of the part of the interval that exceeds this.
_RIGID_MS = 150
# This many like intervals in a row are a new rate, not ectopic beats.
_NEW_RATE_RUN = 3
# A rate over 100 bpm and a quarter above the settled one is ectopic until it has lasted 30 s.
_TACHYCARDIA_MS = 600
_SUSTAINED_MS = 30_000
_SETTLING_INTERVALS = 16
_SETTLED_SHIFT = 6

_MIN_SHAPE_LEEWAY = OCTAVE * 5 // 16
_MAX_SHAPE_LEEWAY = OCTAVE * 5 // 8
_SHAPE_STEP = OCTAVE // 32


class Ectopy(Windows):
    """Learns the usual interval and sharpness, and how much each scatters."""

    def __init__(self) -> None:
        super().__init__()
        self.usual_ms = 0
        self.scatter_ms = 0
        self.last_ms = 0
        self.like_run = 0
        # A slow average of the intervals, times 2**_SETTLED_SHIFT.
        self.settled_sum_ms = 0
        self.settled_count = 0
        self.racing_ms = 0
        self.was_normal = False
        self.was_normal_interval = False
        self.shapes_learned = 0
        self.usual_sharpness = 0
        self.shape_scatter = 0

    def _forget_rhythm(self) -> None:
        self.usual_ms = self.last_ms = self.like_run = self.shapes_learned = 0
        self.settled_count = self.racing_ms = 0

    def _is_on_time(self, interval_ms: int) -> bool:
        if not FASTEST_INTERVAL_MS <= interval_ms <= SLOWEST_INTERVAL_MS:
            self.like_run = 0
            return False
        step_ms = abs(interval_ms - self.last_ms)
        self.like_run = min(self.like_run + 1, _NEW_RATE_RUN) if step_ms <= interval_ms >> 3 else 1
        if not self.usual_ms:
            self.usual_ms = interval_ms
            self.scatter_ms = interval_ms >> 4
        if self._is_racing(interval_ms):
            return False
        usual_ms = self.usual_ms
        change_ms = interval_ms - usual_ms
        leeway_ms = max(min(4 * self.scatter_ms, (usual_ms - _RIGID_MS) >> 2), usual_ms >> 3)
        if change_ms < 0:
            on_time = -change_ms <= leeway_ms or (self.was_normal_interval and step_ms <= leeway_ms)
        else:
            # The wait after an early beat is long by nature.
            on_time = change_ms <= 2 * leeway_ms or not self.was_normal
        if not on_time and self.like_run == _NEW_RATE_RUN:
            self.usual_ms = interval_ms
            return True
        if on_time and self.was_normal:
            self.usual_ms += (change_ms + 2) >> 2
            self.scatter_ms += (abs(change_ms) - self.scatter_ms + 4) >> 3
        else:
            self.usual_ms += clamp(change_ms, -usual_ms >> 1, usual_ms >> 1) >> 3
        return on_time

    def _is_racing(self, interval_ms: int) -> bool:
        if self.settled_count < _SETTLING_INTERVALS:
            self.settled_count += 1
            self.settled_sum_ms = self.usual_ms << _SETTLED_SHIFT
            return False
        settled_ms = self.settled_sum_ms >> _SETTLED_SHIFT
        if interval_ms >= _TACHYCARDIA_MS or interval_ms + (interval_ms >> 2) >= settled_ms:
            self.settled_sum_ms += min(interval_ms - settled_ms, settled_ms >> 3)
            self.racing_ms = 0
            return False
        self.racing_ms += interval_ms
        if self.racing_ms >= _SUSTAINED_MS:
            self.usual_ms = interval_ms
            self.settled_count = self.racing_ms = 0
        return True

    def _has_usual_shape(self, sharpness: int) -> bool:
        """Small fixed steps find medians, which even frequent ectopic beats do not drag along."""
        if not self.shapes_learned:
            self.usual_sharpness = sharpness
            self.shape_scatter = _MIN_SHAPE_LEEWAY >> 1
        change = sharpness - self.usual_sharpness
        leeway = clamp(4 * self.shape_scatter, _MIN_SHAPE_LEEWAY, _MAX_SHAPE_LEEWAY)
        if self.shapes_learned < 4:
            self.shapes_learned += 1
            self.usual_sharpness += change >> 1
        else:
            self.usual_sharpness += clamp(change, -_SHAPE_STEP, _SHAPE_STEP)
        if abs(change) < self.shape_scatter:
            self.shape_scatter -= 1
        elif abs(change) <= leeway:
            self.shape_scatter += 1
        return abs(change) <= leeway
