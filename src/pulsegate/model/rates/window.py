"""Twin of the window. Every array has a row for each window."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike

from pulsegate.design.dsp.rates import (
    DEAD_RED_OCTAVES,
    LEVEL_SHIFT,
    POINT_SHIFT,
    POINTS,
    QUARTER_POINTS,
    RATE_FRACTION_BITS,
    RIPPLE_SHIFT,
    WAVE_BITS,
    WindowPlan,
    WindowSummary,
)
from pulsegate.design.streams.payloads import TIME_BITS, Status
from pulsegate.model.sequencer import Rows

_BATCH_WINDOWS = 256


class WindowBatch(NamedTuple):
    """Prepared windows, a row for each.

    ``summaries`` has the fields of :class:`WindowSummary`. ``wave`` has the 256 points, and
    ``clipped`` the same after limiting to their mean absolute value and centring on 0.
    """

    summaries: Rows
    wave: Rows
    clipped: Rows

    @property
    def ends(self) -> Rows:
        """How many points precede each summary."""
        return POINTS * np.arange(1, len(self.summaries) + 1)


class Window:
    """Buffer the latest samples, and for each second prepare 256 points and their statistics.

    The window is detrended, normalised and averaged down. The points are its smoothed slope, which
    suppresses breathing and drift. A window with an absent sample counts as all 0.
    """

    def __init__(self, plan: WindowPlan) -> None:
        self._plan = plan
        self._recent = np.zeros((3, plan.samples), np.int64)
        self._recent[1] = Status.MISSING
        self._count = 0

    def process(
        self, values: ArrayLike, statuses: ArrayLike, red: ArrayLike
    ) -> Iterator[WindowBatch]:
        """Take a chunk of samples; yield, in batches, a window for each second that ends in it."""
        plan, before = self._plan, self._count
        joined = np.hstack((self._recent, np.array([values, statuses, red], np.int64)))
        self._recent = joined[:, -plan.samples :].copy()
        self._count += joined.shape[1] - plan.samples
        first, last = ((n << RATE_FRACTION_BITS) // plan.second for n in (before, self._count))
        views = sliding_window_view(joined, plan.samples, axis=1)
        for start in range(first, last, _BATCH_WINDOWS):
            seconds = np.arange(start, min(start + _BATCH_WINDOWS, last)) + 1
            ends = -(-seconds * plan.second >> RATE_FRACTION_BITS)
            yield self._prepare(seconds, *views[:, ends - before])

    def _prepare(self, seconds: Rows, values: Rows, statuses: Rows, red: Rows) -> WindowBatch:
        plan = self._plan
        is_whole = ~statuses.any(axis=1, keepdims=True)
        values, red = values * is_whole, red * is_whole
        scaled, total, shift = _scaled(_detrended(values, plan.shift))
        scaled_red, red_total, red_shift = (
            _scaled(_detrended(red, plan.shift)) if red.any() else (red, 0 * total, 0 * shift)
        )

        points = scaled.reshape(len(scaled), POINTS, -1).sum(axis=2) >> (plan.shift - POINT_SHIFT)
        slopes = np.diff(points, prepend=points[:, :1])
        for point in range(1, POINTS):
            slopes[:, point] += slopes[:, point - 1] >> 1
        wave, slope_total, slope_shift = _scaled(slopes)
        level = slope_total << (LEVEL_SHIFT - POINT_SHIFT) >> slope_shift
        clipped = wave.clip(-level[:, None], level[:, None])
        mean = clipped.sum(axis=1) >> POINT_SHIFT
        quietest = np.abs(slopes).reshape(len(slopes), -1, QUARTER_POINTS).sum(axis=2).min(axis=1)

        ripple = values.sum(axis=1) >> RIPPLE_SHIFT if plan.is_envelope else 0
        fields = {
            "time_ms": 1000 * seconds % (1 << TIME_BITS),
            "usable": (total >= plan.flat_total) & (total >= ripple),
            "has_red": (red_total >= plan.flat_total) & (shift < red_shift + DEAD_RED_OCTAVES),
            "value_square": (scaled * scaled).sum(axis=1) >> plan.shift,
            "red_square": (scaled_red * scaled_red).sum(axis=1) >> plan.shift,
            "product": (scaled * scaled_red).sum(axis=1) >> plan.shift,
            "shift": shift,
            "level": level,
            "is_burst_free": quietest >= slope_total >> 3,
            "is_stationary": quietest >= (slope_total >> 3) + (slope_total >> 4),
            "skew": mean,
        }
        summaries = np.column_stack([fields[field.name] for field in WindowSummary.layout()])
        return WindowBatch(summaries, wave, clipped - mean[:, None])


def _detrended(values: Rows, shift: int) -> Rows:
    """Subtract from each row of ``2**shift`` samples its least-squares line, in fixed point."""
    count = 1 << shift
    total = values.sum(axis=1, keepdims=True)
    moment = (values * (2 * np.arange(count) - (count - 1))).sum(axis=1, keepdims=True)
    slope = 3 * moment >> (2 * shift - 1)
    line: Rows = total - (slope * (count - 1) >> 1) + slope * np.arange(count)
    return values - (line >> shift)


def _scaled(values: Rows) -> tuple[Rows, Rows, Rows]:
    """Normalise each row by a shift, to a mean absolute value of 1 to 2 times ``2**LEVEL_SHIFT``.

    Returns the saturated rows, each row's sum of absolute values before scaling, and its shift.
    """
    total = np.abs(values).sum(axis=1)
    shift = np.maximum(np.frexp(total // values.shape[1])[1] - 1, 0).astype(np.int64)
    limit = 1 << (WAVE_BITS - 1)
    return (values << LEVEL_SHIFT >> shift[:, None]).clip(-limit, limit - 1), total, shift
