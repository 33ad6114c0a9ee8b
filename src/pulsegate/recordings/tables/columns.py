"""Turn the columns of any table into channels: which is the clock, and what the others hold."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from pulsegate.recordings.contents import Channel, ChannelKind, Contents, Samples
from pulsegate.recordings.names import kind_of, seconds_per_unit, words
from pulsegate.recordings.tables.grid import Grid, counter_gaps
from pulsegate.recordings.tables.stamps import UnusableTimestampsError, read_timestamps
from pulsegate.recordings.tables.timing import grid_for

_ROWS_JUDGED = 1 << 13
_HIGHEST_BPM = 300
_MIN_ROWS_TO_TELL_A_CLOCK = 8


@dataclass(frozen=True)
class Column:
    """One column of a table. ``read(start, stop)`` returns the values of those rows.

    ``kind`` is set if the file's layout fixes it; otherwise the name and the values decide.
    """

    name: str
    read: Callable[[int, int], Samples]
    unit: str | None = None
    kind: ChannelKind | None = None


def table_contents(
    columns: Sequence[Column],
    row_count: int,
    stated_hz: float | None,
    given_hz: float | None,
    unnamed_kind: ChannelKind = ChannelKind.UNKNOWN,
) -> Contents:
    """Make channels of columns, and place their samples in time.

    The best usable column of timestamps gives the rate and the gaps; failing that, a sample counter
    gives the gaps. ``stated_hz`` is the header's rate and ``given_hz`` the user's, if any.
    ``unnamed_kind`` is for waveforms whose names say nothing.
    """
    openings = [column.read(0, min(row_count, _ROWS_JUDGED)) for column in columns]
    openings = [values[np.isfinite(values)] for values in openings]
    kinds = _kinds(columns, openings, unnamed_kind)
    by_row = Grid(row_count, stated_hz)
    grid, no_rate_cause = by_row, Contents.no_rate_cause

    def of_kind(kind: ChannelKind) -> list[int]:
        return [index for index in range(len(columns)) if kinds[index] is kind]

    if any(kind.is_waveform for kind in kinds):
        clocks = sorted(
            of_kind(ChannelKind.TIME), key=lambda i: -_clock_score(columns[i], openings[i])
        )
        for clock in (columns[index] for index in clocks):
            unit_s = seconds_per_unit(clock.unit or "") or seconds_per_unit(clock.name)
            try:
                grid = grid_for(read_timestamps(clock.read, row_count, unit_s), stated_hz, given_hz)
                break
            except UnusableTimestampsError as error:
                no_rate_cause = f"its timestamps give no sample rate: {error}"
        counters = [index for index in of_kind(ChannelKind.COUNTER) if _counts_up(openings[index])]
        if grid is by_row and counters:
            grid = replace(by_row, gaps=counter_gaps(columns[counters[0]].read, row_count))

    channels: list[Channel] = []
    for position, (column, kind) in enumerate(zip(columns, kinds, strict=True)):
        waveform_count = sum(channel.kind.is_waveform for channel in channels)
        stand_in = f"channel {waveform_count}" if kind.is_waveform else f"column {position + 1}"
        own_grid = grid if kind.is_waveform else by_row
        chunks = partial(own_grid.chunks, column.read)
        channels.append(Channel(column.name or stand_in, kind, chunks, grid.rate_hz, column.unit))
    return Contents(channels, grid.notices, no_rate_cause)


def _kinds(
    columns: Sequence[Column], openings: Sequence[Samples], unnamed: ChannelKind
) -> list[ChannelKind]:
    """Tell each column's kind by its name or, failing that, by its first values."""
    kinds = [column.kind or kind_of(column.name) for column in columns]
    is_alone = sum(kind is not ChannelKind.TIME for kind in kinds) == 1
    if "ambient" in (words(column.name) for column in columns):
        unnamed = ChannelKind.PPG
    for index, (column, values) in enumerate(zip(columns, openings, strict=True)):
        spelled = words(column.name)
        if kinds[index] is ChannelKind.UNKNOWN:
            kinds[index] = _kind_by_values(values)
        elif kinds[index] is ChannelKind.BPM and spelled in ("hr", "pulse"):
            is_timed = is_alone and len(columns) > 1
            kinds[index] = ChannelKind.PPG if _is_raw_pulse(values, is_timed) else ChannelKind.BPM
        elif kinds[index] is ChannelKind.ECG and spelled == "i" and _counts_up(values):
            kinds[index] = ChannelKind.COUNTER
    unknown = [index for index, kind in enumerate(kinds) if kind is ChannelKind.UNKNOWN]
    # Flags and ids take a value or two. They count as waveforms only if nothing else does.
    varying = [index for index in unknown if len(np.unique(openings[index])) > 2]
    for index in unknown:
        is_numbered_input = re.search(r"\b(ch|channel|a) \d", words(columns[index].name))
        is_flag = varying and index not in varying and not is_numbered_input
        kinds[index] = ChannelKind.READING if is_flag else unnamed
    return kinds


def _kind_by_values(values: Samples) -> ChannelKind:
    """Recognise a counter or a clock by its values alone; anything else is ``UNKNOWN``."""
    if len(values) < _MIN_ROWS_TO_TELL_A_CLOCK:
        return ChannelKind.UNKNOWN
    steps = np.diff(values)
    if _counts_up(values):
        return ChannelKind.COUNTER
    # A clock may wrap or restart, but a waveform falls about as often as it rises.
    rises, falls = np.count_nonzero(steps > 0), np.count_nonzero(steps < 0)
    is_unix_time = values.min() > 1e9
    if rises > 100 * falls and (rises > 0.5 * len(steps) or is_unix_time):
        return ChannelKind.TIME
    return ChannelKind.UNKNOWN


def _counts_up(values: Samples) -> bool:
    """Tell whether nearly every step is one up, or back to the start."""
    steps = np.diff(values)
    if not len(steps) or np.mean(steps == 1) < 0.7:
        return False
    return bool(np.mean((steps == 1) | (steps == -np.ptp(values))) > 0.99 or steps.min() < -1)


def _is_raw_pulse(values: Samples, is_timed: bool) -> bool:
    """Tell a pulse wave from a rate, since HeartPy and many sketches name it ``hr``."""
    if len(values) < 2 or np.mean(np.diff(values) != 0) < 0.3:
        return False
    return bool(is_timed or np.median(values) > _HIGHEST_BPM or np.mean(values < 0) > 0.1)


def _clock_score(column: Column, values: Samples) -> float:
    """Rank a column of timestamps: the sensor's before the phone's, and fine before coarse."""
    if len(values) < 2:
        return 0.0
    return ("sensor" in words(column.name)) + float(np.mean(np.diff(values) > 0))
