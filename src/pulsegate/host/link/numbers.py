"""Reads the lines that an Arduino prints for its Serial Plotter."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise
from statistics import median
from typing import NamedTuple

from pulsegate.design.signals import SignalKind
from pulsegate.design.streams.payloads import SAMPLE_BITS
from pulsegate.host.inputs.adc import Adc
from pulsegate.host.link.events import SourceKind
from pulsegate.host.link.runs import Period
from pulsegate.recordings.contents import ChannelKind
from pulsegate.recordings.names import kind_of, words

_MIN_LINES = 20
_LONGEST_LINE_BYTES = 200
_FIELD = re.compile(
    r"(?:([A-Za-z]\w*)\s*[:=]\s*|([A-Za-z_]+)\s+)?"
    r"([-+]?\d{1,12}(?:\.\d{1,20})?(?:[eE][-+]?\d\d?)?|nan|ovf|inf)(?:\s*[,;]\s*|\s+|$)",
    re.ASCII,
)
_NOT_NUMBERS = ("nan", "ovf", "inf")
# What SparkFun's sketch for the AD8232 prints while an electrode is off.
_LEADS_OFF = "!"
_SIGNALS = {ChannelKind.ECG: SignalKind.ECG, ChannelKind.PPG: SignalKind.PPG}
_LOWEST_LEVEL_IN_COUNTS, _HIGHEST_ECG_IN_VOLTS = 100, 0.02


class _Line(NamedTuple):
    labels: tuple[str, ...]
    numbers: tuple[str, ...]


class NumberLines:
    """Takes the wave from lines that are laid out as ``opening`` ones are.

    ``signal`` is what their labels say, if anything. ``rejected`` counts damaged lines.
    """

    source: SourceKind = "numbers"
    usual_rate_hz = None

    def __init__(self, opening: Sequence[_Line], names: Sequence[str]) -> None:
        self._labels = opening[0].labels
        columns = list(zip(*(line.numbers for line in opening), strict=True))
        self._columns = _choose(names, columns)
        self.signal = _SIGNALS.get(kind_of(names[self._columns[0]]))
        self.has_red = len(self._columns) == 2
        self.adc = _adc(columns[self._columns[0]])
        self.rejected = 0
        # The first line may have been joined halfway.
        self._unfinished: bytes | None = None
        self._has_begun = False

    @classmethod
    def recognise(cls, opening: bytes) -> "NumberLines | None":
        texts = [_text(line) for line in re.split(rb"[\r\n]+", opening)[:-1]]
        lines = [_parse(text) for text in texts[1:][-_MIN_LINES:] if text != _LEADS_OFF]
        if len(texts) <= _MIN_LINES:
            return None
        layouts = Counter(line.labels for line in lines if line)
        if not layouts or layouts.most_common(1)[0][1] < 0.75 * _MIN_LINES:
            return None
        labels = layouts.most_common(1)[0][0]
        headers = (re.split(r"[,;\s]+", text) for text in texts if not re.search(r"\d", text))
        header = next((each for each in headers if len(each) == len(labels)), labels)
        alike = [line for line in lines if line and line.labels == labels]
        return cls(alike, labels if any(labels) else header)

    def read(self, received: bytes) -> list[Period]:
        *lines, rest = re.split(rb"[\r\n]+", (self._unfinished or b"") + received)
        if self._unfinished is None and not lines:
            return []
        lines = lines[self._unfinished is None :]
        self._unfinished = rest[-_LONGEST_LINE_BYTES - 1 :]
        periods = (self._period(text) for line in lines if (text := _text(line)))
        return [period for period in periods if period]

    def _period(self, text: str) -> Period | None:
        line = _parse(text)
        if line and line.labels == self._labels:
            self._has_begun = True
            numbers = [line.numbers[column] for column in self._columns]
            return "missing" if set(numbers) & {*_NOT_NUMBERS} else tuple(map(_number, numbers))
        if text == _LEADS_OFF:
            return "sensor_off"
        if not self._has_begun:
            return None  # The noise of a board that is starting.
        said = set(re.findall(r"[A-Za-z]{3,}", text))
        if said and not any(label and label in text for label in self._labels):
            return None  # A message between the samples.
        self.rejected += 1
        return "lost"


def _text(line: bytes) -> str:
    return line.decode("latin-1").strip(" \t>")


def _parse(text: str) -> _Line | None:
    fields, end = [], 0
    while len(text) <= _LONGEST_LINE_BYTES and (found := _FIELD.match(text, end)):
        fields.append((found[1] or found[2] or "", found[3]))
        end = found.end()
    if not fields or end < len(text):
        return None
    return _Line(*zip(*fields, strict=True))


def _number(text: str) -> float:
    return int(text) if text.lstrip("+-").isdigit() else float(text)


def _values(column: Sequence[str]) -> list[float]:
    return [float(text) for text in column if text not in _NOT_NUMBERS] or [0.0]


def _choose(names: Sequence[str], columns: Sequence[Sequence[str]]) -> list[int]:
    """Return the number of the signal's column, followed by that of a red one if there is any.

    Red and infrared must be named, as swapping them would give a wrong SpO2. Otherwise the best
    column has a signal's name, does not count up like a clock, and changes.
    """
    spelled = [set(words(name).split()) for name in names]
    found = [
        next((n for n, each in enumerate(spelled) if each & aliases), None)
        for aliases in ({"ir", "infrared"}, {"r", "red"})
    ]
    if found[0] is not None:
        return [number for number in found if number is not None]

    def rank(number: int) -> tuple[bool, ...]:
        values, kind = _values(columns[number]), kind_of(names[number])
        steps = [later - earlier for earlier, later in pairwise(values)] or [0]
        is_clock = min(steps) > 0 and max(steps) <= 2 * min(steps)
        return kind in _SIGNALS, kind is ChannelKind.UNKNOWN, not is_clock, any(steps)

    return [max(range(len(names)), key=rank)]


def _adc(column: Sequence[str]) -> Adc:
    """Whole or large numbers are counts, and others volts or millivolts."""
    values = _values(column)
    level = max(map(abs, values))
    if level >= _LOWEST_LEVEL_IN_COUNTS or not any("." in text for text in column):
        return Adc(offset=round(median(values)) if level > 1 << SAMPLE_BITS - 2 else 0)
    is_ecg_in_volts = level < _HIGHEST_ECG_IN_VOLTS and max(map(len, column)) > len("-0.0000")
    return Adc(counts_per_unit=1e6 if is_ecg_in_volts else 1e3)
