"""Turns a finished capture into EDF+, whose header needs the range of all the samples."""

import csv
import io
from collections.abc import Sequence
from datetime import datetime
from pathlib import Path

import edfio
import numpy as np

from pulsegate.errors import InputError, ToolError
from pulsegate.recordings.captures import (
    CHANNEL,
    DETAIL,
    EDF_EQUIPMENT,
    EDF_MISSING,
    KIND,
    SAMPLE,
    TIME,
)
from pulsegate.recordings.contents import Samples, whole
from pulsegate.recordings.formats import failures_as_input_errors, label_of, read_contents
from pulsegate.recordings.reading import Recording, read
from pulsegate.recordings.writing import write_atomically

_DIGITAL_SPAN = 65535
# Keeps the lowest sample clear of the value that marks a gap.
_ROOM_BELOW = 0.001
_US_PER_S = 1_000_000
_VARIANT, _RECORD_SECONDS = slice(192, 197), slice(244, 252)
_FIRST_LABEL_AT, _LABEL_BYTES = 256, 16


def write_edf(capture: Path, path: Path, started: datetime, channels: Sequence[str] = ()) -> None:
    """A gap has the lowest digital value, under an annotation.

    ``channels`` names those of a capture that has several. The annotations of all but the first
    start with the channel's name.

    edfio works out times in floating point, so its records need not start at exact multiples of
    their length, as strict readers demand. So it is given plain records of 1 s, with the
    annotations as one more signal, and the header is then told what they are.
    """
    recordings = _recordings(capture, channels) if channels else {"": read(capture)}
    if all(np.isnan(each.samples).any(axis=1).all() for each in recordings.values()):
        raise ToolError(f"the sensor gave no samples, so there is no EDF+ file: see {capture}")
    # The fastest channel sets the length of a record, and so keeps its samples as they are.
    fastest = max(recordings.values(), key=lambda each: each.rate_hz)
    record_us = round(round(fastest.rate_hz) / fastest.rate_hz * _US_PER_S)
    length = max(round(len(r.samples) * fastest.rate_hz / r.rate_hz) for r in recordings.values())
    record_count = -(-length // round(fastest.rate_hz))
    prefixes = {name: f"{name} " for name in channels[1:]}
    signals: list[edfio.EdfSignal] = []
    annotations = _other_rows(capture, prefixes)
    for channel, recording in recordings.items():
        a_record = max(round(recording.rate_hz * record_us / _US_PER_S), 1)
        rate_hz = fastest.rate_hz if recording is fastest else a_record * _US_PER_S / record_us
        table = _on_grid(recording, rate_hz, a_record * record_count)
        signals += map(_signal, recording.channels, table.T, [a_record] * table.shape[1])
        is_missing = np.isnan(table).any(axis=1)
        edges_s = np.flatnonzero(np.diff(is_missing, prepend=False, append=False)) / rate_hz
        annotations += [
            edfio.EdfAnnotation(start_s, end_s - start_s, f"{prefixes.get(channel, '')}no samples")
            for start_s, end_s in edges_s.reshape(-1, 2).tolist()
        ]
    notes = _annotation_signal(annotations, record_count, record_us)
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


def _recordings(capture: Path, channels: Sequence[str]) -> dict[str, Recording]:
    """Each channel that the board sent samples or gaps of."""
    with failures_as_input_errors(label_of(str(capture))):
        series = [c for c in read_contents(str(capture), None).channels if c.kind.is_waveform]
    groups = {name: [c for c in series if c.name.partition("_")[0] == name] for name in channels}
    return {
        name: Recording(
            np.column_stack([whole(c.chunks) for c in own]), own[0].rate_hz, [c.name for c in own]
        )
        for name, own in groups.items()
        if own and own[0].rate_hz
    }


def _on_grid(recording: Recording, rate_hz: float, count: int) -> Samples:
    """``count`` samples at ``rate_hz``, with NaN past the end.

    A record has a whole number of each signal's samples. Where that rate would move a sample by
    more than a period, the samples are interpolated linearly.
    """
    table, ratio = recording.samples, recording.rate_hz / rate_hz
    if abs(ratio - 1) * len(table) <= 1:
        padding = np.full((max(count - len(table), 0), table.shape[1]), np.nan)
        return np.vstack((table[:count], padding))
    places, rows = np.arange(count) * ratio, np.arange(len(table))
    return np.column_stack([np.interp(places, rows, each, right=np.nan) for each in table.T])


def _signal(name: str, samples: Samples, rate_hz: float) -> edfio.EdfSignal:
    """Whole counts that span less than 16 bits stay exact."""
    is_missing = np.isnan(samples)
    present = np.zeros(1) if is_missing.all() else samples[~is_missing]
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
    span = (-32768, 32767)
    values = np.frombuffer(padded, "<i2").astype(float)
    return edfio.EdfSignal(values, words, physical_range=span, digital_range=span)


def _seconds(time_s: float) -> str:
    """To the microsecond, with no needless zeros."""
    return f"{time_s:.6f}".rstrip("0").rstrip(".")


def _other_rows(capture: Path, prefixes: dict[str, str]) -> list[edfio.EdfAnnotation]:
    with capture.open(encoding="utf-8") as lines:
        rows = csv.DictReader(x for x in lines if x[0] != "#" and f",{SAMPLE}," not in x)
        return [
            edfio.EdfAnnotation(
                float(row[TIME]),
                None,
                f"{prefixes.get(row.get(CHANNEL, ''), '')}{row[KIND]} {row[DETAIL]}".strip(),
            )
            for row in rows
            # Each record has room for the longest annotation, and this would be it.
            if row[KIND] != "settings"
        ]
