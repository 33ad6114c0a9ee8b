"""The CSV that ``capture`` writes: rows of samples, with rows of other kinds among them.

Version 1 holds one channel. Version 2 holds several, and names each row's in a column. Cells are
read as in any table, so a copy saved by a spreadsheet opens too.
"""

import math
import re
import statistics
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import lru_cache
from itertools import chain, pairwise
from typing import IO

from pulsegate.design.programs.heart import LONGEST_LISTED_INTERVAL_MS
from pulsegate.errors import InputError
from pulsegate.recordings.capture_grid import ChannelGrid, ChannelRows
from pulsegate.recordings.contents import Channel, Contents
from pulsegate.recordings.tables.lines import encoding_of, line_batches
from pulsegate.recordings.tables.number_formats import detect_formats
from pulsegate.recordings.tables.splitting import split
from pulsegate.recordings.tables.text import read_lines

VERSION, CHANNELS_VERSION = 1, 2
TITLE = "pulsegate capture, version"
TIME, KIND, CHANNEL, DETAIL = "time_s", "kind", "channel", "detail"
SAMPLE, GAP, BEAT, END = "sample", "gap", "beat", "end"
# EDF has no missing value. In a file whose equipment field names Pulsegate, the lowest digital
# value stands for one.
EDF_EQUIPMENT, EDF_MISSING = "pulsegate", -32768

_ROUNDING_MS = 10
_NO_MORE = "\n"
_TITLE = re.compile(r"pulsegate capture\W+version\W+(\d+)", re.IGNORECASE)
_HEADER = re.compile(rf"{TIME}\W*?([,;\t|])\W*{KIND}\b", re.IGNORECASE)
_CHANNEL_RATE = re.compile(r"rate of (\w+)\W+(\d+(?:[.,]\d+)?) Hz", re.IGNORECASE)
_KIND = re.compile(r"[a-z][a-z_2]+", re.IGNORECASE)
_INTERVAL = re.compile(r"\binterval_ms=(\d+)")


def is_capture(head: bytes) -> bool:
    """Tell from a file's first bytes whether ``capture`` wrote it, by its title or header row."""
    text = head.decode(encoding_of(head), errors="replace")
    return bool(_TITLE.search(text) or (_HEADER.search(text) and DETAIL in text))


def read_capture(head: bytes, stream: IO[bytes], rate_hz: float | None) -> Contents:
    """Read a capture's samples or, if it has none, the intervals between its beats.

    ``head`` has already been read from ``stream``. ``rate_hz`` is the user's rate, if any.
    """
    batches = line_batches(head, stream)
    lines = next(batches, [])
    version = max((int(title[1]) for title in map(_TITLE.search, lines[:10]) if title), default=0)
    if version > CHANNELS_VERSION:
        raise InputError(f"is a capture of version {version}; update pulsegate to read it")
    place = next((n for n, line in enumerate(lines) if _HEADER.search(line)), None)
    if place is None or not (header := _HEADER.search(lines[place])):
        raise InputError(f"is a capture with no row that starts {TIME},{KIND}; put that row back")
    separator, body = header[1], chain([lines[place + 1 :]], batches)
    names = [name.strip('" ').lower() for name in lines[place].split(separator)]
    if CHANNEL in names and version != VERSION:
        return _read_channels(lines[:place], names, body, separator)
    if version == CHANNELS_VERSION:
        raise InputError(
            f"is a capture of version {version} with no column {CHANNEL}; "
            "put that column back, or update pulsegate"
        )
    if names[names.index(KIND) + 1 :][:1] == [DETAIL]:
        return read_lines(_intervals(chain.from_iterable(body), separator), rate_hz)
    samples = _samples(body, separator, names.index(KIND), lines[place])
    return read_lines(chain([lines[: place + 1]], samples), rate_hz)


def _read_channels(
    heading: list[str], names: list[str], body: Iterator[list[str]], separator: str
) -> Contents:
    """Read each channel's samples or, if it has none, the intervals between its beats."""
    found = filter(None, map(_CHANNEL_RATE.search, heading))
    rates_hz = {each[1].lower(): float(each[2].replace(",", ".")) for each in found}
    columns: dict[str, dict[int, str]] = {}
    for place, name in enumerate(names):
        if name not in (TIME, KIND, CHANNEL, DETAIL):
            columns.setdefault(name.partition("_")[0], {})[place] = name
    time_place, kind_place, channel_place = map(names.index, (TIME, KIND, CHANNEL))
    samples = {name: ChannelRows(time_place, columns[name], rates_hz.get(name)) for name in columns}
    beats: dict[str, list[str]] = {name: [] for name in columns}
    for line, following in pairwise(chain(chain.from_iterable(body), [_NO_MORE])):
        cells = split(line, separator)
        # A full disk may have cut the last row short.
        if len(cells) <= (
            max(kind_place, channel_place) if following != _NO_MORE else len(names) - 1
        ):
            continue
        kind, name = (_bare(cells[n]) for n in (kind_place, channel_place))
        if kind == END:
            for each in filter(lambda rows: rows.is_in_gap, samples.values()):
                each.add(cells, is_gap=True)
        elif kind in (SAMPLE, GAP) and name in samples:
            samples[name].add(cells, is_gap=kind == GAP)
        elif kind == BEAT and name in beats:
            beats[name].append(line)
    grids: dict[str, ChannelGrid] = {}
    for name in (name for name in samples if samples[name].has_rows):
        grids[name] = samples[name].on_grid(grids.values())
    channels: list[Channel] = []
    notices: list[str] = []
    for name in columns:
        if grid := grids.get(name):
            # Channels of one rate make one table, so they end together.
            alike = (each.length for each in grids.values() if each.rate_hz == grid.rate_hz)
            channels += grid.channels(max(alike))
            notices += grid.notices
        elif any(map(_INTERVAL.search, beats[name])):
            (intervals,) = read_lines(_intervals(beats[name], separator), None).channels
            channels.append(replace(intervals, name=name))
    if not channels:
        raise InputError("is a capture that holds no samples and no beats; record for longer")
    return Contents(channels, tuple(dict.fromkeys(notices)))


@lru_cache(maxsize=64)
def _bare(cell: str) -> str:
    """Return a kind or a channel's name without the marks that an editor put around it."""
    return re.sub(r"\W", "", cell).lower()


def _samples(
    batches: Iterator[list[str]], separator: str, kind_place: int, header: str
) -> Iterator[list[str]]:
    """Yield the sample rows, and each gap row as a sample with no value.

    Keeping a gap's row preserves the start time of a file that begins with one.
    """
    last, count, width = "", 0, header.count(separator)
    for batch in batches:
        kept = []
        for line in batch:
            cells = split(line, separator)
            kind = _KIND.search(cells[kind_place]) if len(cells) > kind_place else None
            if kind and kind[0].lower() == GAP:
                times = (f'"{cell}"' for cell in cells[:kind_place])
                line = separator.join([*times, SAMPLE, *[""] * (width - kind_place)])
            elif not kind or kind[0].lower() != SAMPLE:
                continue
            kept.append(line)
        if kept:
            yield [last, *kept[:-1]] if last else kept[:-1]
            last, count = kept[-1], count + len(kept)
    if not count:
        raise InputError("is a capture that holds no samples; record for longer")
    # A full disk may have cut the last row short.
    if len(split(last, separator)) > width:
        yield [last]


def _intervals(rows: Iterable[str], separator: str) -> Iterator[list[str]]:
    """Turn the beat rows of a capture without samples into a column of RR intervals in ms.

    Time that no interval accounts for is a gap. A long gap becomes one long entry, and a short one
    as many NaNs as median intervals fit into it.
    """
    lines = [line for line in rows if "normal=" in line]
    times = [split(line, separator)[0] for line in lines]
    times_ms = 1000 * detect_formats([times])[0].values(times)
    intervals_ms = [int(found[1]) if found else 0 for found in map(_INTERVAL.search, lines)]
    beats = zip(times_ms.tolist(), intervals_ms, strict=True)
    known_ms = list(filter(None, intervals_ms))
    if not known_ms:
        raise InputError("is a capture that holds no samples and no beats; record for longer")
    typical_ms, entries = statistics.median(known_ms), ["rr_ms"]
    for (before_ms, _), (time_ms, interval_ms) in pairwise([(math.nan, 0), *beats]):
        gap_ms = time_ms - before_ms - interval_ms
        if gap_ms > LONGEST_LISTED_INTERVAL_MS:
            entries.append(f"{gap_ms:.0f}")
        elif gap_ms > _ROUNDING_MS:
            entries += ["nan"] * max(round(gap_ms / typical_ms), 1)
        entries += [str(interval_ms)] * bool(interval_ms)
    yield entries
