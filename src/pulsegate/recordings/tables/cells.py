"""Read one cell of a table as a number or a time."""

import math
import re
from datetime import UTC, datetime

_PADDING = " \t\u00a0\u202f\"'"
_DIGITS = r"\d(?:[\d.,'\u2019\u00a0\u202f]| (?=\d{3}\b))*(?<![,'\u2019])|[.,]\d+"
_NUMBER = re.compile(rf"([-+]?(?:{_DIGITS})(?:e[-+]?\d+)?)\s?(?:[mµμu]?v|m?s)?", re.IGNORECASE)
_CLOCK = re.compile(
    r"(?<![\d:])(\d{1,6}):(\d\d)(?::(\d\d))?(?:[.,:](\d+))?(?:\s?([ap])\.?m\b)?", re.IGNORECASE
)
_DATE = re.compile(r"\d{1,4}[-/.](?:\d\d?|[^\W\d]{3,9})[-/.]\d{2,4}|\d\d? [^\W\d]{3,9},? \d{4}")
_BESIDE_CLOCK = re.compile(r"[\s\[\]TZ]*(?:UTC|GMT)?(?:[-+]\d\d:?\d\d)?[\s\]]*")
GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}([.,])\d{3}(\1\d{3})*")
_MISSING = re.compile(
    r"|[-!?.]+|[-+]?(nan|inf(inity)?)|#?n/?a|null|none|xx+|#[\w/]+[!?]", re.IGNORECASE
)
_SUMMARY_WORDS = ("total", "totals", "sum", "mean", "average", "count", "end")
_PLAIN_GROUPING = str.maketrans("", "", " '\u2019\u00a0\u202f")


def trimmed(cell: str) -> str:
    """Strip the spaces and quotes around a cell."""
    return cell.strip(_PADDING)


def is_value(cell: str) -> bool:
    """Tell whether a cell is a number or a time, in any spelling."""
    cell = trimmed(cell)
    number = _NUMBER.fullmatch(cell)
    if number and not (math.isnan(as_number(".", cell)) and math.isnan(as_number(",", cell))):
        return True
    return not math.isnan(as_seconds(cell))


def is_missing(cell: str) -> bool:
    """Tell whether a cell is empty or a usual mark for "no value"."""
    return bool(_MISSING.fullmatch(trimmed(cell)))


def is_summary(cell: str) -> bool:
    """Tell whether a cell heads a row that sums a table up."""
    return trimmed(cell).casefold().rstrip(":") in _SUMMARY_WORDS


def digits_of(cell: str) -> str | None:
    """Return a number without its unit, and without spaces or apostrophes between thousands."""
    found = _NUMBER.fullmatch(trimmed(cell))
    return found[1].translate(_PLAIN_GROUPING) if found else None


def as_number(decimal_mark: str, cell: str) -> float:
    """Parse a cell whose decimal mark is ``"."`` or ``","``; return NaN if it is no number.

    The other mark may group thousands, and a unit such as mV may follow.
    """
    if not (text := digits_of(cell)):
        return math.nan
    whole, _, fraction = text.partition(decimal_mark)
    other_mark = "," if decimal_mark == "." else "."
    if GROUPED.fullmatch(whole):
        text = f"{whole.replace(other_mark, '')}.{fraction}"
    try:
        return float(text.replace(",", "."))
    except ValueError:
        return math.nan


def as_seconds(cell: str) -> float:
    """Read a clock time or a date with one. Return NaN if the cell holds none."""
    cell = trimmed(cell)
    if cell[4:5] == "-" and ":" in cell:
        try:
            moment = datetime.fromisoformat(cell)
            return (moment if moment.tzinfo else moment.replace(tzinfo=UTC)).timestamp()
        except ValueError:
            pass
    found = _CLOCK.search(cell)
    if not found:
        return math.nan
    # Only ISO dates are used: in others, day and month cannot be told apart.
    beside, date_count = _DATE.subn("", cell[: found.start()] + cell[found.end() :])
    if not _BESIDE_CLOCK.fullmatch(beside):
        return math.nan
    first, second, third, fraction, half_day = found.groups()
    if third is None and not (date_count or half_day):
        hours, minutes, seconds = 0, int(first), int(second)
    else:
        hours, minutes, seconds = int(first), int(second), int(third or 0)
    if half_day:
        hours = hours % 12 + (12 if half_day in "pP" else 0)
    return hours * 3600 + minutes * 60 + seconds + float(f"0.{fraction or 0}")
