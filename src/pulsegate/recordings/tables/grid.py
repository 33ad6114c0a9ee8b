"""Lay the rows of a table on an even grid of time."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from pulsegate.recordings.contents import (
    CHUNK_SAMPLES,
    Samples,
    check_gap_total,
    missing_samples,
    spans,
)

ReadRows = Callable[[int, int], Samples]


@dataclass(frozen=True)
class Grid:
    """A table whose rows are evenly spaced samples.

    ``gaps`` maps a row's index to the number of samples that were lost before it.
    """

    row_count: int
    rate_hz: float | None
    gaps: dict[int, int] = field(default_factory=dict)
    notices: tuple[str, ...] = ()

    def chunks(self, read: ReadRows) -> Iterator[Samples]:
        """Yield one column's samples, with a NaN for each that was lost."""
        for first, last in pairwise([0, *self.gaps, self.row_count]):
            yield from missing_samples(self.gaps.get(first, 0))
            yield from (read(start, stop) for start, stop in spans(first, last))


@dataclass(frozen=True, kw_only=True)
class InterpolatedGrid(Grid):
    """A table with unevenly spaced rows, interpolated linearly to ``rate_hz``.

    Samples between rows that are more than ``longest_step_s`` apart are NaN.
    """

    rate_hz: float
    read_times_s: ReadRows
    longest_step_s: float

    def chunks(self, read: ReadRows) -> Iterator[Samples]:
        origin_s = latest_s = float(self.read_times_s(0, 1)[0])
        done = 0
        for start, stop in spans(0, self.row_count):
            start = max(0, start - 1)
            times_s = np.maximum.accumulate(self.read_times_s(start, stop).clip(latest_s))
            latest_s, values = times_s[-1], read(start, stop)
            due = int((latest_s - origin_s) * self.rate_hz + 1e-6) + 1
            for first, last in spans(done, due):
                grid_s = origin_s + np.arange(first, last) / self.rate_hz
                after = np.searchsorted(times_s, grid_s - 1e-9).clip(0, len(times_s) - 1)
                in_gap = times_s[after] - times_s[(after - 1).clip(0)] > self.longest_step_s
                in_gap &= times_s[after] - grid_s > 1e-9
                yield np.where(in_gap, np.nan, np.interp(grid_s, times_s, values))
            done = due


def counter_gaps(read: ReadRows, row_count: int) -> dict[int, int]:
    """Return the samples lost before each row at which a sample counter skips."""
    opening = read(0, min(row_count, CHUNK_SAMPLES))
    wraps = np.count_nonzero(np.diff(opening) < 0) > 1
    period = np.nanmax(opening) - np.nanmin(opening) + 1
    gaps: dict[int, int] = {}
    for start, stop in spans(1, row_count):
        steps = np.diff(read(start - 1, stop))
        lost = (steps % period if wraps else steps) - 1
        gaps |= {start + int(row): int(lost[row]) for row in np.flatnonzero(lost >= 1)}
    check_gap_total(sum(gaps.values()))
    return gaps
