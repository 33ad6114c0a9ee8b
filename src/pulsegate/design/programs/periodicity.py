"""The rate from a window's autocorrelation."""

from dataclasses import dataclass

from pulsegate.design.dsp.rates import LAG_BITS, LAGS, POINTS, WAVE_BITS
from pulsegate.design.programs.arithmetic import divide_rounded, log2, multiply
from pulsegate.design.programs.language import History
from pulsegate.design.programs.tracking import (
    FRACTION_BITS,
    HALF,
    ONE,
    Strengths,
    Tracking,
    is_near,
    vertex,
)
from pulsegate.design.streams.payloads import Payload, bit_field
from pulsegate.design.streams.windowed import BPM_FRACTION_BITS

_STRENGTHS = Strengths(sure=round(0.5 * ONE), clear=round(0.3 * ONE), weak=round(0.18 * ONE))
# Twice the period correlates about as well as the period, so each octave of lag costs this much.
_OCTAVE_COST = round(0.19 * ONE)
_PULSE_CREDIT = round(0.14 * ONE)
# An edge marks a cycle from this size, in eighths of the mean size.
_EDGE_8THS = 11
# Bounds the time that a window takes.
_MAX_OFFERS = 8
_MAX_CYCLES = POINTS // 2


@dataclass
class PeriodScale(Payload):
    """A rate in 16ths of a bpm, times its period in 256ths of a point."""

    rate_times_period: int = bit_field(23)


def period_scale(point_hz: float) -> PeriodScale:
    return PeriodScale(round(60 * point_hz * (ONE << BPM_FRACTION_BITS)))


class Periodicity(Tracking):
    def __init__(self) -> None:
        super().__init__(_STRENGTHS)
        self.controls = PeriodScale()
        self.lags = History(LAG_BITS)
        self.wave = History(WAVE_BITS)
        self.cycles = [0] * _MAX_CYCLES
        self.credit = 0

    def step(self) -> None:
        # An irregular pulse correlates poorly, but unlike noise it has one side steeper.
        is_pulse = self.i.steady and abs(self.i.skew) > self.i.level >> 3
        self.credit = _PULSE_CREDIT if is_pulse else 0
        self._read_rate()

    def _offer_peaks(self) -> None:
        # A drift correlates at every lag; a rhythm has a trough before its peak.
        has_dipped = False
        highest = offers = 0
        for lag in range(1, LAGS - 1):
            height = self.lags[lag]
            if height <= 0:
                has_dipped = True
            elif has_dipped and height > self.lags[lag - 1] and height >= self.lags[lag + 1]:
                # A peak that is both later and lower than another cannot be the best.
                is_wanted = height > highest or is_near(lag << FRACTION_BITS, self.track)
                if is_wanted and offers < _MAX_OFFERS:
                    highest = max(highest, height)
                    offers += 1
                    place = self._peak(lag)
                    cost = log2(place) * _OCTAVE_COST >> FRACTION_BITS
                    self._offer(place, self._strength(place) - cost)

    def _peak(self, lag: int) -> int:
        return (lag << FRACTION_BITS) + vertex(
            self.lags[lag - 1], self.lags[lag], self.lags[lag + 1]
        )

    def _strength(self, place: int) -> int:
        lag = (place + HALF) >> FRACTION_BITS
        # A peak that falls between two lags is higher than either.
        height = self.lags[lag] + (abs(self.lags[lag + 1] - self.lags[lag - 1]) >> 3)
        return (max(height, 0) << FRACTION_BITS) // max(self.lags[0], 1) + self.credit

    def _rate(self, place: int) -> int:
        return divide_rounded(self.controls.rate_times_period, place)

    def _refined_rate(self, place: int) -> int:
        period = self._refined_period(place)
        if self.i.steady:
            period = self._mean_period(period)
        return self._rate(period)

    def _refined_period(self, period: int) -> int:
        """The peak at several periods places one period that many times as finely."""
        multiple = 1
        while multiply(period, multiple << 1) < (LAGS - 3) << FRACTION_BITS:
            multiple <<= 1
            lag = (multiply(period, multiple) + HALF) >> FRACTION_BITS
            if self.lags[lag + 1] > self.lags[lag]:
                lag += 1
            elif self.lags[lag - 1] > self.lags[lag]:
                lag -= 1
            if self.lags[lag] < max(max(self.lags[lag - 1], self.lags[lag + 1]), self.lags[0] >> 3):
                return period
            period = self._peak(lag) // multiple
        return period

    def _mean_period(self, period: int) -> int:
        """The peak lies at the commonest interval. Counting cycles of about it gives their mean."""
        half = (period + ONE + HALF) >> (FRACTION_BITS + 1)
        last = self._mark_cycles(half) - 1
        if last < 3:
            return period
        # A mark near an edge may be the lesser wave of a beat that lies outside.
        first = 1 if self.cycles[0] < half else 0
        if self.cycles[last] >= POINTS - half:
            last -= 1
        count = 0
        for mark in range(first, last):
            gap = ((self.cycles[mark + 1] - self.cycles[mark]) << FRACTION_BITS) - period
            count += 1
            while gap > period >> 1:
                gap -= period
                count += 1
        # With many beats unmarked, the peak is the better guess.
        if (last - first) * 3 < count << 1:
            return period
        return (self._top(self.cycles[last]) - self._top(self.cycles[first])) // count

    def _mark_cycles(self, spacing: int) -> int:
        """Note each steep edge that has no steeper one within ``spacing``; return how many."""
        least = self.i.level * _EDGE_8THS >> 3
        count = steepest = 0
        before = self._slope(0)
        for point in range(1, POINTS - 1):
            slope = -self.wave[point] if self.i.skew >= 0 else self.wave[point]
            if slope > least and slope > before and slope >= self._slope(point + 1):
                if count == 0 or point - self.cycles[count - 1] >= spacing:
                    self.cycles[count] = point
                    steepest = slope
                    count += 1
                elif slope > steepest:
                    self.cycles[count - 1] = point
                    steepest = slope
            before = slope
        return count

    def _slope(self, point: int) -> int:
        return -self.wave[point] if self.i.skew >= 0 else self.wave[point]

    def _top(self, point: int) -> int:
        offset = vertex(self._slope(point - 1), self._slope(point), self._slope(point + 1))
        return (point << FRACTION_BITS) + offset
