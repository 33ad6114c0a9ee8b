"""Heart rates over a number of beats, over a minute and over 10 s, and their extremes."""

from dataclasses import dataclass

from pulsegate.design.language.arithmetic import clamp, divide_rounded, multiply
from pulsegate.design.language.program import Part
from pulsegate.design.programs.heart import FASTEST_BPM, MINUTE_MS, SLOWEST_BPM
from pulsegate.design.programs.rhythm.ring import FLAG_BITS, RING_LENGTH, IntervalRing
from pulsegate.design.streams.payloads import RhythmControls
from pulsegate.design.wire.heart import Trend, Vitals

MIN_AVERAGE_INTERVALS = 3

_COUNT_WINDOW_MS = 10_000
_MAX_COUNT = 63
_SLOW_INTERVAL_MS = 1200
_PROMPT_INTERVALS = 4


def rate_bpm(intervals: int, total_ms: int) -> int:
    """The rate of so many intervals in so much time, rounded, and held to the range of a heart."""
    bpm = divide_rounded(multiply(MINUTE_MS, intervals), total_ms)
    return clamp(bpm, SLOWEST_BPM, FASTEST_BPM)


@dataclass
class AverageRate(Part):
    """The rate of the last ``average_beats`` intervals, or of as many as fit in a minute."""

    controls: RhythmControls
    vitals: Vitals
    ring: IntervalRing
    count: int = 0
    sum_ms: int = 0
    bpm: int = 0

    def clear(self) -> None:
        self.count = self.sum_ms = 0

    def add(self, interval_ms: int) -> None:
        """Take in the interval that was just pushed on the ring, and drop the oldest."""
        self.count += 1
        self.sum_ms += interval_ms
        while self.count > max(self.controls.average_beats, 1) or self.sum_ms > MINUTE_MS:
            self.sum_ms -= self.ring.entry(self.count) >> FLAG_BITS
            self.count -= 1

    def update_vitals(self) -> None:
        self.bpm = rate_bpm(self.count, self.sum_ms)
        self.vitals.average_bpm = self.bpm


@dataclass
class PromptAverageRate(AverageRate):
    """After three intervals over 1,200 ms it is the rate of the last four, as on bedside monitors.

    Sixteen slow beats would take 24 s to show a fall to 40 bpm.
    """

    def update_vitals(self) -> None:
        count = self.count
        sum_ms = self.sum_ms
        if count > _PROMPT_INTERVALS and self._is_slow():
            count = _PROMPT_INTERVALS
            sum_ms = 0
            for back in range(1, _PROMPT_INTERVALS + 1):
                sum_ms += self.ring.entry(back) >> FLAG_BITS
        self.bpm = rate_bpm(count, sum_ms)
        self.vitals.average_bpm = self.bpm

    def _is_slow(self) -> bool:
        for back in range(1, _PROMPT_INTERVALS):
            if self.ring.entry(back) >> FLAG_BITS <= _SLOW_INTERVAL_MS:
                return False
        return True


@dataclass
class MinuteRate(Part):
    """The rate of the intervals of the last minute, and the average rate's trend against it."""

    controls: RhythmControls
    vitals: Vitals
    ring: IntervalRing
    count: int = 0
    sum_ms: int = 0
    is_full: bool = False

    def clear(self) -> None:
        self.count = self.sum_ms = 0
        self.is_full = False

    def add(self, interval_ms: int) -> None:
        """Take in the interval that was just pushed on the ring, and drop the oldest."""
        self.sum_ms += interval_ms
        self.count += 1
        while self.sum_ms > MINUTE_MS or self.count == RING_LENGTH:
            self.sum_ms -= self.ring.entry(self.count) >> FLAG_BITS
            self.count -= 1
            self.is_full = True

    def update_vitals(self, average_bpm: int) -> None:
        bpm = rate_bpm(self.count, self.sum_ms)
        self.vitals.minute_bpm = bpm
        if abs(average_bpm - bpm) < self.controls.trend_bpm:
            self.vitals.trend = Trend.STEADY
        else:
            self.vitals.trend = Trend.RISING if average_bpm > bpm else Trend.FALLING


@dataclass
class Extremes(Part):
    """The lowest and highest average rate since reset.

    An average of fewer than ``average_beats`` intervals stands in only until the first full one.
    """

    controls: RhythmControls
    vitals: Vitals
    min_bpm: int = 0
    max_bpm: int = 0
    are_firm: bool = False

    def update_vitals(self, average_bpm: int, intervals: int) -> None:
        is_full = intervals >= self.controls.average_beats
        if not self.are_firm:
            self.min_bpm = self.max_bpm = average_bpm
            self.are_firm = is_full
        elif is_full:
            self.min_bpm = min(self.min_bpm, average_bpm)
            self.max_bpm = max(self.max_bpm, average_bpm)
        self.vitals.min_bpm = self.min_bpm
        self.vitals.max_bpm = self.max_bpm
        self.vitals.extremes_valid = True


@dataclass
class BeatCounter(Part):
    """Counts the beats in each 10 s of unbroken good signal, as one does at the wrist."""

    vitals: Vitals
    counted_ms: int = 0
    beats: int = 0
    is_valid: bool = False

    def advance(self, elapsed_ms: int) -> None:
        self.counted_ms += elapsed_ms
        while self.counted_ms >= _COUNT_WINDOW_MS:
            self.counted_ms -= _COUNT_WINDOW_MS
            self.vitals.beats_in_10s = min(self.beats, _MAX_COUNT)
            self.beats = 0
            self.is_valid = True

    def count_beat(self) -> None:
        self.beats += 1

    def restart_window(self) -> None:
        self.counted_ms = self.beats = 0

    def invalidate(self) -> None:
        self.is_valid = False
