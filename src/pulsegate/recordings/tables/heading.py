"""What the lines above a table's first sample say: names, units, the rate, the signal.

These lines may hold personal details, so nothing leaves here but column names, units and numbers.
"""

import json
import re
from collections.abc import Sequence
from dataclasses import dataclass, field

from pulsegate.recordings.contents import ChannelKind
from pulsegate.recordings.names import SECONDS_PER_UNIT, kind_of, short_name, unit_of, words
from pulsegate.recordings.tables.cells import is_missing, is_value, trimmed
from pulsegate.recordings.tables.splitting import Row

_RATE_KEY = r"sampl\w*[ _-]?(?:rate|freq\w*)|\bfs\b|\bsrate\b|abtastrate|messrate"
# "Rate" alone may be a heart's, a breath's or a serial port's, so it counts only in hertz.
_VAGUE_RATE_KEY = r"(?:^\W*|[,;]\s*|\b(?:data|frame|ecg|ekg|ppg)[ _-]?)rate|\bsampling"
_RATE = r"(\d{1,3}\s000(?!\d)|\d+(?:[.,]\d+)?(?:e\+?\d\d?)?)\s*"
_BAND = r"\d\s*(?:hz\s*)?(?:[-~\u2013]|to|\.\.+)\s*[\d.,]+\s*h[ez]"
_NO_FILTER = rf"^(?!.*(?:filter|pass|notch|mains|line|band|cut|mm/|{_BAND}))"
_RATE_PATTERNS = [
    re.compile(pattern, re.IGNORECASE)
    for pattern in (
        rf"(?:{_RATE_KEY})[^\w\n]{{0,9}}(?:hz\W{{0,9}})?{_RATE}(khz)?",
        rf"(?:{_VAGUE_RATE_KEY})\W{{0,9}}{_RATE}(?:(khz)|hz|sps)\b",
        rf"(?:{_VAGUE_RATE_KEY})\W{{0,9}}hz\W{{0,9}}{_RATE}()",
        rf"{_NO_FILTER}.*?(?<![\d.]){_RATE}()hertz\W*$",
        rf"{_NO_FILTER}.*\b(?:ecg|ekg|ppg|sampled)\b.*?(?<![\d.-]){_RATE}(?:(khz)|hz|sps)\b",
    )
]
_SAMPLE_INTERVAL = re.compile(r"(\d*[.,]?\d+) ?(sec|s|ms)", re.IGNORECASE)
_UNIT = re.compile(
    r"[\[(]?([mµμun]?v|[mµμun]?s|sec(onds)?|mmhg|nu|a\.?u\.?|adu|counts?|bpm|%|g|-|units?"
    r"|[hms:.]{5,12}( [dmy/]+)?|[\d.,]+ ?(sec|m?s))[\])]?",
    re.IGNORECASE,
)
_PERSONAL = re.compile(
    r"name|\bnom\b|patient|subject|birth|born|\bdob\b|geburt|naissance|\buser\b|\w: ", re.IGNORECASE
)
_LONGEST_LINE_SEARCHED = 500
_UNIX_TIMES_S = (1e9, 4e9)


@dataclass
class Heading:
    """A name and a unit for each column (empty if unknown), and hints for the whole table."""

    names: list[str]
    units: list[str]
    rate_hz: float | None = None
    kinds: dict[int, ChannelKind] = field(default_factory=dict)
    unnamed_kind: ChannelKind = ChannelKind.UNKNOWN


def read_heading(rows: Sequence[Row], separator: str | None, width: int) -> Heading:
    """Read the rows above the samples of a table that has ``width`` columns."""
    rows = [row for row in rows if any(map(trimmed, row))]
    lines = [(separator or "").join(row).strip() for row in rows]
    heading = Heading([""] * width, [""] * width)
    for line in lines:
        if line.startswith("# {"):
            _apply_opensignals(heading, line[1:])
    lines = [line for line in lines if len(line) < _LONGEST_LINE_SEARCHED]
    if not any(heading.names):
        _apply_name_rows(heading, _spaced_names(rows, width) if separator == " " else rows, width)
    heading.rate_hz = heading.rate_hz or _stated_rate_hz(lines)
    _apply_titles(heading, lines)
    return heading


def empatica_rate_hz(first_rows: Sequence[Row]) -> float | None:
    """Return the rate of an Empatica export, whose first rows are a Unix time and a rate."""
    try:
        start_s, rate_hz, sample = (float(row[0].replace(",", ".")) for row in first_rows[:3])
    except (ValueError, IndexError):
        return None
    earliest, latest = _UNIX_TIMES_S
    return rate_hz if earliest < start_s < latest and 0 < rate_hz <= 1e4 and sample < 1e8 else None


def _spaced_names(rows: Sequence[Row], width: int) -> list[Row]:
    """Where spaces divide columns, keep ``Time (s)`` together and leave sentences out."""
    cells = [re.findall(r"[^\s#%]+(?: [\[(]\S*[\])])?", " ".join(row)) for row in rows]
    return [
        row
        for row in cells
        if len(row) == width and any(_UNIT.fullmatch(c) or _is_recognised(c) for c in row)
    ]


def _is_recognised(name: str) -> bool:
    return kind_of(name) is not ChannelKind.UNKNOWN


def _apply_name_rows(heading: Heading, rows: Sequence[Row], width: int) -> None:
    """Take names from the nearest fitting row, and units from a row of units under it."""
    for distance, row in enumerate(reversed(rows[-4:])):
        cells = [short_name(trimmed(cell)) for cell in row]
        cells[0] = re.sub(r"^(#|%|//) ?(?=\w)", "", cells[0])
        filled = list(filter(None, cells))
        if not any(re.search(r"\w", cell) for cell in filled):
            continue
        if (
            distance < len(rows) - 1
            and all(map(_UNIT.fullmatch, filled))
            and not any(heading.units)
        ):
            heading.units = [cell.strip("[]()") for cell in (cells + heading.units)[:width]]
        elif _are_names(cells, width):
            heading.names = (cells + heading.names)[:width]
            break
    interval = _SAMPLE_INTERVAL.fullmatch(heading.units[0])
    if interval and (step := float(interval[1].replace(",", "."))):
        heading.rate_hz = _rate_from_interval(step, interval[2].lower())
        heading.kinds[0] = ChannelKind.COUNTER
    heading.units = [
        u or unit_of(n) or "" for n, u in zip(heading.names, heading.units, strict=True)
    ]


def _rate_from_interval(step: float, unit: str) -> float:
    """Prefer a whole rate that rounds to the interval as printed: 0.00277778 s is 360 Hz."""
    rate_hz = 1 / (step * SECONDS_PER_UNIT[unit])
    return float(round(rate_hz)) if abs(rate_hz - round(rate_hz)) < 1e-4 * rate_hz else rate_hz


def _are_names(cells: Row, width: int) -> bool:
    """Tell column names from a title, a comment or a ``key,value`` line."""
    filled = list(filter(None, cells))
    recognised = list(map(_is_recognised, filled))
    if len(cells) < width or (len(filled) > width and not any(recognised)):
        return False
    if any(is_value(cell) and not re.fullmatch(r"\d\d?", cell) for cell in filled):
        return False
    if len(filled) > 2:
        return any(recognised[1:]) or not _PERSONAL.search(filled[0])
    if any(_PERSONAL.search(cell) for cell in filled) or _stated_rate_hz([" ".join(filled)]):
        return False
    if len(filled) == 2:
        return not is_value(filled[1]) or filled == ["0", "1"]
    if width > 2 or (width == 2 and cells[0]):
        return False
    name = re.sub(r"[\[(].*", "", filled[0]).strip()
    # Alone on its line, a name of several words may as well be a title or a person.
    parts = [
        part for part in name.split() if kind_of(part) is ChannelKind.UNKNOWN and not part.isdigit()
    ]
    is_one_name = len(parts) <= 1 and not re.search("[,;=:`]", name)
    return is_one_name and not is_missing(name)


def _stated_rate_hz(lines: Sequence[str]) -> float | None:
    """Return the sample rate that a line states, trying the surest wording first."""
    for pattern in _RATE_PATTERNS:
        for found in filter(None, map(pattern.search, lines)):
            grouped = re.fullmatch(r"\d[.,]000", found[1]) and not found[2] and "," in found[1]
            if rate_hz := float("".join(found[1].split()).replace(",", "" if grouped else ".")):
                return rate_hz * (1000 if found[2] else 1)
    return None


def _apply_titles(heading: Heading, lines: Sequence[str]) -> None:
    """Take the signal and the unit from titles and ``key,value`` lines where names give none."""
    text = "\n".join(lines)
    spelled = set(words(text).split())
    is_ecg, is_ppg = bool(spelled & {"ecg", "ekg", "lead"}), bool(spelled & {"ppg", "pleth", "bvp"})
    volts = re.search(r"""[,;\t]"?([mµμu]V)["',;\s]*$""", text, re.MULTILINE | re.IGNORECASE)
    if len(heading.names) == 1 and volts:
        heading.units[0] = volts[1]
        if "hertz" in spelled:  # An Apple Watch, in any language.
            heading.names[0], heading.kinds[0] = "Lead I", ChannelKind.ECG
    if is_ecg != is_ppg and not any(
        kind_of(n) in (ChannelKind.ECG, ChannelKind.PPG) for n in heading.names
    ):
        heading.unnamed_kind = ChannelKind.ECG if is_ecg else ChannelKind.PPG
    if "%openbci" in text.lower() and not any(heading.names) and len(heading.names) > 4:
        _name_old_openbci_columns(heading)


def _name_old_openbci_columns(heading: Heading) -> None:
    width = len(heading.names)
    channel_count = next(count for count in (16, 8, 4) if count < width)
    heading.names[: channel_count + 1] = [
        "Sample Index",
        *(f"EXG Channel {index}" for index in range(channel_count)),
    ]
    for column in range(channel_count + 1, min(width, channel_count + 4)):
        heading.kinds[column] = ChannelKind.MOTION


def _apply_opensignals(heading: Heading, text: str) -> None:
    """Apply the JSON line of OpenSignals, in which the devices' columns follow one another."""
    names: list[str] = []
    try:
        for device in json.loads(text).values():
            heading.rate_hz = float(device["sampling rate"])
            sensors = dict(zip(device.get("label", []), device.get("sensor", []), strict=False))
            for label in map(str, device.get("column", [])):
                if label in sensors:
                    sensor = re.sub("BIT(REV)?$", "", str(sensors[label]))
                    heading.kinds[len(names)] = kind_of(sensor)
                elif re.fullmatch(r"[IO]\d|D[IO]", label):
                    heading.kinds[len(names)] = ChannelKind.READING
                elif re.fullmatch(r"(A|CH)\d", label):
                    heading.kinds[len(names)] = ChannelKind.UNKNOWN
                names.append(short_name(label))
    except (ValueError, KeyError, TypeError, AttributeError):
        return
    heading.names = (names + heading.names)[: len(heading.names)]
