"""Measures how unforeseeable each RR interval is, and how much it looks like an ectopic beat's."""

from dataclasses import dataclass, field

from pulsegate.design.language.arithmetic import clamp, log2
from pulsegate.design.language.program import Part
from pulsegate.design.programs.atrial.tuning import WEIGHT_SHIFT, IntervalTuning
from pulsegate.design.programs.heart import SLOWEST_INTERVAL_MS

_RING_LENGTH = 32
_MEAN_INTERVALS = 12
# Bigeminy, trigeminy and quadrigeminy repeat within this many intervals.
_REPEAT_INTERVALS = 4
_NEAR_PAIRS, _FAR_PAIRS = 8, 24
_KEPT_INTERVALS = _FAR_PAIRS + 2

# Shares of the mean interval are in 1024ths.
_WHOLE_SHIFT = 10
_WHOLE = 1 << _WHOLE_SHIFT
# A smaller distance is the jitter of a beat's time, or the sinus node's own.
_JITTER_MS, _JITTER_SHARE = 4, _WHOLE // 64
# A larger one says no more: an ectopic or missed beat must not outweigh its regular neighbours.
_MAX_DISTANCE = _WHOLE // 4
_LOG_MID_DISTANCE = log2(_WHOLE // 16)
_SHORT_SHARE, _LONG_SHARE = _WHOLE * 8 // 10, _WHOLE * 11 // 10
_REBOUND = 256


@dataclass
class Irregularity(Part):
    """Scores an interval by a weighted sum of ten measures, all relative to the mean interval.

    Five are distances, as log2 in 1/256 octave. In AF all of them are large at once:

    - ``rise`` and ``fall``: from the interval before. Sinus arrhythmia moves in small steps.
    - ``repeat``: from the nearest of the last four, which is small in bigeminy and trigeminy.
    - ``near_pair`` and ``far_pair``: of the last two intervals from the nearest such pair among
      the last 8, and 24, as in sample entropy. An ectopic focus repeats its coupling interval.

    The others discount ectopic, missed and extra beats:

    - ``spread``: the distance from the mean. ``short`` and ``long``: how far the interval lies
      below 80 % or above 110 % of it.
    - ``rebound``: the interval before was premature, and this one makes up for it.

    ``novelty`` is how many of the 24 pairs are still to come: with few, none is near.
    """

    tuning: IntervalTuning
    ring_ms: list[int] = field(default_factory=lambda: [0] * _RING_LENGTH)
    head: int = 0
    count: int = 0
    mean_ms: int = 0
    # The reciprocal of the mean, which spares each measure a division.
    scale: int = 0

    def forget(self) -> None:
        self.count = 0

    def add(self, interval_ms: int) -> None:
        self.head = (self.head + 1) & (_RING_LENGTH - 1)
        self.ring_ms[self.head] = interval_ms
        self.count = min(self.count + 1, _KEPT_INTERVALS)
        count = min(self.count, _MEAN_INTERVALS)
        sum_ms = 0
        for back in range(count):
            sum_ms += self._interval_ms(back)
        self.mean_ms = sum_ms // count
        self.scale = (_WHOLE << _WHOLE_SHIFT) // self.mean_ms

    def can_score(self) -> bool:
        return self.count > _REPEAT_INTERVALS

    def score(self) -> int:
        """The newest interval's log odds of AF."""
        newest_ms = self._interval_ms(0)
        last_ms = self._interval_ms(1)
        earlier_ms = self._interval_ms(2)
        share = self._share(newest_ms)
        total = self._score_recurrence(newest_ms, last_ms)
        total += self._distance(newest_ms - last_ms) * self.tuning.rise_weight
        total += self._distance(last_ms - newest_ms) * self.tuning.fall_weight
        total += min(abs(share - _WHOLE), _WHOLE >> 1) * self.tuning.spread_weight
        total += max(_SHORT_SHARE - share, 0) * self.tuning.short_weight
        total += clamp(share - _LONG_SHARE, 0, _WHOLE) * self.tuning.long_weight
        total += ((_KEPT_INTERVALS - self.count) << 4) * self.tuning.novelty_weight
        if last_ms < earlier_ms - (self.mean_ms >> 3) and newest_ms > earlier_ms:
            total += _REBOUND * self.tuning.rebound_weight
        return (total >> WEIGHT_SHIFT) + self.tuning.bias

    def _score_recurrence(self, newest_ms: int, last_ms: int) -> int:
        repeat_ms = near_pair_ms = far_pair_ms = SLOWEST_INTERVAL_MS
        for back in range(1, self.count):
            apart_ms = abs(newest_ms - self._interval_ms(back))
            if back <= _REPEAT_INTERVALS:
                repeat_ms = min(repeat_ms, apart_ms)
            if back + 1 < self.count:
                apart_ms = max(apart_ms, abs(last_ms - self._interval_ms(back + 1)))
                far_pair_ms = min(far_pair_ms, apart_ms)
            if back <= _NEAR_PAIRS:
                near_pair_ms = far_pair_ms
        total = self._distance(repeat_ms) * self.tuning.repeat_weight
        total += self._distance(near_pair_ms) * self.tuning.near_pair_weight
        return total + self._distance(far_pair_ms) * self.tuning.far_pair_weight

    def _interval_ms(self, back: int) -> int:
        return self.ring_ms[(self.head - back) & (_RING_LENGTH - 1)]

    def _share(self, duration_ms: int) -> int:
        return (duration_ms * self.scale) >> _WHOLE_SHIFT

    def _distance(self, apart_ms: int) -> int:
        """A negative distance counts as none."""
        share = min(self._share(max(apart_ms, 0) + _JITTER_MS), _MAX_DISTANCE)
        return log2(share + _JITTER_SHARE) - _LOG_MID_DISTANCE
