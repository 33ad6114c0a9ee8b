"""Counts the beats of a window, once their period is roughly known."""

from dataclasses import dataclass, field

from pulsegate.design.dsp.rates import POINTS, WindowSummary
from pulsegate.design.language.program import Part, RingBuffer
from pulsegate.design.programs.rate.peaks import FRACTION_BITS, HALF, ONE, vertex

# An edge marks a cycle from this slope, in eighths of the mean size of the slopes.
_EDGE_8THS = 11


@dataclass
class CycleCounter(Part):
    """Marks the steepest edge of each cycle. ``wave`` holds the window's slopes."""

    i: WindowSummary
    wave: RingBuffer
    marks: list[int] = field(default_factory=lambda: [0] * (POINTS // 2))

    def mean_period(self, period: int) -> int:
        """The mean interval from the first mark to the last, in 256ths of a point.

        ``period`` is the autocorrelation's peak, which lies at the commonest interval instead. It
        says how many cycles a long wait between two marks hides.
        """
        half = (period + ONE + HALF) >> (FRACTION_BITS + 1)
        last = self._mark_cycles(half) - 1
        if last < 3:
            return period
        # A mark near an edge may be the lesser wave of a beat that lies outside.
        first = 1 if self.marks[0] < half else 0
        if self.marks[last] >= POINTS - half:
            last -= 1
        count = 0
        for mark in range(first, last):
            gap = ((self.marks[mark + 1] - self.marks[mark]) << FRACTION_BITS) - period
            count += 1
            while gap > period >> 1:
                gap -= period
                count += 1
        # With many beats unmarked, the peak is the better guess.
        if (last - first) * 3 < count << 1:
            return period
        return (self._top(self.marks[last]) - self._top(self.marks[first])) // count

    def _mark_cycles(self, spacing: int) -> int:
        """Note each steep edge that has no steeper one within ``spacing``; return how many."""
        threshold = self.i.level * _EDGE_8THS >> 3
        count = steepest = 0
        before = self._slope(0)
        for point in range(1, POINTS - 1):
            slope = -self.wave[point] if self.i.skew >= 0 else self.wave[point]
            if slope > threshold and slope > before and slope >= self._slope(point + 1):
                if count == 0 or point - self.marks[count - 1] >= spacing:
                    self.marks[count] = point
                    steepest = slope
                    count += 1
                elif slope > steepest:
                    self.marks[count - 1] = point
                    steepest = slope
            before = slope
        return count

    def _slope(self, point: int) -> int:
        return -self.wave[point] if self.i.skew >= 0 else self.wave[point]

    def _top(self, point: int) -> int:
        offset = vertex(self._slope(point - 1), self._slope(point), self._slope(point + 1))
        return (point << FRACTION_BITS) + offset
