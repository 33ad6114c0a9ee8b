"""Write beats and intervals, whole or not at all, and never over an input."""

import csv
import io
import os
import secrets
import tempfile
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from pulsegate.errors import InputError
from pulsegate.recordings.formats import STANDARD_INPUT
from pulsegate.recordings.wfdb_files import END_OF_ANNOTATIONS, find_header, record_files

BEATS_CSV_VERSION = 1
_BEATS_CSV_COLUMNS = ("time_s", "normal", "rr_ms", "file", "channel", "format_version")
_FORMULA_STARTS = ("=", "+", "-", "@")
_NO_ANNOTATION_SUFFIXES = ("", ".hea", ".dat", ".txt", ".tsv", ".json", ".xlsx", ".html", ".edf")
_INTERVAL_LIST_RATE_HZ = 1000

AnyPath = str | os.PathLike[str]


def write_beats(
    path: AnyPath,
    times_s: ArrayLike,
    normal: ArrayLike,
    intervals_ms: ArrayLike,
    *,
    rate_hz: float | None,
    file: str | None,
    channel: str | None,
) -> None:
    """Write one entry a beat: CSV if ``path`` ends in ``.csv``, else WFDB annotations."""
    check_beats_name(path)
    if Path(path).suffix.lower() == ".csv":
        data = _beats_csv(times_s, normal, intervals_ms, [as_text(file), as_text(channel)])
    else:
        data = _annotations(times_s, normal, rate_hz or _INTERVAL_LIST_RATE_HZ)
    write_atomically(path, data)


def check_beats_name(path: AnyPath) -> None:
    """Raise ``InputError`` if the suffix suits neither CSV nor a WFDB annotation file."""
    if Path(path).suffix.lower() in _NO_ANNOTATION_SUFFIXES:
        raise InputError(f"{path}: beats need a name ending in .csv or, for WFDB, such as .qrs")


def write_intervals(path: AnyPath, intervals_ms: ArrayLike) -> None:
    """Write the known intervals in ms, one a line with no header, as Kubios opens them."""
    intervals = np.asarray(intervals_ms, dtype=np.float64)
    lines = (f"{_decimal(interval)}\n" for interval in intervals[np.isfinite(intervals)])
    write_atomically(path, "".join(lines).encode())


def write_atomically(path: AnyPath, data: bytes) -> None:
    """Write a file so that a failure leaves what was there before."""
    try:
        if Path(path).exists() and not Path(path).is_file():
            Path(path).write_bytes(data)  # A pipe or a device must not be replaced by a file.
            return
        target = Path(os.path.realpath(path))
        draft = target.with_name(f".pulsegate-{secrets.token_hex(8)}")
        try:
            draft.write_bytes(data)
            if target.exists():
                draft.chmod(target.stat().st_mode)
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        cause = (error.strerror or "unknown cause").lower()
        raise InputError(f"{path}: cannot be written ({cause}); choose another path") from None


def check_writable(path: Path, inputs: Iterable[AnyPath]) -> None:
    """Refuse, before any work is done, a path that would fail or would destroy an input."""
    if path.is_dir() or not path.absolute().parent.is_dir():
        cause = "it is a folder" if path.is_dir() else "its folder does not exist"
        raise InputError(f"{path}: cannot be written, as {cause}; choose another path")
    refuse_overwriting(path, inputs)


def refuse_overwriting(output: AnyPath, inputs: Iterable[AnyPath]) -> None:
    """Raise ``InputError`` if ``output`` is, or links to, an input or a file of its WFDB record."""
    try:
        target = Path(output).stat()
    except OSError:
        return
    for given in inputs:
        if any(os.path.samestat(target, owned) for owned in _existing_files_of(given)):
            raise InputError(f"{output}: would overwrite the input {given}; choose another name")


def _existing_files_of(given: AnyPath) -> list[os.stat_result]:
    found, paths = [], [Path(given)]
    with suppress(OSError):
        if given == STANDARD_INPUT:
            return [os.fstat(0)]  # The shell may have redirected it from a file.
        if header := find_header(Path(given)):
            paths += record_files(header)
    for path in paths:
        with suppress(OSError):
            found.append(path.stat())
    return found


def _beats_csv(
    times_s: ArrayLike, normal: ArrayLike, intervals_ms: ArrayLike, origin: list[str]
) -> bytes:
    text = io.StringIO()
    table = csv.writer(text)
    table.writerow(_BEATS_CSV_COLUMNS)
    beats = zip(np.asarray(times_s), np.asarray(normal), np.asarray(intervals_ms), strict=True)
    for time_s, is_normal, interval_ms in beats:
        interval = _decimal(interval_ms) if np.isfinite(interval_ms) else ""
        table.writerow([f"{time_s:.3f}", int(is_normal), interval, *origin, BEATS_CSV_VERSION])
    return text.getvalue().encode(errors="replace")


def _annotations(times_s: ArrayLike, normal: ArrayLike, rate_hz: float) -> bytes:
    samples = np.rint(np.asarray(times_s, dtype=np.float64) * rate_hz).astype(np.int64).clip(0)
    if not len(samples):
        return END_OF_ANNOTATIONS  # wfdb reads an empty list, but will not write one.
    import wfdb

    # "Q" is an unclassified beat: the monitor does not say where an abnormal beat arose.
    symbols = ["N" if is_normal else "Q" for is_normal in np.asarray(normal)]
    # wfdb restricts the names that it writes to, so it gets one of its own.
    with tempfile.TemporaryDirectory() as folder:
        wfdb.wrann("beats", "qrs", samples, symbols, fs=float(rate_hz), write_dir=folder)
        return Path(folder, "beats.qrs").read_bytes()


def as_text(name: str | None) -> str:
    """Make a name safe for a CSV cell, so that no spreadsheet runs it as a formula.

    A leading ``=``, ``+``, ``-`` or ``@`` gets an apostrophe before it. So does one after a
    semicolon, where some spreadsheets split cells.
    """
    name = "".join(character if character.isprintable() else " " for character in name or "")
    parts = name.split(";")
    return ";".join(f"'{p}" if p.lstrip(' "').startswith(_FORMULA_STARTS) else p for p in parts)


def _decimal(value: float) -> str:
    return np.format_float_positional(value, precision=3, trim="-")
