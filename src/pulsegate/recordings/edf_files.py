"""EDF, EDF+ and BDF files.

edfio loads a BDF file whole, and lays the records of a discontinuous file end to end. So it is
handed the header with a few data records at a time, and the gaps are put back here.
"""

import warnings
from collections.abc import Iterator
from functools import partial
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np

from pulsegate.errors import InputError
from pulsegate.recordings.captures import EDF_EQUIPMENT, EDF_MISSING
from pulsegate.recordings.contents import (
    Channel,
    Contents,
    Samples,
    check_gap_total,
    missing_samples,
    pieces,
    spans,
)
from pulsegate.recordings.names import kind_of, short_name

_BYTES_PER_READ = 1 << 21
_BYTES_PER_HEADER = 256  # Of the file, and of each signal.
_VARIANT, _RECORD_COUNT, _RECORD_SECONDS = slice(192, 197), slice(236, 244), slice(244, 252)
_RECORDING, _SIGNAL_COUNT = slice(88, 168), slice(252, 256)
_LABEL_BYTES, _BYTES_BEFORE_SAMPLE_COUNT, _SAMPLE_COUNT_BYTES = 16, 216, 8
_UNKNOWN_RECORD_COUNT = -1


def read_edf(path: Path) -> Contents:
    """List the signals of a file, without its annotations and its patient fields."""
    records = _Records(path)
    gaps_s = records.gaps_s()
    signals = records.decode(0, 1)
    check_gap_total(sum(gaps_s.values()) * max((s.sampling_frequency for s in signals), default=0))

    def chunks(index: int) -> Iterator[Samples]:
        rate_hz = signals[index].sampling_frequency
        records_per_read = max(1, _BYTES_PER_READ // records.record_bytes)
        for first, last in pairwise([0, *gaps_s, records.count]):
            yield from missing_samples(round(gaps_s.get(first, 0) * rate_hz))
            for start, stop in spans(first, last, records_per_read):
                with warnings.catch_warnings(action="ignore"):  # An uncalibrated signal will do.
                    signal = records.decode(start, stop)[index]
                    samples = signal.data
                if records.is_capture:
                    samples = np.where(signal.digital == EDF_MISSING, np.nan, samples)
                yield from (piece.copy() for piece in pieces(samples))

    channels = []
    for index, signal in enumerate(signals):
        name = short_name(signal.label) or f"channel {index}"
        rate_hz, unit = float(signal.sampling_frequency), short_name(signal.physical_dimension)
        channels.append(Channel(name, kind_of(name), partial(chunks, index), rate_hz, unit or None))
    if not channels:
        raise InputError("holds only annotations; pass the file with the signals")
    return Contents(channels)


class _Records:
    """Where the data records of a file lie."""

    def __init__(self, path: Path) -> None:
        self._path = path
        with path.open("rb") as stream:
            header = stream.read(_BYTES_PER_HEADER)
            self._signal_count = max(0, int(header[_SIGNAL_COUNT]))
            self._header = header + stream.read(_BYTES_PER_HEADER * self._signal_count)
        self._is_bdf = header[0] == 0xFF
        self.is_capture = header[_RECORDING].split()[4:5] == [EDF_EQUIPMENT.encode()]
        self._signal_bytes = [
            int(count) * (3 if self._is_bdf else 2)
            for count in self._signal_fields(_BYTES_BEFORE_SAMPLE_COUNT, _SAMPLE_COUNT_BYTES)
        ]
        self.record_bytes = sum(self._signal_bytes)
        present = (path.stat().st_size - len(self._header)) // self.record_bytes
        stated = int(header[_RECORD_COUNT])
        self.count = present if stated == _UNKNOWN_RECORD_COUNT else stated
        if present < self.count:
            raise InputError(f"is cut off after {present} of {stated} data records; copy it again")
        if self.count <= 0:
            raise InputError("holds no samples; record or export it again")

    def decode(self, start: int, stop: int) -> Any:
        """Return edfio's signals for the records from ``start`` up to ``stop``."""
        import edfio

        excerpt = bytearray(self._header)
        excerpt[_RECORD_COUNT] = b"%-8d" % (stop - start)
        with self._path.open("rb") as stream:
            stream.seek(len(self._header) + start * self.record_bytes)
            excerpt += stream.read((stop - start) * self.record_bytes)
        reader = edfio.read_bdf if self._is_bdf else edfio.read_edf
        return reader(bytes(excerpt), header_encoding="latin-1").signals

    def gaps_s(self) -> dict[int, float]:
        """Return the time lost before each record that does not follow on from the last."""
        if not self._header[_VARIANT].endswith(b"+D"):
            return {}
        labels = self._signal_fields(0, _LABEL_BYTES)
        clock = next(index for index, label in enumerate(labels) if b"DF Annotations" in label)
        offset = len(self._header) + sum(self._signal_bytes[:clock])
        record_s = float(self._header[_RECORD_SECONDS])
        with self._path.open("rb") as stream:

            def onset_s(record: int) -> float:
                stream.seek(offset + record * self.record_bytes)
                return float(stream.read(self._signal_bytes[clock]).split(b"\x14")[0])

            onsets = pairwise(map(onset_s, range(self.count)))
            lost = (later - earlier - record_s for earlier, later in onsets)
            return {record: lost_s for record, lost_s in enumerate(lost, 1) if lost_s > 1e-4}

    def _signal_fields(self, bytes_before: int, width: int) -> list[bytes]:
        start = _BYTES_PER_HEADER + bytes_before * self._signal_count
        stop = start + width * self._signal_count
        return [self._header[first:last] for first, last in spans(start, stop, width)]
