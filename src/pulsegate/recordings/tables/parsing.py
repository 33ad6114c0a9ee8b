"""Parse the body of a text table, telling lost samples from lines that are no samples."""

import warnings
from collections.abc import Iterator, Sequence
from itertools import zip_longest

import numpy as np

from pulsegate.recordings.contents import ChannelKind, Samples, spans
from pulsegate.recordings.names import kind_of
from pulsegate.recordings.tables.cells import is_missing, is_summary, is_value, trimmed
from pulsegate.recordings.tables.number_formats import NumberFormat
from pulsegate.recordings.tables.splitting import Row, Splitter
from pulsegate.recordings.tables.spool import Spool

# A few blank rows are layout. A longer run is the empty cells of a table that has no times.
_MIN_BLANK_ROWS_LOST = 8
_LARGEST_VALUE = 1e30


class RowParser:
    """Parse the rows of a text table into numbers, and append them to ``spool``.

    ``formats`` maps the index of each wanted column to its number format. A value that cannot be
    read becomes NaN, so that later samples keep their times. Comments, totals and repeated headers
    are skipped.
    """

    def __init__(
        self, splitter: Splitter, formats: dict[int, NumberFormat], names: list[str]
    ) -> None:
        self.spool = Spool(len(formats))
        self._splitter = splitter
        self._formats = formats
        self._names = {name.casefold() for name in names if name}
        self._is_time = [
            s.is_clock or kind_of(names[i]) is ChannelKind.TIME for i, s in formats.items()
        ]
        self._is_plain = all(
            number_format.plain_type for number_format in formats.values()
        ) and not (splitter.labels or splitter.has_prefix)
        self._blank_rows = 0
        self._text_rows = 0

    def add_lines(self, lines: list[str]) -> None:
        """Parse lines; NumPy does so ten times faster if they hold only plain numbers."""
        if self._is_plain and lines and self._blank_rows < _MIN_BLANK_ROWS_LOST:
            values = self._plain_values(lines)
            if values is not None and len(values) == len(lines):
                self._append(values)
                return
        self.add_rows(list(self._splitter.rows(lines)))

    def add_rows(self, rows: Sequence[Row]) -> None:
        """Parse rows that are already split."""
        width = max(self._formats) + 1
        columns = list(zip_longest(*(row[:width] for row in rows), fillvalue=""))
        columns += [("",) * len(rows)] * (width - len(columns))
        values = np.column_stack([s.values(columns[i]) for i, s in self._formats.items()])
        start = 0
        for index in np.flatnonzero(np.isnan(values).any(axis=1)).tolist():
            is_blank = self._is_blank(rows[index])
            if is_blank or self._is_text(rows[index], values[index]):
                self._append(values[start:index])
                start = index + 1
                self._blank_rows += is_blank
                self._text_rows += not is_blank
        self._append(values[start:])

    def notices(self) -> Iterator[str]:
        if self._text_rows:
            yield f"Lines of text among the samples were passed over: {self._text_rows:,}."

    def _plain_values(self, lines: list[str]) -> Samples | None:
        separator = self._splitter.separator or "\n"
        types = np.dtype(
            [("", number_format.plain_type) for number_format in self._formats.values()]
        )
        try:
            with warnings.catch_warnings(action="ignore"):
                # An older NumPy would cut 1.002 down to a whole number, and only warn.
                warnings.simplefilter("error", DeprecationWarning)
                rows = np.loadtxt(
                    lines,
                    types,
                    delimiter={" ": None, "\n": "\0"}.get(separator, separator),
                    usecols=list(self._formats),
                    comments=None,
                    ndmin=1,
                )
        except (ValueError, DeprecationWarning):
            return None
        return np.column_stack([rows[name] for name in types.names or ()]).astype(np.float64)

    def _append(self, values: Samples) -> None:
        if not len(values):
            return
        if self._blank_rows >= _MIN_BLANK_ROWS_LOST and not any(self._is_time):
            for start, stop in spans(0, self._blank_rows, 1024):
                self.spool.append(np.full((stop - start, values.shape[1]), np.nan))
        self._blank_rows = 0
        self.spool.append(np.where(np.abs(values) < _LARGEST_VALUE, values, np.nan))

    @staticmethod
    def _is_blank(row: Row) -> bool:
        # pandas writes the empty cell of a lone column as "", so as not to lose it.
        return row != ['""'] and not any(map(trimmed, row))

    def _is_text(self, row: Row, values: Samples) -> bool:
        """Tell a comment, an event, a total or a repeated header from a row with lost values."""
        texts = [trimmed(cell) for cell in row if not is_missing(cell) and not is_value(cell)]
        if not texts:
            return False
        first = trimmed(row[0]).casefold()
        if first.startswith(("#", "%", "//", "@", "```")) or is_summary(first):
            return True
        if not np.isnan(values[np.logical_not(self._is_time)]).all():
            return False
        own = [trimmed(row[index]) for index in self._formats if index < len(row)]
        is_event = not any(cell in texts for cell in own) and len(row) > len(self._formats)
        if is_event:
            return texts[-1].startswith("/")
        # One odd word where a sample belongs, such as "ERR", stands for that sample.
        return any(" " in text or text.casefold() in self._names for text in texts)
