"""Running sums over the latest intervals, and the readings made from them."""

from math import isqrt

from pulsegate.design.programs.arithmetic import clamp, divide_rounded, multiply
from pulsegate.design.programs.heart import FASTEST_BPM, PNN_MS, SLOWEST_BPM
from pulsegate.design.programs.language import Program
from pulsegate.design.streams.payloads import RhythmControls, Vitals

MINUTE_MS = 60_000

# A minute at the fastest rate, and the interval that pushes the oldest out.
_RING_LENGTH = 320
# An entry is an interval above two flags. Two share a word, which halves the block RAM.
_ENTRY_BITS = 14
_ENTRY_MASK = (1 << _ENTRY_BITS) - 1
_NORMAL = 1
_FOLLOWS_NORMAL = 2
# Intervals are squared as distances from mid-range, so that 256 of them fit in a word.
_MIDDLE_MS = 1600
_MIN_DIFFERENCES = 3


def rate_bpm(intervals: int, total_ms: int) -> int:
    bpm = divide_rounded(multiply(MINUTE_MS, intervals), total_ms)
    return clamp(bpm, SLOWEST_BPM, FASTEST_BPM)


def square(value: int) -> int:
    return multiply(abs(value), abs(value))


class Windows(Program):
    """Three windows end at the newest interval: for the average, the minute and variability."""

    def __init__(self) -> None:
        super().__init__()
        self.controls = RhythmControls()
        self.vitals = Vitals()
        self.ring = [0] * (_RING_LENGTH // 2)
        self.head = 0
        self.average_count = 0
        self.average_sum_ms = 0
        self.minute_count = 0
        self.minute_sum_ms = 0
        self.minute_is_full = False
        self.variability_count = 0
        self.normal_count = 0
        self.normal_sum_ms = 0
        self.normal_squares = 0
        self.difference_count = 0
        self.difference_squares = 0
        self.large_differences = 0
        self.rmssd_ms = 0

    def _empty_windows(self) -> None:
        self.average_count = self.average_sum_ms = 0
        self.minute_count = self.minute_sum_ms = 0
        self.minute_is_full = False
        self.variability_count = self.normal_count = self.normal_sum_ms = self.normal_squares = 0
        self.difference_count = self.difference_squares = self.large_differences = 0

    def _entry(self, back: int) -> int:
        """Entry 1 is the newest."""
        index = self.head - back
        if index < 0:
            index += _RING_LENGTH
        word = self.ring[index >> 1]
        return word >> _ENTRY_BITS if index & 1 else word & _ENTRY_MASK

    def _add_interval(self, interval_ms: int, normal: bool, follows_normal: bool) -> None:
        entry = interval_ms << 2
        if normal:
            entry += _NORMAL
            self._count_normal(interval_ms, 1)
            if follows_normal:
                entry += _FOLLOWS_NORMAL
                self._count_difference(interval_ms - (self._entry(1) >> 2), 1)
        place = self.head >> 1
        lower = self.ring[place] & _ENTRY_MASK
        if self.head & 1:
            self.ring[place] = (entry << _ENTRY_BITS) + lower
        else:
            self.ring[place] += entry - lower
        self.head = self.head + 1 if self.head < _RING_LENGTH - 1 else 0
        self.average_count += 1
        self.average_sum_ms += interval_ms
        self.minute_count += 1
        self.minute_sum_ms += interval_ms
        self.variability_count += 1
        self._drop_oldest()

    def _drop_oldest(self) -> None:
        # The average never spans more than a minute either.
        while (
            self.average_count > max(self.controls.average_beats, 1)
            or self.average_sum_ms > MINUTE_MS
        ):
            self.average_sum_ms -= self._entry(self.average_count) >> 2
            self.average_count -= 1
        while self.minute_sum_ms > MINUTE_MS or self.minute_count == _RING_LENGTH:
            self.minute_sum_ms -= self._entry(self.minute_count) >> 2
            self.minute_count -= 1
            self.minute_is_full = True
        while self.variability_count > min(max(self.controls.variability_beats, 1), 256):
            oldest = self._entry(self.variability_count)
            self.variability_count -= 1
            if oldest & _NORMAL:
                self._count_normal(oldest >> 2, -1)
                following = self._entry(self.variability_count)
                if following & _FOLLOWS_NORMAL:
                    self._count_difference((following >> 2) - (oldest >> 2), -1)

    def _count_normal(self, interval_ms: int, direction: int) -> None:
        offset_ms = interval_ms - _MIDDLE_MS
        squared = square(offset_ms)
        self.normal_count += direction
        self.normal_sum_ms += interval_ms if direction > 0 else -interval_ms
        self.normal_squares += squared if direction > 0 else -squared

    def _count_difference(self, difference_ms: int, direction: int) -> None:
        squared = square(difference_ms)
        self.difference_count += direction
        self.difference_squares += squared if direction > 0 else -squared
        if squared > PNN_MS * PNN_MS:
            self.large_differences += direction

    def _knows_variability(self) -> bool:
        return self.difference_count >= _MIN_DIFFERENCES

    def _read_variability(self) -> None:
        count = self.normal_count
        mean_ms = divide_rounded(self.normal_sum_ms, count)
        # The squares about the rounded mean, less the little that the rounding adds.
        offset_ms = mean_ms - _MIDDLE_MS
        rest_ms = self.normal_sum_ms - multiply(mean_ms, count)
        shift = multiply(offset_ms, count) + 2 * rest_ms
        squares = self.normal_squares - multiply(-shift if offset_ms < 0 else shift, abs(offset_ms))
        squares -= square(rest_ms) // count
        self.rmssd_ms = self._root_of_mean(self.difference_squares, self.difference_count)
        self.vitals.mean_nn_ms = mean_ms
        self.vitals.sdnn_ms = self._root_of_mean(squares, count - 1)
        self.vitals.rmssd_ms = self.rmssd_ms
        self.vitals.pnn50_percent = divide_rounded(
            100 * self.large_differences, self.difference_count
        )

    def _root_of_mean(self, total: int, count: int) -> int:
        """Rounded to the nearest."""
        return (isqrt(divide_rounded(total, count) << 2) + 1) >> 1
