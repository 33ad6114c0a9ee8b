"""Work out how the lines of a text file divide into cells."""

import csv
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from pulsegate.errors import InputError
from pulsegate.recordings.tables.cells import is_missing, is_value, trimmed

MAX_COLUMNS = 1024
Row = list[str]

_SEPARATORS = ("\t", ";", "|", ",", " ")
_LINES_JUDGED = 200
_SERIAL_MONITOR_PREFIX = re.compile(r"\s*(\d\d?:\d\d:\d\d[.,]\d+) ->\s?")
_LABELLED_VALUE = re.compile(
    r"(?<![\w.])([^\W\d]\w{0,30}(?: [^\W\d]\w{0,30})?) ?[=:\[] ?(-?\d+(?:\.\d+)?)(?![\d:])"
)
_DECIMAL_COMMA = re.compile(r"([-+]?\d+)(?:,(\d+)(?:[eE][-+]?\d+)?)?")


@dataclass(frozen=True)
class Splitter:
    """Cuts lines at ``separator`` (``None``: one column), or picks out ``labels`` and values.

    With ``has_prefix``, the serial monitor's time of arrival becomes the first cell.
    """

    separator: str | None
    has_prefix: bool = False
    labels: tuple[str, ...] = ()

    def rows(self, lines: Iterable[str]) -> Iterator[Row]:
        """Yield the cells of each line; a blank line has none."""
        if self.labels:
            yield from self._labelled_rows(lines)
            return
        for line in lines:
            arrival, rest = self._without_prefix(line)
            yield arrival + split(rest, self.separator) if rest.strip() else []

    def _without_prefix(self, line: str) -> tuple[Row, str]:
        if not self.has_prefix:
            return [], line
        found = _SERIAL_MONITOR_PREFIX.match(line)
        return ([found[1]], line[found.end() :]) if found else ([""], line)

    def _labelled_rows(self, lines: Iterable[str]) -> Iterator[Row]:
        """Gather values until a label repeats, since a sketch may print one value a line."""
        keys = [label.lower() for label in self.labels]
        gathered: dict[str, str] = {}
        first_arrival: Row = []
        for line in lines:
            arrival, rest = self._without_prefix(line)
            values = {label.lower(): value for label, value in _LABELLED_VALUE.findall(rest)}
            values = {key: values[key] for key in keys if key in values}
            if rest.strip() == "!":
                values = dict.fromkeys(keys, "!")
            if gathered.keys() & values.keys():
                yield first_arrival + [gathered.get(key, "") for key in keys]
                gathered = {}
            if not gathered:
                first_arrival = arrival
            gathered |= values
        if gathered:
            yield first_arrival + [gathered.get(key, "") for key in keys]


def split(line: str, separator: str | None) -> Row:
    """Return the cells of one line."""
    if separator is None:
        return [line]
    if separator == " ":
        line = line.replace("\t", " ").strip(" ")
    if '"' in line and len(line) < csv.field_size_limit():
        return next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    cells = line.split(separator)
    return list(filter(None, cells)) if separator == " " else cells


def check_width(column_count: int) -> None:
    """Refuse a table that is wider than any recording."""
    if column_count > MAX_COLUMNS:
        raise InputError(
            f"has more than {MAX_COLUMNS:,} columns; save it with a column for each channel"
        )


def splitter_for(lines: Sequence[str]) -> Splitter:
    """Choose the way of splitting under which most of a file's first lines are numbers."""
    filled = [line for line in lines if line.strip()]
    has_prefix = sum(map(bool, map(_SERIAL_MONITOR_PREFIX.match, filled))) > len(filled) / 2
    if has_prefix:
        filled = [_SERIAL_MONITOR_PREFIX.sub("", line, count=1) for line in filled]
    # The later lines are past the header; a stride takes in more than one stretch of leads off.
    judged = [line for line in filled[len(filled) // 3 :] if re.search(r"\d", line)]
    judged = judged[:: 1 + len(judged) // _LINES_JUDGED | 1]
    present = [s for s in _SEPARATORS if sum(s in line for line in judged) > len(judged) / 2]
    separator = max([*present, None], key=lambda candidate: _value_share(judged, candidate))
    if _value_share(judged, separator) < 0.6 and (labels := _labels(judged)):
        return Splitter(None, has_prefix, labels)
    if separator == "," and _comma_is_decimal_mark(filled):
        separator = None
    return Splitter(separator, has_prefix)


def _value_share(lines: Sequence[str], separator: str | None) -> float:
    cells = [cell for line in lines for cell in split(line, separator)[:32] if not is_missing(cell)]
    return sum(map(is_value, cells)) / max(1, len(cells))


def _labels(lines: Sequence[str]) -> tuple[str, ...]:
    """Return the labels that recur, as in ``red=512, ir=640``, if most lines have one."""
    found = [[label for label, _ in _LABELLED_VALUE.findall(line)] for line in lines]
    if sum(map(bool, found)) <= len(lines) / 2:
        return ()
    counts = Counter(label.lower() for labels in found for label in labels)
    spelled = {label.lower(): label for labels in reversed(found) for label in labels}
    return tuple(spelled[key] for key, count in counts.items() if count > max(1, len(lines) / 5))


def _comma_is_decimal_mark(lines: Sequence[str]) -> bool:
    """Tell one column of ``-41,207`` from two columns of whole numbers."""
    matches = [_DECIMAL_COMMA.fullmatch(line.strip()) for line in lines]
    first = next((index for index, match in enumerate(matches) if match), len(lines))
    if any(
        not match and any(map(is_value, line.split(",")[:2])) and "," in line
        for line, match in zip(lines[first:], matches[first:], strict=True)
    ):
        return False
    pairs = [(match[1], match[2]) for match in matches if match and match[2]]
    if not pairs:
        return False
    if any(whole == "-0" or (len(part) > 1 and part[0] == "0") for whole, part in pairs):
        return True
    header = [trimmed(cell) for cell in split(lines[first - 1], ",")] if first else []
    if len(header) == 2 and not re.fullmatch(r"[mµμu]V|.*\d.*(hertz|hz)", header[1], re.IGNORECASE):
        return False
    wholes, parts = np.array(pairs, dtype=np.float64).clip(-1e18, 1e18).T
    if np.mean(np.diff(wholes, prepend=-np.inf) > 0) > 0.9:
        return False  # A counter or a clock.
    # A second channel moves in small steps; the digits after a decimal mark jump about.
    return len(header) == 1 or bool(np.abs(np.diff(parts)).sum() > 0.7 * parts.std() * len(parts))
