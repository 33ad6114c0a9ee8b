"""A file that grows by whole lines, and holds nothing back."""

import os
from contextlib import suppress
from pathlib import Path

from pulsegate.errors import InputError, ToolError


def check_free(path: Path, *, force: bool) -> None:
    """Refuse before the port is opened what would be refused after it."""
    if path.is_dir():
        raise InputError(f"{path} is a folder: name a file in it")
    if os.path.lexists(path) and not force:
        raise InputError(f"{path} exists: choose another name, or pass --force to replace it")
    if not os.access(path if path.exists() else path.parent, os.W_OK):
        raise InputError(f"{path} cannot be written: check that its folder exists and is yours")


class GrowingFile:
    def __init__(self, path: Path, *, force: bool) -> None:
        self._path, self._whole_bytes, self._is_full = path, 0, False
        try:
            self._file = path.open("wb" if force else "xb", buffering=0)
        except OSError as error:
            raise InputError(f"{path}: {_cause(error)}: choose another name") from None

    def add(self, lines: str) -> None:
        """After one failure nothing more is written, so that the file has no hole."""
        data, written = b"" if self._is_full else lines.encode(), 0
        try:
            while written < len(data):
                written += self._file.write(data[written:])
        except OSError as error:
            self._is_full = True
            with suppress(OSError):
                self._file.truncate(self._whole_bytes + data.rfind(b"\n", 0, written) + 1)
            raise ToolError(
                f"{self._path} cannot grow ({_cause(error)}): all up to now is in it; "
                "make room, and capture to a new file"
            ) from None
        self._whole_bytes += written

    def close(self) -> None:
        with suppress(OSError):  # A pipe cannot be synced.
            os.fsync(self._file.fileno())
        self._file.close()


def _cause(error: OSError) -> str:
    return (error.strerror or "unknown cause").lower()
