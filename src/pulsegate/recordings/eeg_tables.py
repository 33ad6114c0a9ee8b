"""Tables with a row of names and cells of text: lists of labelled files, and ready-made features.

Unlike a recording's, such a table has no row to spare: one that cannot be read is an error.
"""

import csv
import io
import re
import sys
import warnings
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np

from pulsegate.errors import InputError
from pulsegate.recordings.contents import Samples
from pulsegate.recordings.formats import STANDARD_INPUT, failures_as_input_errors, label_of
from pulsegate.recordings.names import listed, short_name
from pulsegate.recordings.tables.cells import is_missing, is_summary, is_value
from pulsegate.recordings.tables.lines import encoding_of, tidied
from pulsegate.recordings.tables.number_formats import (
    NumberFormat,
    ambiguity_notices,
    detect_formats,
)

_SEPARATORS = ("\t", ";", ",", "|")
_ROWS_JUDGED = 200
_INVISIBLE = str.maketrans("", "", "\ufeff\u200b\x1a")
_SEPARATOR_HINT = re.compile(r'\A"?sep=."?[,;]*(?=[\r\n])')
_GUESSED_CODE_PAGE = "Read as Windows-1252; if names look wrong, save it as UTF-8."

Row = tuple[int, list[str]]


@dataclass(frozen=True)
class Table:
    """Named columns of trimmed cells. ``lines`` has each row's line in the file, for messages."""

    file: str
    names: list[str]
    rows: list[list[str]]
    lines: list[int]
    separator: str | None = None
    remarks: tuple[str, ...] = ()

    @property
    def notices(self) -> tuple[str, ...]:
        doubts = ambiguity_notices(self._formats, self.separator)
        return tuple(f"{self.file}: {each}" for each in (*self.remarks, *doubts))

    @cached_property
    def _formats(self) -> list[NumberFormat]:
        return detect_formats([list(map(tidied, cells)) for cells in zip(*self.rows, strict=True)])

    def find(self, name: str) -> int | None:
        """Return the position of the column of that name, as spelled or else loosely."""
        found = [index for index, own in enumerate(self.names) if own == name] or [
            index for index, own in enumerate(self.names) if _key(own) == _key(name)
        ]
        if len(found) > 1:
            raise InputError(f"{self.file}: the column {name} comes twice; rename or delete one")
        return found[0] if found else None

    def position(self, name: str, option: str) -> int:
        """Return the position of the column that ``option`` names."""
        if (found := self.find(name)) is None:
            raise InputError(
                f"{self.file}: has no column {name!r}; "
                f"pass {option} with one of: {listed(self.names)}"
            )
        return found

    def texts(self, column: int) -> list[str]:
        """Return a column in which no cell may be empty."""
        cells = [row[column] for row in self.rows]
        if "" in cells:
            raise self.error(cells.index(""), f"has no {self.names[column]}; fill in or delete it")
        return cells

    def is_numeric(self, column: int) -> bool:
        """Tell whether most filled cells of a column are numbers."""
        cells = [tidied(row[column]) for row in self.rows[:_ROWS_JUDGED]]
        filled = [cell for cell in cells if not is_missing(cell)]
        return 2 * sum(is_value(cell) and ":" not in cell for cell in filled) > len(filled)

    def numbers(self, column: int) -> Samples:
        """Return a column of numbers, with NaN where a cell is empty or marked as missing."""
        cells = [tidied(row[column]) for row in self.rows]
        values = self._formats[column].values(cells)
        values[~np.isfinite(values)] = np.nan
        for row in np.flatnonzero(np.isnan(values)).tolist():
            if not is_missing(cells[row]):
                found = f"{self.names[column]} is {short_name(cells[row])!r}"
                raise self.error(row, f"{found}; write a plain number, such as -0.25")
        return values

    def error(self, row: int, problem: str) -> InputError:
        """Return, for the caller to raise, an error that names the file and the line of ``row``."""
        return InputError(f"{self.file}, line {self.lines[row]}: {problem}")


def read_table(file: str, why: str = "training needs a list of recordings, or features") -> Table:
    """Read CSV in any common encoding and separator, or the first sheet of a workbook.

    ``why`` tells a user who passes a recording why that will not do.
    """
    with failures_as_input_errors(label_of(file)):
        content = sys.stdin.buffer.read() if file == STANDARD_INPUT else Path(file).read_bytes()
        encoding = None if content.startswith(b"PK\x03\x04") else encoding_of(content)
        if encoding is None:
            rows, separator = _filled(_workbook_rows(content)), None
        else:
            rows, separator = _text_rows(content.decode(encoding, errors="replace"), why)
        start = _header_position(rows)
        names = [short_name(cell) for cell in rows[start][1]]
        names[0] = names[0].lstrip("# ")
        body = [row for row in rows[start + 1 :] if not _is_aside(row[1], rows[start][1])]
        remarks = [_GUESSED_CODE_PAGE] if encoding == "cp1252" else []
        # A word that heads other rows too is a class, such as "sum".
        if body and [row for row in body if is_summary(row[1][0])] == [body[-1]]:
            remarks.append(f"Line {body.pop()[0]} is passed over as a row of totals.")
        if not body:
            raise InputError("has no row under its names; add one for each recording or example")
        for line, cells in body:
            if len(cells) > len(names):
                raise InputError(
                    f"line {line} has more cells than there are names; "
                    "name every column, and quote a cell that holds the separator"
                )
    padded = [cells + [""] * (len(names) - len(cells)) for _, cells in body]
    lines = [line for line, _ in body]
    return Table(file, names, padded, lines, separator, tuple(remarks))


def _key(name: str) -> str:
    return " ".join(tidied(name).casefold().replace("_", " ").split())


def _text_rows(text: str, why: str) -> tuple[list[Row], str]:
    """Return the rows, and the separator that divides them best."""
    text = _SEPARATOR_HINT.sub("", text.translate(_INVISIBLE).rstrip("\0"))
    if "\0" in text or (text.startswith("0       ") and "\n" not in text[:256]):
        raise InputError(f"is no table, and {why}; pass a CSV file with a row of names")

    def split(separator: str, text: str) -> list[Row]:
        reader = csv.reader(io.StringIO(text, None), delimiter=separator, skipinitialspace=True)
        return _filled((reader.line_num, cells) for cells in reader)

    opening = "\n".join(text.splitlines()[:_ROWS_JUDGED])

    def consistent_rows(separator: str) -> int:
        """Count the rows of the usual width: a decimal comma does not split the names alike."""
        widths = Counter(len(cells) for _, cells in split(separator, opening))
        return max((count for width, count in widths.items() if width > 1), default=0)

    best = max(_SEPARATORS, key=consistent_rows)
    return split(best, text), best


def _workbook_rows(content: bytes) -> Iterator[Row]:
    import openpyxl

    with warnings.catch_warnings(action="ignore"):  # Of each style that it drops.
        book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
        sheet = next(sheet for sheet in book.worksheets if sheet.sheet_state == "visible")
        sheet.reset_dimensions()
        for line, cells in enumerate(sheet.iter_rows(values_only=True), 1):
            yield line, ["" if cell is None else str(cell) for cell in cells]


def _filled(rows: Iterator[Row]) -> list[Row]:
    """Trim the cells, and drop the empty ones at the end of a row and the rows left empty."""
    kept = []
    for line, cells in rows:
        cells = [cell.strip() for cell in cells]
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            kept.append((line, cells))
    return kept


def _header_position(rows: Sequence[Row]) -> int:
    """Pass over titles and notes, which are narrower than the table."""
    if not rows:
        raise InputError("is empty; give it a row of names, then a row for each example")
    widths = Counter(len(cells) for _, cells in rows[:_ROWS_JUDGED])
    usual = max(widths, key=lambda width: (widths[width], width))
    for position, (_, cells) in enumerate(rows[:_ROWS_JUDGED]):
        if len(cells) >= usual or "file" in map(str.casefold, cells):
            return position
    return 0


def _is_aside(cells: list[str], header: list[str]) -> bool:
    """Tell whether a row is a comment, or the header again where two tables were joined."""
    return cells == header or (cells[0].startswith(("#", "```")) and len(cells) < len(header))
