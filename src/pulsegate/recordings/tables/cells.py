"""Turn the cells of a column into numbers, however that column spells them."""

import math
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from functools import partial

import numpy as np
from numpy.typing import NDArray

from pulsegate.recordings.contents import Samples

_PADDING = " \t\u00a0\u202f\"'"
_DIGITS = r"\d(?:[\d.,'\u2019\u00a0\u202f]| (?=\d{3}\b))*(?<![,'\u2019])|[.,]\d+"
_NUMBER = re.compile(rf"([-+]?(?:{_DIGITS})(?:e[-+]?\d+)?)\s?(?:[mµμu]?v|m?s)?", re.IGNORECASE)
_CLOCK = re.compile(
    r"(?<![\d:])(\d{1,6}):(\d\d)(?::(\d\d))?(?:[.,:](\d+))?(?:\s?([ap])\.?m\b)?", re.IGNORECASE
)
_DATE = re.compile(r"\d{1,4}[-/.](?:\d\d?|[^\W\d]{3,9})[-/.]\d{2,4}|\d\d? [^\W\d]{3,9},? \d{4}")
_BESIDE_CLOCK = re.compile(r"[\s\[\]TZ]*(?:UTC|GMT)?(?:[-+]\d\d:?\d\d)?[\s\]]*")
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}([.,])\d{3}(\1\d{3})*")
_HEX_WORD = re.compile(r"(?:0x)?([0-9a-f]{2,8})", re.IGNORECASE)
_BINARY_WORD = re.compile(r"(?:0b)?([01](?:_?[01]){0,31})")
_MISSING = re.compile(
    r"|[-!?.]+|[-+]?(nan|inf(inity)?)|#?n/?a|null|none|xx+|#[\w/]+[!?]", re.IGNORECASE
)
_DIGITS_THAT_RULE_OUT_HEX = 100
_MOST_LEVELS_OF_A_FLAT_LINE = 4


@dataclass(frozen=True)
class Spelling:
    """How one column writes its values. Clock times are read as seconds."""

    parse: Callable[[str], float]
    is_plain: bool = False
    is_clock: bool = False

    def values(self, cells: Sequence[str]) -> Samples:
        """Return a number for each cell, NaN where it holds none."""
        if self.is_plain:
            try:
                return np.array(cells, dtype=np.float64)
            except ValueError:
                pass
        return np.fromiter(map(self.parse, cells), np.float64, len(cells))


def trimmed(cell: str) -> str:
    """Strip the spaces and quotes around a cell."""
    return cell.strip(_PADDING)


def is_value(cell: str) -> bool:
    """Tell whether a cell is a number or a time, in any spelling."""
    cell = trimmed(cell)
    number = _NUMBER.fullmatch(cell)
    if number and not (math.isnan(_number(".", cell)) and math.isnan(_number(",", cell))):
        return True
    return not math.isnan(_clock_s(cell))


def is_missing(cell: str) -> bool:
    """Tell whether a cell is empty or a usual mark for "no value"."""
    return bool(_MISSING.fullmatch(trimmed(cell)))


def spelling_of(sample: Sequence[str]) -> Spelling:
    """Work out how a column is spelled from a sample of its cells."""
    cells = [trimmed(cell) for cell in sample if not is_missing(cell)]
    if sum(":" in cell for cell in cells) > len(cells) / 2:
        return Spelling(_clock_s, is_clock=True)
    mark = _decimal_mark([found[1] for found in map(_NUMBER.fullmatch, cells) if found])
    return Spelling(partial(_number, mark), is_plain=mark == ".")


def word_spelling(lines: Sequence[str]) -> Spelling | None:
    """Return the spelling of a testbench's binary or hex words, or ``None`` if there are none."""
    lines = [trimmed(line) for line in lines if line.strip() and not line.startswith(("//", "@"))]
    return _binary_spelling(lines) or _hex_spelling(lines)


def _binary_spelling(lines: Sequence[str]) -> Spelling | None:
    words = [match[1].replace("_", "") for match in map(_BINARY_WORD.fullmatch, lines) if match]
    if len(words) <= 0.8 * len(lines):
        return None
    width = max(map(len, words))
    # A signal in another base that moves, or is too wide for hex, has other digits too.
    moves = len(set(words)) > _MOST_LEVELS_OF_A_FLAT_LINE
    if not (width > 8 or (width > 4 and moves)):
        return None
    unsigned = np.array([int(word, 2) for word in words])
    bits = 16 if width == 32 and unsigned.max() < 1 << 16 else width
    return Spelling(partial(_word, _BINARY_WORD, 2, _signed_bits(unsigned, bits)))


def _hex_spelling(lines: Sequence[str]) -> Spelling | None:
    found = [match for match in map(_HEX_WORD.fullmatch, lines) if match]
    words = [match[1] for match in found]
    if len(words) <= 0.8 * len(lines):
        return None
    prefixed = all(match[0] != match[1] for match in found)
    lettered = sum(bool(re.search("[a-df]", word, re.IGNORECASE)) for word in words)
    padded = all(len(word) == 8 and word.startswith("0000") for word in words)
    too_plain_to_tell = len(set(words)) < _DIGITS_THAT_RULE_OUT_HEX
    if not (prefixed or lettered > max(1, 0.02 * len(words)) or (padded and too_plain_to_tell)):
        return None
    unsigned = np.array([int(word, 16) for word in words])
    short_bits = 12 if max(map(len, words)) == 3 else 16
    bits = next(bits for bits in (short_bits, 24, 32) if unsigned.max() < 1 << bits)
    return Spelling(partial(_word, _HEX_WORD, 16, _signed_bits(unsigned, bits)))


def _signed_bits(unsigned: NDArray[np.int64], bits: int) -> int | None:
    """Return ``bits`` for two's complement, and ``None`` for unsigned words."""
    half = 1 << bits - 1
    signed = (unsigned ^ half) - half
    # Read the wrong way, a signal leaps across the whole range.
    signed_travel, unsigned_travel = (np.abs(np.diff(way)).sum() for way in (signed, unsigned))
    if signed_travel != unsigned_travel:
        return bits if signed_travel < unsigned_travel else None
    # Offset binary idles at mid-scale; two's complement idles near either end.
    return None if np.mean(np.abs(unsigned - half) < half / 2) > 0.5 else bits


def _word(pattern: re.Pattern[str], base: int, signed_bits: int | None, cell: str) -> float:
    found = pattern.fullmatch(trimmed(cell))
    if not found:
        return math.nan
    value = int(found[1], base)
    if value >> 31 and signed_bits:
        signed_bits = 32  # The first negative value of a sign-extended word may come late.
    return value - (1 << signed_bits) if signed_bits and value >> signed_bits - 1 == 1 else value


def _decimal_mark(numbers: list[str]) -> str:
    marked = [number for number in numbers if "," in number or "." in number]
    if not marked:
        return "."
    if both := [number for number in marked if "," in number and "." in number]:
        return max(".,", key=both[0].rfind)
    with_comma = [number for number in marked if "," in number]
    if 0 < len(with_comma) < len(marked):
        return "." if all(map(_GROUPED.fullmatch, with_comma)) else ","
    mark, other = ",." if with_comma else ".,"
    # "1,002" is a thousand and two beside "998", and beside "1,002,000".
    reaches_hundreds = any(re.fullmatch(r"[-+]?[5-9]\d\d", number) for number in numbers)
    has_one_thousand = any(re.match(r"[-+]?1[.,]", number) for number in marked)
    has_millions = any(number.count(mark) > 1 for number in marked)
    is_grouping = has_millions or (reaches_hundreds and has_one_thousand)
    return other if is_grouping and all(map(_GROUPED.fullmatch, marked)) else mark


def _number(decimal_mark: str, cell: str) -> float:
    found = _NUMBER.fullmatch(trimmed(cell))
    if not found:
        return math.nan
    text = re.sub("[ '\u2019\u00a0\u202f]", "", found[1])
    whole, _, fraction = text.partition(decimal_mark)
    other_mark = "," if decimal_mark == "." else "."
    if _GROUPED.fullmatch(whole):
        text = f"{whole.replace(other_mark, '')}.{fraction}"
    try:
        return float(text.replace(",", "."))
    except ValueError:
        return math.nan


def _clock_s(cell: str) -> float:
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
