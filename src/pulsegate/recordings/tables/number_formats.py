"""Detect the number format of each column of a table: its decimal mark, or clock times.

``119,970`` may have a decimal comma or a mark between thousands. The rest of its column tells
which, or else the other columns do.
"""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from pulsegate.recordings.contents import Samples
from pulsegate.recordings.tables.cells import GROUPED, as_number, as_seconds, digits_of, is_missing

_OTHER_MARK = {".": ",", ",": "."}
_HUNDREDS = re.compile(r"[-+]?[1-9]\d\d")
_THOUSANDS = re.compile(r"[-+]?\d{4,}")
_ONE_THOUSAND_OR_LAST_ZERO = re.compile(r"[-+]?1[.,].*|.*0")
_MIN_CELLS_TO_SKIP_ENDS = 20
_CELLS_JUDGED = 1000
MAX_LEVELS_OF_A_FLAT_LINE = 4


@dataclass(frozen=True)
class NumberFormat:
    """How one column writes its values. Clock times are read as seconds.

    ``parse`` reads one cell. ``plain_type`` allows a fast path: if NumPy can convert the cells to
    that type, the result is right. ``ambiguous`` is a cell that is read as a decimal although its
    mark might group thousands.
    """

    parse: Callable[[str], float]
    plain_type: type[np.number[Any]] | None = None
    is_clock: bool = False
    ambiguous: str | None = None

    def values(self, cells: Sequence[str]) -> Samples:
        """Return a number for each cell, NaN where it holds none."""
        if self.plain_type:
            try:
                return np.array(cells, dtype=self.plain_type).astype(np.float64)
            except (ValueError, OverflowError):
                pass
        return np.fromiter(map(self.parse, cells), np.float64, len(cells))


def detect_formats(columns: Sequence[Sequence[str]]) -> list[NumberFormat]:
    """Return each column's format, judged on a sample of cells or, if that is ambiguous, on all."""
    # A log may start and end in the middle of a number.
    columns = [c[1:-1] if len(c) >= _MIN_CELLS_TO_SKIP_ENDS else c for c in columns]
    formats = _formats_of([column[:: 1 + len(column) // _CELLS_JUDGED] for column in columns])
    return _formats_of(columns) if any(each.ambiguous for each in formats) else formats


def ambiguity_notices(formats: Sequence[NumberFormat], separator: str | None) -> list[str]:
    """Return at most one warning that a mark was taken as decimal but might group thousands.

    A comma is always worth one. A point is only if the separator is a semicolon, which usually goes
    with a decimal comma.
    """
    ambiguities = [each.ambiguous for each in formats if each.ambiguous]
    return [
        f"Numbers such as {number} are read as decimals; "
        "if that mark divides thousands, save them without it."
        for number in ambiguities
        if "," in number or separator == ";"
    ][:1]


def _formats_of(columns: Sequence[Sequence[str]]) -> list[NumberFormat]:
    numbers = [list(filter(None, map(digits_of, dict.fromkeys(column)))) for column in columns]
    marks = [_explicit_mark(each) or _implied_mark(each) for each in numbers]
    shown = set(filter(None, marks))
    table_mark = shown.pop() if len(shown) == 1 else None
    return [
        NumberFormat(as_seconds, is_clock=True)
        if _is_clock(column)
        else _number_format(own, mark or table_mark)
        for column, own, mark in zip(columns, numbers, marks, strict=True)
    ]


def _is_clock(column: Sequence[str]) -> bool:
    filled = [cell for cell in column if not is_missing(cell)]
    return sum(":" in cell for cell in filled) > len(filled) / 2


def _marked(numbers: Sequence[str]) -> list[str]:
    return [number for number in numbers if "," in number or "." in number]


def _last_mark(number: str) -> str:
    return max(_OTHER_MARK, key=number.rfind)


def _explicit_mark(numbers: Sequence[str]) -> str | None:
    """Return the decimal mark by those numbers that can be read in only one way."""
    votes: Counter[str] = Counter()
    for number in _marked(numbers):
        mark = _last_mark(number)
        if not GROUPED.fullmatch(number):
            votes[mark] += 1
        elif number.count(mark) > 1:
            votes[_OTHER_MARK[mark]] += 1
    return votes.most_common(1)[0][0] if votes else None


def _implied_mark(numbers: Sequence[str]) -> str | None:
    """Infer the decimal mark from whole numbers: beside ``998``, ``1,002`` is 1002."""
    # What writes "600" as a decimal drops last zeros, and so would not write "119,970".
    telling = next(filter(_ONE_THOUSAND_OR_LAST_ZERO.fullmatch, _marked(numbers)), None)
    if telling and any(map(_HUNDREDS.fullmatch, numbers)):
        return _OTHER_MARK[_last_mark(telling)]
    return None


def _number_format(numbers: Sequence[str], mark: str | None) -> NumberFormat:
    marked = _marked(numbers)
    if mark is None and marked:
        mark = _last_mark(marked[0])
        return NumberFormat(partial(as_number, mark), _plain_type(mark), ambiguous=marked[0])
    if mark is None and _may_reach_thousands(numbers):
        return NumberFormat(_as_count, np.int64)
    return NumberFormat(partial(as_number, mark or "."), _plain_type(mark or "."))


def _plain_type(mark: str) -> type[np.number[Any]]:
    return np.float64 if mark == "." else np.int64


def _may_reach_thousands(whole_numbers: Sequence[str]) -> bool:
    """Tell whether counts vary in the hundreds, so that a later ``1,002`` would mean 1002."""
    hundreds = set(filter(_HUNDREDS.fullmatch, whole_numbers))
    is_shown = any(map(_THOUSANDS.fullmatch, whole_numbers))
    return len(hundreds) > MAX_LEVELS_OF_A_FLAT_LINE and not is_shown


def _as_count(cell: str) -> float:
    grouped = GROUPED.fullmatch(digits_of(cell) or "")
    return as_number(_OTHER_MARK[grouped[1]] if grouped else ".", cell)
