"""Maps the count of a sensor's samples to the board's clock."""

from bisect import bisect_right
from collections import deque
from statistics import fmean, linear_regression

# Enough points to even out their jitter, and few enough to follow a change of rate.
_POINTS_FITTED = 8
_SHORTEST_FIT_S = 0.5
# A point this far off the line means that the sensor has stalled or changed its rate.
_LARGEST_JITTER_S = 0.1
_STEERING_S = 1.0
_LARGEST_STEERING = 0.1
# About two minutes' worth. A reading is far younger than that.
_MAX_KNOTS = 128


class ClockMap:
    """A rising, piecewise linear map from sample periods to seconds.

    It follows the least-squares line through the latest points. A time that it has given never
    changes, so it steers towards a new line over the next second, by at most 10 % of the rate. If
    that is too slow it jumps, but only forwards.
    """

    def __init__(self, rate_hz: float, period: int, clock_s: float) -> None:
        self._nominal_s = self._period_s = 1 / rate_hz
        self._points = deque([(period, clock_s)], maxlen=_POINTS_FITTED)
        self._knots: list[tuple[float, float]] = [(period, clock_s)]
        self._given: float | None = None

    def time_s(self, period: float) -> float:
        """The time of a sample period, which may have a fraction."""
        self._given = period if self._given is None else max(self._given, period)
        return self._at(period)

    def add(self, period: int, clock_s: float) -> None:
        """Take the news that this sample period came at this time."""
        if len(self._points) > 1 and abs(self._fitted(period) - clock_s) > _LARGEST_JITTER_S:
            self._points.clear()
        self._points.append((period, clock_s))
        periods, times_s = zip(*self._points, strict=True)
        if (periods[-1] - periods[0]) * self._nominal_s >= _SHORTEST_FIT_S:
            slope_s = linear_regression(periods, times_s).slope
            self._steer(period, min(max(slope_s, self._nominal_s / 2), self._nominal_s * 2))
        else:
            self._steer(period, self._period_s)

    def _steer(self, period: int, period_s: float) -> None:
        if self._given is None:
            self._period_s = period_s
            self._knots = [(period, self._fitted(period))]
            return
        start, start_s = self._given, self._at(self._given)
        self._period_s = period_s
        knots = [knot for knot in self._knots[-_MAX_KNOTS:] if knot[0] <= start]
        knots.append((start, start_s))
        behind_s = self._fitted(start) - start_s
        span_s = max(period - start, 0) * period_s + _STEERING_S
        if behind_s > _LARGEST_STEERING * span_s:
            end = start
        else:
            end = start + max(span_s, -behind_s / _LARGEST_STEERING) / period_s
        self._knots = [*knots, (end, self._fitted(end))]

    def _fitted(self, period: float) -> float:
        periods, times_s = zip(*self._points, strict=True)
        return fmean(times_s) + (period - fmean(periods)) * self._period_s

    def _at(self, period: float) -> float:
        after = bisect_right(self._knots, period, key=lambda knot: knot[0])
        start, start_s = self._knots[max(after - 1, 0)]
        if not 0 < after < len(self._knots):
            return start_s + (period - start) * (self._period_s if after else self._nominal_s)
        end, end_s = self._knots[after]
        return start_s + (period - start) * (end_s - start_s) / (end - start)
