"""Rows of numbers kept on disk, so that a long table is parsed once and takes no memory."""

import tempfile
import weakref

import numpy as np

from pulsegate.recordings.contents import Samples, spans

_BYTES_KEPT_IN_MEMORY = 1 << 23


class Spool:
    """A table of ``width`` columns that grows at its end and is read anywhere."""

    def __init__(self, width: int) -> None:
        self.row_count = 0
        self._width = width
        self._row_bytes = width * np.dtype(np.float64).itemsize
        self._file = tempfile.SpooledTemporaryFile(_BYTES_KEPT_IN_MEMORY)  # noqa: SIM115
        weakref.finalize(self, self._file.close)

    def append(self, rows: Samples) -> None:
        self._file.seek(self.row_count * self._row_bytes)
        self._file.write(rows.tobytes())
        self.row_count += len(rows)

    def read(self, column: int, start: int, stop: int) -> Samples:
        """Return one column's values from row ``start`` up to ``stop`` or the end."""
        stop = min(stop, self.row_count)
        values = np.empty(max(0, stop - start))
        self._file.seek(start * self._row_bytes)
        for first, last in spans(0, len(values), _BYTES_KEPT_IN_MEMORY // self._row_bytes):
            rows = np.frombuffer(self._file.read((last - first) * self._row_bytes))
            values[first:last] = rows[column :: self._width]
        return values
