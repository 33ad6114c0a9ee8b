"""Turns the files and folders that a user names into a list of recordings."""

import os
from collections.abc import Iterable
from pathlib import Path

from pulsegate.errors import InputError
from pulsegate.host.batch.attempts import Failure
from pulsegate.host.batch.table import is_own_csv
from pulsegate.recordings.references import find_records
from pulsegate.recordings.wfdb_files import find_header, record_files

_NOTE_NAMES = {"changelog", "changes", "labels", "licence", "license", "notes", "readme"}
_OFFICE_LOCK = "~$"

# Each path in the order of work, with the cause if it is already known to fail.
Recordings = dict[str, Failure | None]


def find_recordings(arguments: Iterable[str]) -> Recordings:
    """List the arguments in order, a folder as its recordings by name, and no recording twice."""
    found: dict[str, tuple[str, Failure | None]] = {}
    for argument in arguments:
        try:
            is_folder = os.path.isdir(argument) and not _header(argument)  # noqa: PTH112
            for file in _in_folder(argument) if is_folder else [argument]:
                found.setdefault(_identity(file), (file, None))
        except InputError as error:
            found.setdefault(_identity(argument), (argument, Failure(str(error))))
    return dict(found.values())


def _in_folder(folder: str) -> list[str]:
    paths = find_records(folder)
    # The segments of a WFDB record have headers too, and its data files may have any name.
    headers = [path for path in paths if path.suffix == ".hea"]
    parts = {part for header in headers for part in record_files(header) if part != header}
    kept = [path for path in paths if path not in parts and not _is_side_file(path)]
    if not kept:
        raise InputError(f"{folder} holds only notes and results; name a folder of recordings")
    return [str(path) for path in sorted(kept, key=lambda path: path.name)]


def _is_side_file(path: Path) -> bool:
    is_note = path.suffix != ".hea" and path.stem.lower().rpartition(".")[2] in _NOTE_NAMES
    return is_note or path.name.startswith(_OFFICE_LOCK) or is_own_csv(path)


def _identity(file: str) -> str:
    """Return a key that is the same for different paths to one recording."""
    path = _header(file) or Path(file)
    # A link to a file counts by itself, as it may have other labels beside it.
    return str(Path(os.path.realpath(path.parent), path.name))


def _header(file: str) -> Path | None:
    try:
        return find_header(Path(file))
    except OSError:  # Reading the file will say what is wrong with it.
        return None
