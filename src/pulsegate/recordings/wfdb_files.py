"""WFDB records, read by the wfdb package a span at a time."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from pulsegate.errors import InputError
from pulsegate.recordings.contents import Channel, Contents, Samples, check_gap_total, pieces, spans
from pulsegate.recordings.names import kind_of, short_name

END_OF_ANNOTATIONS = b"\0\0"

# wfdb decodes every signal of a data file and parses the header again on each call.
_SAMPLES_PER_READ = 1 << 21
_BITS_PER_SAMPLE = {"8": 8, "80": 8, "212": 12, "16": 16, "61": 16, "160": 16, "24": 24, "32": 32}
_DIFFERENCE_FORMAT = "8"


def find_header(path: Path) -> Path | None:
    """Return the ``.hea`` file of the WFDB record that ``path`` names, or ``None``.

    ``path`` may be the header itself, a data file, or the record's name with no suffix.
    """
    if path.suffix == ".hea":
        return path
    if not path.name:
        return None
    bare = path.with_name(path.name + ".hea")
    if bare.is_file() and not path.is_file():
        return bare
    sibling = path.with_suffix(".hea")
    return sibling if path.suffix.lower() in (".dat", ".mat") and sibling.is_file() else None


def record_files(header: Path) -> list[Path]:
    """Return the header, its reference annotations and the files that it names."""
    files = [header, header.with_suffix(".atr"), header.with_suffix(".dat")]
    for name in _first_words(header):
        segment = header.parent / f"{name}.hea"
        files += [header.parent / name, segment]
        files += [header.parent / data_file for data_file in _first_words(segment)]
    return files


def read_wfdb(header_path: Path) -> Contents:
    """List the signals of a record, once its data files are known to be whole."""
    import wfdb

    record = str(header_path.absolute().with_suffix(""))
    header = wfdb.rdheader(record, rd_segments=True)
    segments = [segment for segment in getattr(header, "segments", [header]) if segment]
    if not header.n_sig or header.sig_len == 0:
        raise InputError("the record holds no samples; pass one that has signals")
    for segment in segments:
        _check_data_files(segment, header_path.parent)
    check_gap_total((header.sig_len or 0) - sum(segment.sig_len or 0 for segment in segments))
    layout = segments[0]
    # wfdb can start in the middle only if the length is stated and samples are absolute.
    seekable = header.sig_len and all(_DIFFERENCE_FORMAT not in s.fmt for s in segments)
    frames_per_read = max(1, _SAMPLES_PER_READ // sum(layout.samps_per_frame))

    def chunks(index: int) -> Iterator[Samples]:
        for first, last in spans(0, header.sig_len, frames_per_read) if seekable else [(0, None)]:
            part = wfdb.rdrecord(record, first, last, channels=[index], smooth_frames=False)
            samples = np.asarray(part.e_p_signal[0], dtype=np.float64)
            yield from pieces(samples)

    channels = []
    for index in range(layout.n_sig):
        name = short_name(layout.sig_name[index] or "") or f"channel {index}"
        rate_hz = float(header.fs * layout.samps_per_frame[index])
        unit = short_name(layout.units[index] or "") or None
        channels.append(Channel(name, kind_of(name), partial(chunks, index), rate_hz, unit))
    return Contents(channels)


def _check_data_files(header: Any, folder: Path) -> None:
    if len(header.file_name or ()) != header.n_sig:
        raise InputError("the header is cut off: it lacks a line for each signal; copy it again")
    for name in set(header.file_name) - {"~"}:
        if not (folder / name).is_file():
            raise InputError(f"its data file {name} is missing; put it beside the header")
        signals = [index for index, file in enumerate(header.file_name) if file == name]
        frame_bits = sum(
            _BITS_PER_SAMPLE.get(header.fmt[index], 0) * header.samps_per_frame[index]
            for index in signals
        )
        needed = (header.byte_offset[signals[0]] or 0) + (header.sig_len or 1) * frame_bits // 8
        if (size := (folder / name).stat().st_size) < needed:
            raise InputError(
                f"its data file {name} is cut off at {size:,} of {needed:,} bytes; copy it again"
            )


def _first_words(header: Path) -> list[str]:
    """Return the file or segment name of each signal line, even if the header is damaged."""
    try:
        lines = header.read_text(encoding="ascii", errors="ignore").replace("\0", "").splitlines()
    except OSError:
        return []
    return [line.split()[0] for line in lines if line.strip() and not line.startswith("#")][1:]
