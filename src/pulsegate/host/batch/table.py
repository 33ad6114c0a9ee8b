"""The summary table: a CSV file with one row a recording."""

import csv
import io
import re
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from pulsegate.errors import InputError
from pulsegate.recordings.writing import as_text, check_writable, write_atomically

TABLE_VERSION = 1
# The first line, also after a spreadsheet has saved it again.
_TABLE_HEADING = re.compile(rb"\W*file\W+status\W+cause\W.*format_version")
_BEATS_HEADING = re.compile(rb"\W*time_s\W+normal\W+rr_ms\W.*format_version")
_HEADING_BYTES = 1024


def check_table(path: Path, inputs: Sequence[str]) -> None:
    """Refuse to overwrite anything but an earlier summary table: labels are CSV files too."""
    check_writable(path, inputs)
    if path.is_file() and path.stat().st_size and not _TABLE_HEADING.match(_first_line(path)):
        raise InputError(f"{path}: exists and is no summary table; choose another name")


def is_own_csv(path: Path) -> bool:
    """Whether ``--table`` or ``--beats`` wrote this file."""
    line = _first_line(path)
    return bool(_TABLE_HEADING.match(line) or _BEATS_HEADING.match(line))


def write_table(path: Path, figures: Sequence[str], rows: Iterable[Mapping[str, Any]]) -> None:
    """Write the CSV. Each row has ``file``, ``status``, and a ``cause`` or the ``figures``."""
    columns = ["file", "status", "cause", *figures]
    text = io.StringIO()
    table = csv.writer(text)
    table.writerow([*columns, "format_version"])
    for row in rows:
        cells = (row.get(column) for column in columns)
        table.writerow([*(as_text(c) if isinstance(c, str) else c for c in cells), TABLE_VERSION])
    write_atomically(path, text.getvalue().encode(errors="replace"))


def _first_line(path: Path) -> bytes:
    try:
        with path.open("rb") as stream:
            return stream.readline(_HEADING_BYTES)
    except OSError:
        return b""
