"""What a reader finds in a file, before a channel is chosen."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from enum import Enum

import numpy as np
from numpy.typing import NDArray

from pulsegate.errors import InputError

Samples = NDArray[np.float64]
Chunks = Callable[[], Iterator[Samples]]

CHUNK_SAMPLES = 1 << 16
MAX_GAP_SAMPLES = 100_000_000


class ChannelKind(Enum):
    """What a channel holds. The value is how messages describe it."""

    ECG = "ECG"
    PPG = "PPG"
    RR = "beat intervals"
    UNKNOWN = "an unnamed waveform"
    EEG = "EEG"
    RESPIRATION = "respiration"
    PRESSURE = "pressure"
    MOTION = "motion"
    AMBIENT = "ambient light"
    OTHER = "another sensor"
    TIME = "timestamps"
    COUNTER = "a counter"
    BPM = "a bpm series"
    READING = "a status or slow reading"

    @property
    def is_waveform(self) -> bool:
        """Whether it is a sampled signal, rather than times, counts, intervals or readings."""
        return self not in (
            ChannelKind.RR,
            ChannelKind.TIME,
            ChannelKind.COUNTER,
            ChannelKind.BPM,
            ChannelKind.READING,
        )


@dataclass(frozen=True)
class Channel:
    """One series of a file. ``chunks`` reads it from its start; NaN marks a missing sample."""

    name: str
    kind: ChannelKind
    chunks: Chunks
    rate_hz: float | None = None
    unit: str | None = None


@dataclass(frozen=True)
class Contents:
    """All series of a file, and what the user should know about how they were read."""

    channels: list[Channel]
    notices: tuple[str, ...] = ()
    no_rate_cause: str = "the file gives no sample rate"


def spans(start: int, stop: int, size: int = CHUNK_SAMPLES) -> Iterator[tuple[int, int]]:
    """Cut ``start:stop`` into consecutive spans of at most ``size``."""
    for first in range(start, stop, size):
        yield first, min(first + size, stop)


def pieces(samples: Samples) -> Iterator[Samples]:
    """Yield views of ``samples`` of bounded size."""
    return (samples[start:stop] for start, stop in spans(0, len(samples)))


def whole(chunks: Chunks) -> Samples:
    """Read all of a series into memory."""
    return np.concatenate([np.empty(0), *chunks()])


def missing_samples(count: int) -> Iterator[Samples]:
    """Yield ``count`` NaNs in pieces of bounded size."""
    for start, stop in spans(0, count):
        yield np.full(stop - start, np.nan)


def check_gap_total(sample_count: float) -> None:
    """Refuse gaps so long that filling them would look like a hang."""
    if not sample_count <= MAX_GAP_SAMPLES:
        raise InputError(
            f"its gaps add up to more than {MAX_GAP_SAMPLES:,} samples; split it at the long ones"
        )
