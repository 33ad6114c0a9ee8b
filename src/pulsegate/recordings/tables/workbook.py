"""Excel workbooks, whose rows go through the text reader."""

import datetime
import warnings
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice
from pathlib import Path
from typing import Any

from pulsegate.errors import InputError
from pulsegate.recordings.contents import Contents
from pulsegate.recordings.tables.lines import tidied
from pulsegate.recordings.tables.splitting import MAX_COLUMNS, check_width
from pulsegate.recordings.tables.text import read_lines

_ROWS_PER_BATCH = 4096
_ROWS_JUDGED = 500
_MAX_ROWS = 1 << 20  # Excel's own limit; a damaged file may number a row far beyond it.


def read_workbook(path: Path, rate_hz: float | None) -> Contents:
    """Read the first visible sheet that is a long table, or else the one with most numbers."""
    import openpyxl

    # openpyxl warns of each style and extension that it drops.
    with path.open("rb") as stream, warnings.catch_warnings(action="ignore"):
        book = openpyxl.load_workbook(stream, read_only=True, data_only=True, keep_links=False)
        sheets = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
        if not sheets:
            raise InputError("has no visible sheet; unhide the one with the samples")
        sheet = max(sheets, key=_numeric_row_score)
        contents = read_lines(_line_batches(sheet), rate_hz)
    if len(sheets) == 1:
        return contents
    # By number, since a sheet is often named after the patient.
    notice = f"Using sheet {sheets.index(sheet) + 1} of {len(sheets)}."
    return replace(contents, notices=(notice, *contents.notices))


def _rows(sheet: Any) -> Iterator[tuple[object, ...]]:
    sheet.reset_dimensions()  # Some programs state a wrong size.
    return islice(sheet.iter_rows(values_only=True), _MAX_ROWS)


def _numeric_row_score(sheet: Any) -> int:
    rows = islice(_rows(sheet), _ROWS_JUDGED)
    count = sum(any(_cell_text(cell).lstrip("-")[:1].isdigit() for cell in row) for row in rows)
    return min(count, _ROWS_JUDGED // 2)


def _line_batches(sheet: Any) -> Iterator[list[str]]:
    lines = map(_line, _rows(sheet))
    while batch := list(islice(lines, _ROWS_PER_BATCH)):
        yield batch


def _line(row: tuple[object, ...]) -> str:
    if any(cell is not None for cell in row[MAX_COLUMNS:]):
        check_width(len(row))
    # A last tab marks the separator even where a row has one cell.
    return "".join(f"{_cell_text(cell)}\t" for cell in row[:MAX_COLUMNS])


def _cell_text(cell: object) -> str:
    if isinstance(cell, datetime.timedelta):
        minutes, seconds = divmod(cell.total_seconds(), 60)
        return f"{minutes:.0f}:{seconds:09.6f}"
    return "" if cell is None else " ".join(tidied(str(cell)).split())
