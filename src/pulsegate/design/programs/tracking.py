"""Follows a rate from one window to the next. A method offers the peaks to choose from."""

from dataclasses import dataclass
from math import isqrt

from pulsegate.design.dsp.rates import LEVEL_SHIFT, WindowStatistics, WindowSummary
from pulsegate.design.programs.arithmetic import multiply
from pulsegate.design.programs.heart import FASTEST_BPM
from pulsegate.design.programs.language import Program
from pulsegate.design.streams.windowed import BPM_FRACTION_BITS, RateReading

# A place is a lag or a bin, and a strength a share of the window's power; both are in 256ths.
FRACTION_BITS = 8
ONE = 1 << FRACTION_BITS
HALF = ONE // 2

_MIN_PEARSON = round(0.8 * ONE)
_FASTEST = FASTEST_BPM << BPM_FRACTION_BITS
_NO_SCORE = -(1 << 29)
# These count windows, which are a second apart.
_MEMORY = 20
_WEAK_RUN = 4
_MIN_WINS = 3
_WINS_IF_HALF = 8
# Longer than a window: skipped or alternating beats make half the rate look right for that long.
_MAX_WINS = 14


@dataclass(frozen=True)
class Strengths:
    """What it takes to start a track, to keep it alive, and to bridge a bad stretch."""

    sure: int
    clear: int
    weak: int


def vertex(before: int, top: int, after: int) -> int:
    """How far the top of a parabola lies after the highest of three points, in 256ths."""
    offset = (abs(after - before) << (FRACTION_BITS - 1)) // max(top - before + top - after, 1)
    return offset if after > before else -offset


def is_near(place: int, other: int) -> bool:
    return abs(place - other) <= (other >> 3) + (other >> 4)


class Tracking(Program):
    def __init__(self, strengths: Strengths) -> None:
        super().__init__()
        self.strengths = strengths
        self.i = WindowSummary()
        self.o = RateReading()
        self.statistics = WindowStatistics()
        # Places, or 0 for none: the best peak, and the best one near the track.
        self.best = self.near = 0
        self.best_score = self.near_score = 0
        self.track = 0
        self.windows_since_clear = 0
        self.was_valid = False
        self.rival = 0
        self.rival_wins = 0

    def _offer_peaks(self) -> None:
        raise NotImplementedError

    def _strength(self, place: int) -> int:
        raise NotImplementedError

    def _rate(self, place: int) -> int:
        """In 16ths of a bpm."""
        raise NotImplementedError

    def _refined_rate(self, place: int) -> int:
        raise NotImplementedError

    def _read_rate(self) -> None:
        self.best = self.near = 0
        self.best_score = self.near_score = _NO_SCORE
        channels_agree = self._compare_channels()
        if self.i.usable and channels_agree:
            self._offer_peaks()
        self.windows_since_clear += 1
        if self.windows_since_clear > _MEMORY:
            self.track = self.windows_since_clear = 0
        place = self._choose()
        rate = 0
        if place:
            self.track = place
            rate = self._refined_rate(place)
        self.was_valid = rate > 0 and rate <= _FASTEST
        self.o.time_ms = self.i.time_ms
        self.o.valid = self.was_valid
        self.o.bpm_16ths = rate if self.was_valid else 0
        self.send(self.o)

    def _compare_channels(self) -> bool:
        pearson = 0
        if self.i.has_red:
            both = multiply(isqrt(self.i.value_square), isqrt(self.i.red_square)) >> FRACTION_BITS
            if both:
                pearson = min(abs(self.i.product) // both, ONE)
            if self.i.product < 0:
                pearson = -pearson
        self.statistics.mean_square = self.i.value_square
        self.statistics.exponent = self.i.shift - LEVEL_SHIFT
        self.statistics.pearson_256ths = pearson
        self.send(self.statistics)
        return pearson >= _MIN_PEARSON or not self.i.has_red

    def _offer(self, place: int, score: int) -> None:
        if score > self.best_score:
            self.best = place
            self.best_score = score
        if score > self.near_score and is_near(place, self.track):
            self.near = place
            self.near_score = score

    def _choose(self) -> int:
        strength = 0
        if self.near and self.track:
            strength = self._strength(self.near)
        if self._rival_takes_over(strength):
            self.windows_since_clear = self.rival_wins = 0
            return self.best
        if strength >= self.strengths.clear:
            self.windows_since_clear = 0
            return self.near
        # Noise has weak peaks too, so one counts only as the sequel to a reading.
        if strength < self.strengths.weak or not self.was_valid:
            return 0
        return self.near if self.windows_since_clear <= _WEAK_RUN else 0

    def _rival_takes_over(self, track_strength: int) -> bool:
        """A burst of motion makes a window uneven, and then cannot win however regular it is."""
        is_sure = False
        if self.best and self.i.even and (self.best != self.near or not self.track):
            is_sure = self._strength(self.best) >= self.strengths.sure
        if not is_sure or not is_near(self.best, self.rival):
            self.rival_wins = 0
        if not is_sure:
            return False
        self.rival = self.best
        self.rival_wins += 1
        return not self.track or self.rival_wins >= self._wins_needed(track_strength)

    def _wins_needed(self, track_strength: int) -> int:
        rival_rate = self._rate(self.best)
        track_rate = self._rate(self.track)
        if track_strength < self.strengths.weak:
            is_half = self.near and is_near(rival_rate << 1, track_rate)
            return _WINS_IF_HALF if is_half else _MIN_WINS
        return _MIN_WINS if rival_rate > track_rate and self.i.steady else _MAX_WINS
