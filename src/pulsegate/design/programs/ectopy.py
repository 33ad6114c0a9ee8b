"""Tells normal beats from early, late and oddly shaped ones."""

from pulsegate.design.programs.arithmetic import OCTAVE, clamp
from pulsegate.design.programs.windows import Windows

_SHORTEST_NORMAL_MS = 180
_LONGEST_NORMAL_MS = 3100
_ODD_SHAPE = OCTAVE * 3 // 8
# This many like intervals in a row are a new rate, not ectopic beats.
_NEW_RATE_RUN = 3


class Ectopy(Windows):
    """Learns the usual interval, its scatter and the usual shape."""

    def __init__(self) -> None:
        super().__init__()
        self.usual_ms = 0
        self.scatter_ms = 0
        self.last_ms = 0
        self.like_run = 0
        self.was_normal = False
        self.was_normal_interval = False
        self.shapes_learned = 0
        self.usual_sharpness = 0
        self.shape_scatter = 0

    def _forget_rhythm(self) -> None:
        self.usual_ms = self.last_ms = self.like_run = self.shapes_learned = 0

    def _is_on_time(self, interval_ms: int) -> bool:
        if not _SHORTEST_NORMAL_MS <= interval_ms <= _LONGEST_NORMAL_MS:
            self.like_run = 0
            return False
        step_ms = abs(interval_ms - self.last_ms)
        self.like_run = min(self.like_run + 1, _NEW_RATE_RUN) if step_ms <= interval_ms >> 3 else 1
        if not self.usual_ms:
            self.usual_ms = interval_ms
            self.scatter_ms = interval_ms >> 4
        usual_ms = self.usual_ms
        change_ms = interval_ms - usual_ms
        leeway_ms = clamp(4 * self.scatter_ms, usual_ms >> 3, usual_ms >> 2)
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

    def _has_usual_shape(self, shape: int) -> bool:
        if not self.shapes_learned:
            self.usual_sharpness = shape
            self.shape_scatter = 0
        change = shape - self.usual_sharpness
        leeway = max(_ODD_SHAPE, self.shape_scatter >> 1)
        if self.shapes_learned < 4:
            self.shapes_learned += 1
            self.usual_sharpness += change >> 1
        else:
            self.usual_sharpness += (clamp(change, -leeway, leeway) + 4) >> 3
        # Kept at eight times the mean distance.
        self.shape_scatter += min(abs(change), leeway >> 1) - (self.shape_scatter >> 3)
        return abs(change) <= leeway
