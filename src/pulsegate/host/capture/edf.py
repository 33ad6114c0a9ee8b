"""Turns a finished capture into EDF+, whose header needs the range of all the samples."""

import csv
import io
from datetime import datetime
from pathlib import Path

import edfio
import numpy as np

from pulsegate.errors import InputError, ToolError
from pulsegate.recordings.captures import DETAIL, EDF_EQUIPMENT, EDF_MISSING, KIND, SAMPLE, TIME
from pulsegate.recordings.contents import Samples
from pulsegate.recordings.reading import read
from pulsegate.recordings.writing import write_atomically

_DIGITAL_SPAN = 65535
# Keeps the lowest sample clear of the value that marks a gap.
_ROOM_BELOW = 0.001
_US_PER_S = 1_000_000
_VARIANT, _RECORD_SECONDS = slice(192, 197), slice(244, 252)
_FIRST_LABEL_AT, _LABEL_BYTES = 256, 16


def write_edf(capture: Path, path: Path, started: datetime) -> None:
    """A gap has the lowest digital value, under an annotation.

    edfio works out times in floating point, so its records need not start at exact multiples of
    their length, as strict readers demand. So it is given plain records of 1 s, with the
    annotations as one more signal, and the header is then told what they are.
    """
    recording = read(capture)
    a_record = round(recording.rate_hz)
    record_us = round(a_record / recording.rate_hz * _US_PER_S)
    padding = np.full((-len(recording.samples) % a_record, len(recording.channels)), np.nan)
    table = np.vstack((recording.samples, padding))
    is_missing = np.isnan(table).any(axis=1)
    if is_missing.all():
        raise ToolError(f"the sensor gave no samples, so there is no EDF+ file: see {capture}")
    signals = [
        _signal(name, samples, a_record)
        for name, samples in zip(recording.channels, table.T, strict=True)
    ]
    edges_s = np.flatnonzero(np.diff(is_missing, prepend=False, append=False)) / recording.rate_hz
    annotations = [
        edfio.EdfAnnotation(start_s, end_s - start_s, "no samples")
        for start_s, end_s in edges_s.reshape(-1, 2).tolist()
    ]
    notes = _annotation_signal(
        annotations + _other_rows(capture), len(table) // a_record, record_us
    )
    edf = edfio.Edf(
        [*signals, notes],
        recording=edfio.Recording(startdate=started.date(), equipment_code=EDF_EQUIPMENT),
        starttime=started.time().replace(microsecond=0),
        data_record_duration=1,
    )
    data = io.BytesIO()
    edf.write(data)
    label_at = _FIRST_LABEL_AT + _LABEL_BYTES * len(signals)
    with data.getbuffer() as header:
        header[_VARIANT] = b"EDF+C"
        header[_RECORD_SECONDS] = _seconds(record_us / _US_PER_S).encode().ljust(8)
        header[label_at : label_at + _LABEL_BYTES] = b"EDF Annotations "
    try:
        write_atomically(path, data.getvalue())
    except InputError as error:
        raise ToolError(f"{str(error).partition(';')[0]}: the capture is in {capture}") from None


def _signal(name: str, samples: Samples, rate_hz: float) -> edfio.EdfSignal:
    """Whole counts that span less than 16 bits stay exact."""
    is_missing = np.isnan(samples)
    present = samples[~is_missing]
    low, high = float(present.min()), float(present.max())
    if high == low or (high - low < _DIGITAL_SPAN and np.array_equal(present, np.rint(present))):
        limits = low - 1, low - 1 + _DIGITAL_SPAN
    else:
        limits = low - (high - low) * _ROOM_BELOW, high
    filled = np.where(is_missing, low, samples)
    signal = edfio.EdfSignal(filled, rate_hz, label=name, physical_range=limits)
    signal.digital[is_missing] = EDF_MISSING
    return signal


def _annotation_signal(
    annotations: list[edfio.EdfAnnotation], record_count: int, record_us: int
) -> edfio.EdfSignal:
    """For each record, its own onset and then the annotations that start in it."""
    records = [f"+{_seconds(n * record_us / _US_PER_S)}\x14\x14\0" for n in range(record_count)]
    for onset_s, duration_s, text in sorted(annotations):
        timing = ("+" if onset_s >= 0 else "-") + _seconds(abs(onset_s))
        if duration_s is not None:
            timing += f"\x15{_seconds(duration_s)}"
        record = min(max(round(onset_s * _US_PER_S) // record_us, 0), record_count - 1)
        records[record] += f"{timing}\x14{text}\x14\0"
    encoded = [record.encode() for record in records]
    words = (max(map(len, encoded)) + 1) // 2
    padded = b"".join(record.ljust(2 * words, b"\0") for record in encoded)
    # With the same range on both sides, each word is stored as it is.
    whole = (-32768, 32767)
    values = np.frombuffer(padded, "<i2").astype(float)
    return edfio.EdfSignal(values, words, physical_range=whole, digital_range=whole)


def _seconds(time_s: float) -> str:
    """To the microsecond, with no needless zeros."""
    return f"{time_s:.6f}".rstrip("0").rstrip(".")


def _other_rows(capture: Path) -> list[edfio.EdfAnnotation]:
    with capture.open(encoding="utf-8") as lines:
        rows = csv.DictReader(x for x in lines if x[0] != "#" and f",{SAMPLE}," not in x)
        return [
            edfio.EdfAnnotation(float(row[TIME]), None, f"{row[KIND]} {row[DETAIL]}".strip())
            for row in rows
            # Each record has room for the longest annotation, and this would be it.
            if row[KIND] != "settings"
        ]
