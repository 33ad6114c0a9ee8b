"""Lay one channel's rows of a capture on an even grid that starts at the capture's time 0."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import partial
from itertools import pairwise

import numpy as np

from pulsegate.errors import InputError
from pulsegate.recordings.contents import (
    CHUNK_SAMPLES,
    Channel,
    Samples,
    check_gap_total,
    missing_samples,
    spans,
)
from pulsegate.recordings.names import kind_of, short_name
from pulsegate.recordings.tables.cells import is_missing
from pulsegate.recordings.tables.grid import Grid, InterpolatedGrid, ReadRows
from pulsegate.recordings.tables.number_formats import (
    NumberFormat,
    ambiguity_notices,
    detect_formats,
)
from pulsegate.recordings.tables.splitting import Row
from pulsegate.recordings.tables.spool import Spool

_ROWS_A_BATCH = 1 << 13
# In a batch. More are a notation that would read as a gap, such as (0.25).
_MAX_DAMAGED_CELLS = 2
# A longer step is a gap, also where no row says so. Shorter ones may be a spreadsheet's rounding.
_LONGEST_STEP_PERIODS = 3.5
# How far an even grid may move a sample from its time before the samples are interpolated.
_LARGEST_SHIFT_S = 0.04
# A short gap keeps its count of samples. After a longer one, the grid finds the true time again.
_LONGEST_COUNTED_GAP_S = 1.0


@dataclass(frozen=True)
class ChannelGrid:
    """A channel's ``length`` samples: ``lead`` missing ones, its rows, and then any last gap."""

    series: dict[str, ReadRows]
    lead: int
    rows: Grid
    length: int
    notices: tuple[str, ...]

    @property
    def rate_hz(self) -> float | None:
        return self.rows.rate_hz

    def channels(self, length: int) -> list[Channel]:
        """Each series, with NaN up to ``length``."""

        def chunks(read: ReadRows) -> Iterator[Samples]:
            yield from missing_samples(count := self.lead)
            for chunk in self.rows.chunks(read):
                count += len(chunk)
                yield chunk
            yield from missing_samples(length - count)

        return [
            Channel(name, kind_of(name), partial(chunks, read), self.rate_hz)
            for name, read in self.series.items()
        ]


class ChannelRows:
    """Takes a channel's sample and gap rows in order, and keeps their numbers on disk.

    ``columns`` has the name of each of its series by its place in a row. ``stated_hz`` is the rate
    that its sensor was set to, if known; the rows' times tell the rate that it had.
    """

    def __init__(self, time_place: int, columns: dict[int, str], stated_hz: float | None) -> None:
        self.has_rows = self.is_in_gap = False
        self._places, self._names = [time_place, *columns], list(columns.values())
        self._stated_hz = stated_hz
        self._formats: list[NumberFormat] = []
        self._waiting: list[tuple[bool, Row]] = []
        self._spool = Spool(len(self._places))
        self._times_s = partial(self._spool.read, 0)
        # The numbers of the sample rows that follow a gap row.
        self._after_gaps: set[int] = set()
        self._latest_s = 0.0

    def add(self, cells: Row, *, is_gap: bool) -> None:
        self.has_rows, self.is_in_gap = True, is_gap
        self._waiting.append((is_gap, cells))
        if len(self._waiting) >= _ROWS_A_BATCH:
            self._parse()

    def on_grid(self, others: Iterable[ChannelGrid]) -> ChannelGrid:
        """Call this after the last row. It takes the rate of one of ``others``, if that fits."""
        self._parse()
        lead, grid = self._grid([each.rate_hz for each in others if each.rate_hz])
        series: dict[str, ReadRows] = {
            name: partial(self._spool.read, column) for column, name in enumerate(self._names, 1)
        }
        length = round(self._latest_s * (grid.rate_hz or 0))
        check_gap_total(length - grid.row_count)
        if not self.is_in_gap and not isinstance(grid, InterpolatedGrid):
            length = lead + grid.row_count + sum(grid.gaps.values())
        notices = (*ambiguity_notices(self._formats, None), *grid.notices)
        return ChannelGrid(series, lead, grid, length, notices)

    def _parse(self) -> None:
        waiting, self._waiting = self._waiting, []
        if not waiting:
            return
        columns = [[row[n] if n < len(row) else "" for _, row in waiting] for n in self._places]
        if not self._spool.row_count:
            self._formats = detect_formats(columns)
        table = np.column_stack(list(map(NumberFormat.values, self._formats, columns)))
        table[np.isinf(table)] = np.nan
        for name, cells, values in zip(("time_s", *self._names), columns, table.T, strict=True):
            odd = [cells[n] for n in np.flatnonzero(np.isnan(values)) if not is_missing(cells[n])]
            if len(odd) > _MAX_DAMAGED_CELLS:
                raise InputError(
                    f"{name} has values such as {short_name(odd[0])!r}; "
                    "save them as plain numbers, such as -0.25"
                )
        self._latest_s = float(np.fmax.reduce(table[:, 0], initial=self._latest_s))
        is_sample = np.isfinite(table[:, 0]) & ~np.array([is_gap for is_gap, _ in waiting])
        self._after_gaps.update((self._spool.row_count + np.cumsum(is_sample)[~is_sample]).tolist())
        self._spool.append(table[is_sample])

    def _grid(self, shared_hz: list[float]) -> tuple[int, Grid]:
        """Return how many samples are missing before the first row, and the grid from there.

        The samples stay as they are if a shared rate, the stated one or else their mean one leaves
        each near its time. A sensor whose rate wandered further is interpolated.
        """
        count = self._spool.row_count
        stretches = self._stretches()
        span_s = sum(self._time_s(last - 1) - self._time_s(first) for first, last in stretches)
        mean_hz = (count - len(stretches)) / span_s if span_s > 0 else self._stated_hz
        if not mean_hz or not count:
            return 0, Grid(count, mean_hz)
        stated_hz, mean_hz = self._stated_hz or max(round(mean_hz), 1), round(mean_hz, 6)
        limits_s = [(hz, 1 / hz) for hz in (*shared_hz, stated_hz) if abs(hz / mean_hz - 1) < 0.1]
        for rate_hz, limit_s in (*limits_s, (mean_hz, _LARGEST_SHIFT_S)):
            gaps, shift_s = self._gaps(stretches, rate_hz)
            if shift_s <= limit_s:
                return gaps.pop(0, 0), Grid(count, float(rate_hz), gaps)
        notice = f"The rate of {self._names[0]} wanders: it is interpolated to {mean_hz:.6g} Hz."
        return round(self._time_s(0) * mean_hz), InterpolatedGrid(
            row_count=count,
            rate_hz=mean_hz,
            notices=(notice,),
            read_times_s=self._times_s,
            longest_step_s=1.5 / mean_hz,
        )

    def _stretches(self) -> list[tuple[int, int]]:
        """Return the spans of rows between gaps."""
        count = self._spool.row_count
        rises_s = np.diff(self._times_s(0, CHUNK_SAMPLES))
        rises_s = rises_s[rises_s > 0]
        longest_s = _LONGEST_STEP_PERIODS * (np.median(rises_s) if len(rises_s) else np.inf)
        firsts = {0, count, *self._after_gaps}
        for start, stop in spans(1, count):
            steps_s = np.diff(self._times_s(start - 1, stop))
            if steps_s.min() < 0:
                raise InputError(f"the times of {self._names[0]} go back; sort the rows by time_s")
            firsts.update((start + np.flatnonzero(steps_s > longest_s)).tolist())
        return list(pairwise(sorted(firsts)))

    def _gaps(
        self, stretches: list[tuple[int, int]], rate_hz: float
    ) -> tuple[dict[int, int], float]:
        """Return the samples missing before each stretch, and the largest shift of any in time."""
        gaps, missing, shift_s = {}, 0, 0.0
        for first, last in stretches:
            time_s = self._time_s(first)
            count = round(time_s * rate_hz) - first - missing
            if first and (step_s := time_s - self._time_s(first - 1)) < _LONGEST_COUNTED_GAP_S:
                count = round(step_s * rate_hz) - 1
            gaps[first] = max(count, first > 0)
            missing += gaps[first]
            for start, stop in spans(first, last):
                even_s = (np.arange(start, stop) + missing) / rate_hz
                shift_s = max(shift_s, float(np.abs(self._times_s(start, stop) - even_s).max()))
        return gaps, shift_s

    def _time_s(self, row: int) -> float:
        return float(self._times_s(row, row + 1)[0])
