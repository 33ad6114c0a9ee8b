"""Time-domain heart rate variability, and the stress level made from it."""

from dataclasses import dataclass
from math import isqrt

from pulsegate.design.language.arithmetic import divide_rounded, multiply
from pulsegate.design.language.program import Part
from pulsegate.design.programs.heart import PNN_MS
from pulsegate.design.programs.rhythm.ring import FLAG_BITS, FOLLOWS_NN, IS_NN, IntervalRing
from pulsegate.design.streams.payloads import RhythmControls
from pulsegate.design.wire.heart import Vitals

# Intervals are squared as distances from mid-range, so that this many of them fit in a word.
_MAX_INTERVALS = 256
_MIDDLE_MS = 1600
_MIN_DIFFERENCES = 3


def square(value: int) -> int:
    return multiply(abs(value), abs(value))


def root_of_mean(total: int, count: int) -> int:
    """``sqrt(total / count)``, rounded to the nearest."""
    return (isqrt(divide_rounded(total, count) << 2) + 1) >> 1


@dataclass
class Variability(Part):
    """Mean NN, SDNN, RMSSD and pNN50 of the last ``variability_beats`` intervals.

    Only NN intervals count, and only differences between two that follow each other. All are kept
    as running sums: an interval is added when it enters the window and taken off when it leaves.
    """

    controls: RhythmControls
    vitals: Vitals
    ring: IntervalRing
    # All intervals in the window, NN or not.
    count: int = 0
    nn_count: int = 0
    nn_sum_ms: int = 0
    nn_squares: int = 0
    difference_count: int = 0
    difference_squares: int = 0
    large_differences: int = 0

    def clear(self) -> None:
        self.count = self.nn_count = self.nn_sum_ms = self.nn_squares = 0
        self.difference_count = self.difference_squares = self.large_differences = 0

    def add(self, interval_ms: int, is_nn: bool, follows_nn: bool) -> None:
        """Take in the interval that was just pushed on the ring, and drop the oldest."""
        if is_nn:
            self._count_nn(interval_ms, 1)
            if follows_nn:
                self._count_difference(interval_ms - (self.ring.entry(2) >> FLAG_BITS), 1)
        self.count += 1
        while self.count > min(max(self.controls.variability_beats, 1), _MAX_INTERVALS):
            oldest = self.ring.entry(self.count)
            self.count -= 1
            if oldest & IS_NN:
                self._count_nn(oldest >> FLAG_BITS, -1)
                following = self.ring.entry(self.count)
                if following & FOLLOWS_NN:
                    self._count_difference((following >> FLAG_BITS) - (oldest >> FLAG_BITS), -1)

    def _count_nn(self, interval_ms: int, direction: int) -> None:
        squared = square(interval_ms - _MIDDLE_MS)
        self.nn_count += direction
        self.nn_sum_ms += interval_ms if direction > 0 else -interval_ms
        self.nn_squares += squared if direction > 0 else -squared

    def _count_difference(self, difference_ms: int, direction: int) -> None:
        squared = square(difference_ms)
        self.difference_count += direction
        self.difference_squares += squared if direction > 0 else -squared
        if squared > PNN_MS * PNN_MS:
            self.large_differences += direction

    def is_known(self) -> bool:
        return self.difference_count >= _MIN_DIFFERENCES

    def update_vitals(self, average_bpm: int) -> None:
        """Set the readings, which must be known. SDNN is the sample standard deviation."""
        count = self.nn_count
        mean_ms = divide_rounded(self.nn_sum_ms, count)
        # The squares about the rounded mean, less the little that the rounding adds.
        offset_ms = mean_ms - _MIDDLE_MS
        rest_ms = self.nn_sum_ms - multiply(mean_ms, count)
        shift = multiply(offset_ms, count) + 2 * rest_ms
        squares = self.nn_squares - multiply(-shift if offset_ms < 0 else shift, abs(offset_ms))
        squares -= square(rest_ms) // count
        rmssd_ms = root_of_mean(self.difference_squares, self.difference_count)
        self.vitals.rmssd_ms = rmssd_ms
        self.vitals.mean_nn_ms = mean_ms
        self.vitals.sdnn_ms = root_of_mean(squares, count - 1)
        self.vitals.pnn50_percent = divide_rounded(
            100 * self.large_differences, self.difference_count
        )
        self.vitals.stress = self._stress(average_bpm, rmssd_ms)

    def _stress(self, bpm: int, rmssd_ms: int) -> int:
        """A point each for a raised rate and a low RMSSD; 3 if both pass their stricter limits."""
        if bpm >= self.controls.stress_high_bpm and rmssd_ms <= self.controls.stress_high_rmssd_ms:
            return 3
        level = 1 if bpm >= self.controls.stress_raised_bpm else 0
        return level + 1 if rmssd_ms <= self.controls.stress_raised_rmssd_ms else level
