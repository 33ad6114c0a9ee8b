"""Work out how each column of a table spells its numbers.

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
_MIN_CELLS_TO_SPARE_THE_ENDS = 20
_CELLS_JUDGED = 1000
MAX_LEVELS_OF_A_FLAT_LINE = 4


@dataclass(frozen=True)
class Spelling:
    """How one column writes its values. Clock times are read as seconds.

    NumPy reads a cell rightly if it can read it as ``plain_type``. ``doubtful`` is a number that
    is read as a decimal although nothing in the table settles that.
    """

    parse: Callable[[str], float]
    plain_type: type[np.number[Any]] | None = None
    is_clock: bool = False
    doubtful: str | None = None

    def values(self, cells: Sequence[str]) -> Samples:
        """Return a number for each cell, NaN where it holds none."""
        if self.plain_type:
            try:
                return np.array(cells, dtype=self.plain_type).astype(np.float64)
            except (ValueError, OverflowError):
                pass
        return np.fromiter(map(self.parse, cells), np.float64, len(cells))


def spellings_of(columns: Sequence[Sequence[str]]) -> list[Spelling]:
    """Return the spelling of each column. All cells are looked at only if a sample leaves doubt."""
    # A log may start and end in the middle of a number.
    columns = [c[1:-1] if len(c) >= _MIN_CELLS_TO_SPARE_THE_ENDS else c for c in columns]
    spellings = _judged([column[:: 1 + len(column) // _CELLS_JUDGED] for column in columns])
    return _judged(columns) if any(each.doubtful for each in spellings) else spellings


def doubt_notices(spellings: Sequence[Spelling], separator: str | None) -> list[str]:
    """A point is in doubt only among semicolons, which go with a decimal comma."""
    doubts = [each.doubtful for each in spellings if each.doubtful]
    return [
        f"Numbers such as {number} are read as decimals; "
        "if that mark divides thousands, save them without it."
        for number in doubts
        if "," in number or separator == ";"
    ][:1]


def _judged(columns: Sequence[Sequence[str]]) -> list[Spelling]:
    numbers = [list(filter(None, map(digits_of, dict.fromkeys(column)))) for column in columns]
    marks = [_shown_mark(each) or _implied_mark(each) for each in numbers]
    shown = set(filter(None, marks))
    table_mark = shown.pop() if len(shown) == 1 else None
    return [
        Spelling(as_seconds, is_clock=True)
        if _is_clock(column)
        else _number_spelling(own, mark or table_mark)
        for column, own, mark in zip(columns, numbers, marks, strict=True)
    ]


def _is_clock(column: Sequence[str]) -> bool:
    filled = [cell for cell in column if not is_missing(cell)]
    return sum(":" in cell for cell in filled) > len(filled) / 2


def _marked(numbers: Sequence[str]) -> list[str]:
    return [number for number in numbers if "," in number or "." in number]


def _last_mark(number: str) -> str:
    return max(_OTHER_MARK, key=number.rfind)


def _shown_mark(numbers: Sequence[str]) -> str | None:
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
    """Return the decimal mark by whole numbers: ``1,002`` is a thousand and two beside ``998``."""
    # What writes "600" as a decimal drops last zeros, and so would not write "119,970".
    telling = next(filter(_ONE_THOUSAND_OR_LAST_ZERO.fullmatch, _marked(numbers)), None)
    if telling and any(map(_HUNDREDS.fullmatch, numbers)):
        return _OTHER_MARK[_last_mark(telling)]
    return None


def _number_spelling(numbers: Sequence[str], mark: str | None) -> Spelling:
    marked = _marked(numbers)
    if mark is None and marked:
        mark = _last_mark(marked[0])
        return Spelling(partial(as_number, mark), _plain_type(mark), doubtful=marked[0])
    if mark is None and _may_reach_thousands(numbers):
        return Spelling(_as_count, np.int64)
    return Spelling(partial(as_number, mark or "."), _plain_type(mark or "."))


def _plain_type(mark: str) -> type[np.number[Any]]:
    return np.float64 if mark == "." else np.int64


def _may_reach_thousands(whole_numbers: Sequence[str]) -> bool:
    """Tell counts that have stayed in the hundreds, and so have not shown how they go on."""
    hundreds = set(filter(_HUNDREDS.fullmatch, whole_numbers))
    is_shown = any(map(_THOUSANDS.fullmatch, whole_numbers))
    return len(hundreds) > MAX_LEVELS_OF_A_FLAT_LINE and not is_shown


def _as_count(cell: str) -> float:
    grouped = GROUPED.fullmatch(digits_of(cell) or "")
    return as_number(_OTHER_MARK[grouped[1]] if grouped else ".", cell)
