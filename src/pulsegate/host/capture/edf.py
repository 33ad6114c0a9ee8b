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


def write_edf(capture: Path, path: Path, started: datetime) -> None:
    """A gap has the lowest digital value, under an annotation."""
    recording = read(capture)
    a_record = round(recording.rate_hz)
    record_s = round(a_record / recording.rate_hz, 6)
    padding = np.full((-len(recording.samples) % a_record, len(recording.channels)), np.nan)
    table = np.vstack((recording.samples, padding))
    is_missing = np.isnan(table).any(axis=1)
    if is_missing.all():
        raise ToolError(f"the sensor gave no samples, so there is no EDF+ file: see {capture}")
    signals = [
        _signal(name, samples, a_record / record_s)
        for name, samples in zip(recording.channels, table.T, strict=True)
    ]
    edges_s = np.flatnonzero(np.diff(is_missing, prepend=False, append=False)) / recording.rate_hz
    annotations = [
        edfio.EdfAnnotation(round(start_s, 6), round(end_s - start_s, 6), "no samples")
        for start_s, end_s in edges_s.reshape(-1, 2).tolist()
    ]
    edf = edfio.Edf(
        signals,
        recording=edfio.Recording(startdate=started.date(), equipment_code=EDF_EQUIPMENT),
        starttime=started.time().replace(microsecond=0),
        data_record_duration=record_s,
        annotations=annotations + _other_rows(capture),
    )
    data = io.BytesIO()
    edf.write(data)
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


def _other_rows(capture: Path) -> list[edfio.EdfAnnotation]:
    with capture.open(encoding="utf-8") as lines:
        rows = csv.DictReader(x for x in lines if x[0] != "#" and f",{SAMPLE}," not in x)
        return [
            edfio.EdfAnnotation(float(row[TIME]), None, f"{row[KIND]} {row[DETAIL]}".strip())
            for row in rows
            # Each record has room for the longest annotation, and this would be it.
            if row[KIND] != "settings"
        ]
