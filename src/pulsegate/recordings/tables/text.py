"""The one reader for tables in text: find where the samples start, then parse them to a spool."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import zip_longest
from typing import IO

import numpy as np

from pulsegate.errors import InputError
from pulsegate.recordings.contents import ChannelKind, Contents
from pulsegate.recordings.names import kind_of, short_name
from pulsegate.recordings.tables import cells
from pulsegate.recordings.tables.columns import Column, table_contents
from pulsegate.recordings.tables.heading import Heading, empatica_rate_hz, read_heading
from pulsegate.recordings.tables.lines import line_batches
from pulsegate.recordings.tables.number_formats import (
    NumberFormat,
    ambiguity_notices,
    detect_formats,
)
from pulsegate.recordings.tables.parsing import RowParser
from pulsegate.recordings.tables.splitting import Row, Splitter, check_width, split, splitter_for
from pulsegate.recordings.tables.testbench_words import word_format

_ROWS_JUDGED = 300
_SIGNALS = (ChannelKind.ECG, ChannelKind.PPG, ChannelKind.EEG)
_CELLS_PER_DAMAGED_ONE = 50
_ODD_NUMBER = re.compile(r"\W{0,3}\d[\d.,]*\W{0,3}")
_NO_NUMBERS = "holds no column of numbers; export the recording as CSV, with one sample a line"


def read_text(head: bytes, stream: IO[bytes], rate_hz: float | None) -> Contents:
    """Read a text file whose first bytes, ``head``, have already been taken from ``stream``."""
    return read_lines(line_batches(head, stream), rate_hz)


def read_lines(batches: Iterator[list[str]], rate_hz: float | None) -> Contents:
    """Read a table from batches of lines. ``rate_hz`` is the user's rate, if any.

    The first lines settle the layout: the separator, the numeric columns, where the header ends and
    each column's number format. The rest is parsed a batch at a time into a temporary file.
    """
    lines = _opening_lines(batches)
    as_words = word_format(lines)
    splitter = Splitter(None) if as_words else splitter_for(lines)
    rows = list(splitter.rows(lines))
    numeric, width = ([0], 1) if as_words else _numeric_columns(rows)
    start = next(
        (index for index, row in enumerate(rows) if _is_sample(row, numeric, as_words)), None
    )
    if start is None:
        start = next((index for index, row in enumerate(rows) if _is_lost_sample(row)), None)
    if start is None:
        raise InputError(_NO_NUMBERS)
    if splitter.separator == "," and start:
        _check_commas(rows[start - 1], rows[start:])
    while start and _is_lost_sample(rows[start - 1]):
        start -= 1
    heading, start = _heading(lines, rows, start, splitter, width)
    full = [row for row in rows[start:] if len(row) > numeric[-1]]
    if as_words:
        found = [as_words]
    else:
        _check_legible(full[:: 1 + len(full) // _ROWS_JUDGED], heading.names)
        found = detect_formats([[row[index] for row in full] for index in numeric])
    formats = dict(zip(numeric, found, strict=True))

    parser = RowParser(splitter, formats, heading.names)
    parser.add_rows(rows[start:])
    for batch in batches:
        parser.add_lines(batch)
    if not parser.spool.row_count:
        raise InputError(_NO_NUMBERS)
    columns = [
        Column(
            name=heading.names[index],
            read=partial(parser.spool.read, position),
            unit="s" if number_format.is_clock else heading.units[index] or None,
            kind=ChannelKind.TIME if number_format.is_clock else heading.kinds.get(index),
        )
        for position, (index, number_format) in enumerate(formats.items())
    ]
    contents = table_contents(
        columns, parser.spool.row_count, heading.rate_hz, rate_hz, heading.unnamed_kind
    )
    ambiguities = ambiguity_notices(found, splitter.separator)
    return replace(contents, notices=(*ambiguities, *parser.notices(), *contents.notices))


def _opening_lines(batches: Iterator[list[str]]) -> list[str]:
    """Return enough lines to judge by. A file that is one long row becomes a column."""
    lines: list[str] = []
    characters = 0
    for batch in batches:
        lines += batch
        characters += sum(map(len, batch))
        if len(lines) > _ROWS_JUDGED or characters > 1 << 22:
            return lines
    numbered = [index for index, line in enumerate(lines) if re.search(r"\d", line)]
    if not numbered:
        return lines
    last = lines[numbered[-1]].strip("[] ")
    values = split(last, splitter_for([last]).separator)
    is_alone = not any(re.match(r"\s*[-+]?\d", lines[index]) for index in numbered[:-1])
    has_names = any(len(re.split("[,;\t]", line)) >= len(values) for line in lines[: numbered[-1]])
    if is_alone and not has_names and len(values) > 2 and cells.is_value(values[0]):
        return lines[: numbered[-1]] + values
    return lines


def _numeric_columns(rows: Sequence[Row]) -> tuple[list[int], int]:
    """Return the columns that hold numbers or times, and the table's width."""
    judged = [row for row in rows[len(rows) // 3 :] if any(map(cells.is_value, row[:8]))]
    judged = judged or [row for row in rows if any(map(cells.is_value, row[:8]))]
    if not judged:
        return [0], 1  # The leads may be off at first.
    judged = judged[:: 1 + len(judged) // _ROWS_JUDGED]
    width = Counter(map(len, reversed(judged))).most_common(1)[0][0]
    check_width(width)
    names = next(
        (row for row in rows[:_ROWS_JUDGED] if row and kind_of(row[0]) is ChannelKind.TIME), []
    )
    signals = [index for index, name in enumerate(names) if kind_of(name) in _SIGNALS]
    numeric, last_filled = [], 0
    for index, column in zip(range(width), zip_longest(*judged, fillvalue=""), strict=False):
        filled = [cell for cell in column if not cells.is_missing(cell)]
        filled = filled or ["0"] * (index in signals)  # Its samples may start later.
        if sum(map(cells.is_value, filled)) > len(filled) / 2:
            numeric.append(index)
        last_filled = index if filled else last_filled
    if not numeric:
        raise InputError(_NO_NUMBERS)
    return numeric, last_filled + 1


def _check_commas(header: Row, rows: Sequence[Row]) -> None:
    """Refuse a table whose numbers have all fallen in two at a decimal comma."""
    if len(header) < 2 or kind_of(header[0]) is not ChannelKind.TIME:
        return
    numbers = [[cell for cell in row if cell.strip()] for row in rows[:_ROWS_JUDGED]]
    is_wider = sum(len(row) > len(header) for row in numbers) > len(numbers) / 2
    if is_wider and not any("." in cell for row in numbers for cell in row):
        raise InputError(
            "its rows have more cells than its header, as when the comma is both separator and "
            "decimal mark; name every column, or save it with semicolons between them"
        )


def _check_legible(sample: Sequence[Row], names: list[str]) -> None:
    """Refuse a waveform in a notation that would turn a part of it into NaN, such as (0.25)."""
    for index, name in enumerate(names):
        column = [row[index] for row in sample if index < len(row)]
        odd = [cell for cell in column if _ODD_NUMBER.fullmatch(cell) and not cells.is_value(cell)]
        if len(odd) <= 2 + len(column) / _CELLS_PER_DAMAGED_ONE:
            continue
        kind = kind_of(name)
        may_be_signal = kind is ChannelKind.UNKNOWN and any(map(cells.is_value, column))
        if len(names) == 1 or kind in _SIGNALS or may_be_signal:
            raise InputError(
                f"column {index + 1} has values such as {short_name(odd[0])!r}; "
                "save them as plain numbers, such as -0.25"
            )


def _is_sample(row: Row, numeric: list[int], as_words: NumberFormat | None) -> bool:
    if as_words:
        return bool(row) and not np.isnan(as_words.parse(row[0]))
    if len(row) <= numeric[-1] or row[0].startswith(("# ", "%")):
        return False
    own = [row[index] for index in numeric]
    # pandas numbers the columns that have no name, and leaves the one over its index empty.
    if row in (["", *map(str, range(len(row) - 1))], [*map(str, range(max(3, len(row))))]):
        return False
    return any(map(cells.is_value, own)) and all(
        cells.is_value(cell) or cells.is_missing(cell) for cell in own
    )


def _is_lost_sample(row: Row) -> bool:
    """Tell a row such as ``NaN`` from a blank row or a rule of dashes."""
    return all(map(cells.is_missing, row)) and bool(re.search(r"[\w!]", "".join(row)))


def _heading(
    lines: list[str], rows: list[Row], start: int, splitter: Splitter, width: int
) -> tuple[Heading, int]:
    """Return what the header says, and the first row that really is a sample."""
    if splitter.labels:
        names = ["time"] * splitter.has_prefix + list(splitter.labels)
        return Heading(names, [""] * len(names)), start
    filled = (index for index in range(start, len(rows)) if any(map(cells.trimmed, rows[index])))
    first_three = [index for index, _ in zip(filled, range(3), strict=False)]
    if stated_hz := empatica_rate_hz([rows[index] for index in first_three]):
        kind = (
            ChannelKind.MOTION
            if width == 3
            else ChannelKind.PPG
            if stated_hz == 64
            else ChannelKind.UNKNOWN
        )
        names = ["BVP" if kind is ChannelKind.PPG else ""] * width
        return Heading(names, [""] * width, stated_hz, unnamed_kind=kind), first_three[2]
    # Splitting would break up the JSON line of OpenSignals at its quotes.
    above = [
        [line] if line.startswith("# {") else row
        for line, row in zip(lines[:start], rows, strict=False)
    ]
    return read_heading(above, splitter.separator, width), start
