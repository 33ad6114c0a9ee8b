"""WAV files, as sound-card ECG front ends record them."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np

from pulsegate.errors import InputError
from pulsegate.recordings.contents import CHUNK_SAMPLES, Channel, ChannelKind, Contents, Samples

# Programs that write to a pipe cannot know the size, and state one near 2 or 4 GiB.
_PLACEHOLDER_SIZE_BYTES = 0x7FFF0000


def read_wav(path: Path) -> Contents:
    """List the channels of a WAV file. Integer samples are scaled to ±1."""
    import soundfile

    with path.open("rb") as stream:
        mark, stated_bytes = stream.read(4), int.from_bytes(stream.read(4), "little")
    if mark == b"RIFF" and path.stat().st_size < stated_bytes < _PLACEHOLDER_SIZE_BYTES:
        raise InputError("is cut off: it is shorter than its header says; copy it again")
    header = soundfile.info(path)
    if not header.frames:
        raise InputError("holds no samples; record or export it again")

    def chunks(index: int) -> Iterator[Samples]:
        for frames in soundfile.blocks(path, CHUNK_SAMPLES, dtype="float64", always_2d=True):
            yield np.where(np.isfinite(frames[:, index]), frames[:, index], np.nan)

    rate_hz = float(header.samplerate)
    return Contents(
        [
            Channel(f"channel {index}", ChannelKind.UNKNOWN, partial(chunks, index), rate_hz)
            for index in range(header.channels)
        ]
    )
