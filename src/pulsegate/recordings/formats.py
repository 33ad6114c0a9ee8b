"""Tell a file's format from its first bytes, and hand it to that format's reader."""

import atexit
import math
import shutil
import sys
import tempfile
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO

from pulsegate.errors import InputError
from pulsegate.recordings.captures import is_capture, read_capture
from pulsegate.recordings.contents import Contents
from pulsegate.recordings.edf_files import read_edf
from pulsegate.recordings.tables.arrays import read_mat, read_npy, read_npz
from pulsegate.recordings.tables.text import read_text
from pulsegate.recordings.tables.workbook import read_workbook
from pulsegate.recordings.wav_files import read_wav
from pulsegate.recordings.wfdb_files import find_header, read_wfdb

STANDARD_INPUT = "-"
MAX_UNPACKED_BYTES = 512 << 20
_HEAD_BYTES = 4096
_UNREADABLE = {
    b"\x1f\x8b": "is compressed; unpack it first",
    b"%PDF": "is a PDF, which holds a picture and no samples; export the recording as CSV",
    b"\xd0\xcf\x11\xe0": "is an old or locked Office file; save it as .xlsx or CSV",
    b"\x00\x05\x16\x07": "holds only macOS metadata; pass the file whose name lacks the '._'",
    b"MATLAB 7.3": "is a MATLAB 7.3 file; save it again with the option -v7",
}


def label_of(file: str) -> str:
    """What messages call a file."""
    if file == STANDARD_INPUT:
        return "standard input"
    return file if file.isprintable() and file else repr(file)


@contextmanager
def failures_as_input_errors(label: str) -> Iterator[None]:
    """Turn whatever reading raises into one line that starts with ``label``."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{label}: {error}") from None
    except FileNotFoundError:
        raise InputError(f"{label}: no such file, or a part is missing; check the path") from None
    except Exception as error:
        # The libraries raise all types on damaged files, and may quote personal header fields.
        problem = "is damaged or cut off; copy or export it again"
        if isinstance(error, OSError) and error.strerror:
            problem = f"cannot be read ({error.strerror.lower()}); check the path and permissions"
        elif isinstance(error, MemoryError):
            problem = "is too large for memory; split it, or save it as EDF, WFDB or CSV"
        raise InputError(f"{label}: {problem}") from None


def read_contents(file: str, rate_hz: float | None) -> Contents:
    """List what a file holds. ``rate_hz`` is the user's rate, which replaces a table's own."""
    if rate_hz is not None and not 0 < rate_hz < math.inf:
        raise InputError(f"{rate_hz:g} Hz is no sample rate; pass a positive --rate")
    if file == STANDARD_INPUT:
        if sys.stdin is None or sys.stdin.isatty():
            raise InputError("nothing is piped in; pipe a recording, or pass a file")
        return _read_stream(sys.stdin.buffer, None, rate_hz)
    path = Path(file)
    if header := find_header(path):
        if not header.stat().st_size:
            raise InputError("the header is empty; copy it again")
        return read_wfdb(header)
    if path.is_dir():
        raise InputError("is a folder; pass the recordings in it")
    with path.open("rb") as stream:
        return _read_stream(stream, path if path.is_file() else None, rate_hz)


def _read_stream(stream: IO[bytes], path: Path | None, rate_hz: float | None) -> Contents:
    """Read an open file; ``path`` is ``None`` for a pipe, which can be read only once."""
    head = stream.read(_HEAD_BYTES)
    if not head:
        raise InputError("is empty; copy or export it again")
    for mark, problem in _UNREADABLE.items():
        if head.startswith(mark):
            raise InputError(problem)
    reader = _binary_reader(head, path.suffix.lower() if path else "")
    if reader is None:
        return (read_capture if is_capture(head) else read_text)(head, stream, rate_hz)
    return reader(path or _saved_copy(head, stream), rate_hz)


def _binary_reader(head: bytes, suffix: str) -> Callable[[Path, float | None], Contents] | None:
    """Return the reader for a binary format, by its magic number, or ``None`` for text."""
    if head.startswith(b"\xffBIOSEMI") or (
        head.startswith(b"0       ") and b"\n" not in head[:256]
    ):
        return lambda path, _: read_edf(path)
    if head.startswith((b"RIFF", b"RIFX", b"RF64")):
        return lambda path, _: read_wav(path)
    if head.startswith(b"\x93NUMPY"):
        return read_npy
    if head.startswith(b"MATLAB 5") or (suffix == ".mat" and b"\0" in head):
        return read_mat
    if head.startswith(b"PK\x03\x04"):
        return _read_archive
    return None


def _read_archive(path: Path, rate_hz: float | None) -> Contents:
    with zipfile.ZipFile(path) as archive:
        members = archive.infolist()
    if all(member.filename.endswith(".npy") for member in members):
        reader = read_npz
    elif any(member.filename == "xl/workbook.xml" for member in members):
        reader = read_workbook
    else:
        raise InputError("is an archive but no .xlsx workbook; unpack it, or save it as CSV")
    if sum(member.file_size for member in members) > MAX_UNPACKED_BYTES:
        raise InputError(f"unpacks to more than {MAX_UNPACKED_BYTES >> 20} MiB; save it as CSV")
    return reader(path, rate_hz)


def _saved_copy(head: bytes, stream: IO[bytes]) -> Path:
    """Save a pipe for readers that seek. Their chunks read it later, so it stays until exit."""
    with tempfile.NamedTemporaryFile(prefix="pulsegate-", delete=False) as copy:
        atexit.register(Path(copy.name).unlink, missing_ok=True)
        copy.write(head)
        shutil.copyfileobj(stream, copy)
    return Path(copy.name)
