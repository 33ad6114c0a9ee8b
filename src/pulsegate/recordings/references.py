"""The labelled beats that come with a recording, and which files of a folder are recordings.

Three layouts are known, each a side file with the recording's name:

``.atr``
    WFDB annotations of beats, of rhythms or of both. Ventricular flutter has no countable beats
    and is left out.
``.ecgbeats.csv``
    Beat times in a ``time_s`` column. An ``.exclude.csv`` may list spans to leave out, and the
    folder's ``reference.csv`` the lead on which each record was labelled.
``.rr.txt``
    Intervals in ms from another device, whose clock has an unknown offset.
"""

import csv
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from pulsegate.errors import InputError
from pulsegate.recordings.labels import AAMI_CLASSES, RhythmLabel, rhythm_spans
from pulsegate.recordings.spans import Spans, union
from pulsegate.recordings.wfdb_files import END_OF_ANNOTATIONS

BEAT_SYMBOLS = tuple("NLRBAaJSVrFejnE/fQ?")

_RECORD_SUFFIXES = (
    ".hea",
    ".edf",
    ".bdf",
    ".csv",
    ".tsv",
    ".txt",
    ".npy",
    ".npz",
    ".mat",
    ".wav",
    ".xlsx",
)
_SIDE_SUFFIXES = (".ecgbeats.csv", ".exclude.csv", ".numerics.csv", ".rr.txt")
_LEAD_TABLE = "reference.csv"
_SIDE_NAMES = (_LEAD_TABLE, "labels.csv", "license.txt", "readme.txt", "sha256sums.txt")

# Far beyond any recording, and still exact as a count of microseconds.
LATEST_TIME_S = 1e9
# A span includes its ends, so one that starts "over 0.15 s" away starts a microsecond later.
_INTERVAL_LIST_MARGIN_S = 0.150001
# wfdb.rdann never returns from an opening "## " note that it does not know.
_UNKNOWN_DEFINITION = re.compile(
    rb"\xfc## (?!time resolution: \d|annotation type definitions|end of definitions)"
)


@dataclass(frozen=True, eq=False)
class Reference:
    """The true beats and rhythms of one recording.

    Attributes
    ----------
    beats_s
        Beat times in rising order.
    symbols
        The WFDB label of each beat (``"N"``, ``"V"``, ...), if the layout has any.
    excluded_s
        Rows of start and end, both included, that are left out of the score.
    has_start_time
        False if the times count from the first beat instead of the first sample.
    from_other_sensor
        True if the beats were taken from an ECG in order to judge a PPG.
    lead
        The ECG lead that was labelled, where the labels hold for that lead alone.
    rhythms_s
        Rows of start and end for each :class:`RhythmLabel`, if the layout has any. The last
        rhythm ends at ``LATEST_TIME_S``.
    """

    beats_s: NDArray[np.float64]
    symbols: NDArray[np.str_] | None = None
    excluded_s: NDArray[np.float64] = field(default_factory=lambda: np.empty((0, 2)))
    has_start_time: bool = True
    from_other_sensor: bool = False
    lead: str | None = None
    rhythms_s: Mapping[str, Spans] | None = None

    @property
    def classes(self) -> NDArray[np.str_] | None:
        """The AAMI class of each beat, if they are labelled: N, S, V, F (fusion) or Q."""
        if self.symbols is None:
            return None
        return np.array([AAMI_CLASSES[symbol] for symbol in self.symbols.tolist()], dtype="U1")

    def spans_of(self, label: str) -> Spans:
        """Return the episodes of a :class:`RhythmLabel`, in rising order."""
        rhythms_s = self.rhythms_s or {RhythmLabel.UNLABELLED: union((0, LATEST_TIME_S))}
        return rhythms_s.get(RhythmLabel(label), union())


def find_records(folder: str | PathLike[str]) -> list[Path]:
    """List the recordings in a folder by name, without their side files."""
    try:
        records = sorted(path for path in Path(folder).iterdir() if _is_record(path))
    except OSError as error:
        raise InputError(
            f"{folder}: {error.strerror}; name a folder that holds recordings"
        ) from error
    if not records:
        raise InputError(
            f"{folder} holds no recordings; name the folder with the .hea or .csv files"
        )
    return records


def record_name(record_path: str | PathLike[str]) -> str:
    """Return the name that a recording shares with its side files."""
    path = Path(record_path)
    return path.stem if path.suffix.lower() in (*_RECORD_SUFFIXES, ".dat") else path.name


def load_reference(record_path: str | PathLike[str]) -> Reference | None:
    """Read the labelled beats beside a recording, or return ``None`` if it has none."""
    folder, name = Path(record_path).parent, record_name(record_path)
    if (path := folder / f"{name}.atr").is_file():
        return _read_annotations(path)
    if (path := folder / f"{name}.ecgbeats.csv").is_file():
        return _read_beat_table(path, name)
    if (path := folder / f"{name}.rr.txt").is_file():
        return _read_interval_list(path)
    return None


def _is_record(path: Path) -> bool:
    name = path.name.lower()
    is_side_file = name.endswith(_SIDE_SUFFIXES) or name in _SIDE_NAMES or name.startswith(".")
    # A WFDB record may keep its samples in a .mat or .wav file: the header stands for both.
    has_header = not name.endswith(".hea") and path.with_suffix(".hea").is_file()
    return (
        name.endswith(_RECORD_SUFFIXES) and not is_side_file and not has_header and path.is_file()
    )


def _read_annotations(path: Path) -> Reference:
    import wfdb  # Slow to load, and only this layout needs it.

    content = _read_bytes(path)
    if len(content) % 2 or not content.endswith(END_OF_ANNOTATIONS):
        raise _damaged(path, "it is cut off or is no WFDB annotation file")
    if _UNKNOWN_DEFINITION.search(content) or content.count(b"## time resolution") > 1:
        raise _damaged(path, "it has an unknown '##' definition")
    try:
        annotations = wfdb.rdann(str(path.absolute().with_suffix("")), "atr")
    except Exception as error:  # The parser has no error type of its own.
        raise _damaged(path, "it is no WFDB annotation file") from error
    if not annotations.fs:
        raise InputError(f"{path} gives no sample rate; put the record's .hea file beside it")

    times_s = _checked_times(annotations.sample / annotations.fs, path)
    symbols = np.array(annotations.symbol, dtype=np.str_)
    is_beat = np.isin(symbols, BEAT_SYMBOLS)
    flutter_starts_s = times_s[symbols == "["]
    flutter_ends_s = np.append(times_s[symbols == "]"], LATEST_TIME_S)
    next_ends_s = flutter_ends_s[np.searchsorted(flutter_ends_s, flutter_starts_s)]
    flutter_s = np.column_stack([flutter_starts_s, next_ends_s])
    changes = np.flatnonzero(symbols == "+")
    notes = [annotations.aux_note[index] for index in changes]
    rhythms_s = rhythm_spans(times_s[changes], notes, flutter_s, LATEST_TIME_S)
    return Reference(times_s[is_beat], symbols[is_beat], flutter_s, rhythms_s=rhythms_s)


def _read_beat_table(path: Path, name: str) -> Reference:
    beats_s = _checked_times(_read_numbers(path, "time_s")[:, 0], path)
    excluded_s = np.empty((0, 2))
    if (spans_path := path.with_name(f"{name}.exclude.csv")).is_file():
        excluded_s = _read_numbers(spans_path, "start_s", "end_s")
        if np.any(excluded_s[:, 1] < excluded_s[:, 0]):
            raise _damaged(spans_path, "a span ends before it starts")
    lead = None
    if (leads_path := path.with_name(_LEAD_TABLE)).is_file():
        lead = dict(_read_columns(leads_path, "record", "lead")).get(name)
    return Reference(beats_s, excluded_s=excluded_s, from_other_sensor=True, lead=lead)


def _read_interval_list(path: Path) -> Reference:
    intervals_ms = _as_numbers(_read_text(path).split(), path)
    if len(intervals_ms) == 0 or np.any(intervals_ms <= 0):
        raise _damaged(path, "it must list intervals in ms, each above zero")
    beats_s = _checked_times(np.append(0.0, np.cumsum(intervals_ms)) / 1000, path)
    beyond_the_list_s = np.array(
        [
            [-LATEST_TIME_S, -_INTERVAL_LIST_MARGIN_S],
            [beats_s[-1] + _INTERVAL_LIST_MARGIN_S, LATEST_TIME_S],
        ]
    )
    return Reference(
        beats_s, excluded_s=beyond_the_list_s, has_start_time=False, from_other_sensor=True
    )


def _read_numbers(path: Path, *columns: str) -> NDArray[np.float64]:
    cells = [cell for row in _read_columns(path, *columns) for cell in row]
    return _as_numbers(cells, path).reshape(-1, len(columns))


def _read_columns(path: Path, *columns: str) -> list[list[str]]:
    table = csv.DictReader(_read_text(path).splitlines(), restval="", skipinitialspace=True)
    try:
        for column in columns:
            if column not in (table.fieldnames or ()):
                raise _damaged(path, f"it has no column {column}")
        return [[row[column] for column in columns] for row in table]
    except csv.Error as error:
        raise _damaged(path, "it is no CSV table") from error


def _as_numbers(cells: list[str], path: Path) -> NDArray[np.float64]:
    try:
        numbers = np.array(cells, dtype=np.float64)
    except ValueError as error:
        raise _damaged(path, "it has text or a blank where a number belongs") from error
    if not np.all(np.abs(numbers) <= LATEST_TIME_S):
        raise _damaged(path, "it has a number that is no time")
    return numbers


def _checked_times(times_s: NDArray[np.float64], path: Path) -> NDArray[np.float64]:
    if np.any(np.diff(times_s, prepend=0.0, append=LATEST_TIME_S) < 0):
        raise _damaged(path, "its times do not rise from zero")
    return times_s


def _read_text(path: Path) -> str:
    return _read_bytes(path).decode("utf-8-sig", errors="replace")


def _read_bytes(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}; make the file readable") from error


def _damaged(path: Path, cause: str) -> InputError:
    return InputError(f"{path} is damaged: {cause}; replace it with an intact copy")
