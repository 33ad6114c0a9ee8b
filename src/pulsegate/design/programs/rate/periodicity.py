"""The rate from a window's autocorrelation."""

from dataclasses import dataclass, field

from pulsegate.design.dsp.rates import LAGS, WindowSummary
from pulsegate.design.language.arithmetic import divide_rounded, log2, multiply
from pulsegate.design.language.program import Part, RingBuffer
from pulsegate.design.programs.rate.cycles import CycleCounter
from pulsegate.design.programs.rate.peaks import (
    FRACTION_BITS,
    HALF,
    ONE,
    Shortlist,
    is_near,
    vertex,
)
from pulsegate.design.programs.rate.tracking import Strengths
from pulsegate.design.streams.payloads import Payload, bit_field
from pulsegate.design.wire.windowed import BPM_FRACTION_BITS

STRENGTHS = Strengths(sure=round(0.5 * ONE), clear=round(0.3 * ONE), weak=round(0.18 * ONE))

# Twice the period correlates about as well as the period, so each octave of lag costs this much.
_OCTAVE_COST = round(0.19 * ONE)
_PULSE_CREDIT = round(0.14 * ONE)
# Bounds the time that a window takes.
_MAX_OFFERS = 8


@dataclass
class PeriodScale(Payload):
    """A rate in 16ths of a bpm, times its period in 256ths of a point."""

    rate_times_period: int = bit_field(23)


def period_scale(point_hz: float) -> PeriodScale:
    return PeriodScale(round(60 * point_hz * (ONE << BPM_FRACTION_BITS)))


@dataclass
class Periodicity(Part):
    """Scores each peak of the autocorrelation by its share of lag 0, less a cost for a long lag."""

    i: WindowSummary
    controls: PeriodScale
    lags: RingBuffer
    cycles: CycleCounter
    shortlist: Shortlist = field(default_factory=Shortlist)
    # What is added to every strength in this window.
    credit: int = 0

    def judge_shape(self) -> None:
        """Call this first for each window.

        An irregular pulse correlates poorly, but unlike noise it has one edge steeper than the
        other. A window with such skewed slopes gets a credit.
        """
        is_pulse = self.i.is_stationary and abs(self.i.skew) > self.i.level >> 3
        self.credit = _PULSE_CREDIT if is_pulse else 0

    def offer_peaks(self, track: int) -> None:
        # A drift correlates at every lag; a rhythm has a trough before its peak.
        has_dipped = False
        highest = offers = 0
        for lag in range(1, LAGS - 1):
            value = self.lags[lag]
            if value <= 0:
                has_dipped = True
            elif has_dipped and value > self.lags[lag - 1] and value >= self.lags[lag + 1]:
                # A peak that is both later and lower than another cannot be the best.
                is_wanted = value > highest or is_near(lag << FRACTION_BITS, track)
                if is_wanted and offers < _MAX_OFFERS:
                    highest = max(highest, value)
                    offers += 1
                    place = self._peak(lag)
                    cost = log2(place) * _OCTAVE_COST >> FRACTION_BITS
                    self.shortlist.offer(place, self.strength(place) - cost, track)

    def _peak(self, lag: int) -> int:
        return (lag << FRACTION_BITS) + vertex(
            self.lags[lag - 1], self.lags[lag], self.lags[lag + 1]
        )

    def strength(self, place: int) -> int:
        lag = (place + HALF) >> FRACTION_BITS
        # A peak that falls between two lags is higher than either.
        value = self.lags[lag] + (abs(self.lags[lag + 1] - self.lags[lag - 1]) >> 3)
        return (max(value, 0) << FRACTION_BITS) // max(self.lags[0], 1) + self.credit

    def rate(self, place: int) -> int:
        return divide_rounded(self.controls.rate_times_period, place)

    def refined_rate(self, place: int) -> int:
        period = self._refined_period(place)
        if self.i.is_stationary:
            period = self.cycles.mean_period(period)
        return self.rate(period)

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
