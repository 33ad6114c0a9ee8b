"""What a replay plays into one of a board's inputs: a recording's series, as counts."""

import hashlib
import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import chain
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pulsegate.design.channels import ChannelSignal, signal_of
from pulsegate.design.dsp.frontend import PPG, front_end
from pulsegate.design.dsp.prefilters import FILTERS, flush_s
from pulsegate.design.eeg.bands import eeg_step
from pulsegate.design.signals import SignalKind
from pulsegate.errors import InputError
from pulsegate.host.eeg.adc import converted
from pulsegate.host.inputs.adc import Adc, silence
from pulsegate.host.inputs.assigning import Axes
from pulsegate.host.inputs.channel import Piece, fit_channel
from pulsegate.host.replay.build import BoardInput
from pulsegate.recordings.contents import spans
from pulsegate.recordings.eeg import EegSource
from pulsegate.recordings.source import Source, in_pairs

# Channels take turns on the line, with this much of each.
_PIECE_S = 4
# Two bytes a value.
_MOTION_COUNTS = 1 << 14


class Played(NamedTuple):
    """What went into one input. The digest is of its counts, as 32-bit little-endian words."""

    rate_hz: float
    duration_s: float
    samples_sha256: str


@dataclass(frozen=True)
class Track:
    """Each call of ``counts`` converts the recording from its start. ``ending`` follows it."""

    input: BoardInput
    rate_hz: float
    counts: Callable[[], Iterator[Piece]]
    ending: Piece | None = None

    @property
    def signal(self) -> SignalKind | ChannelSignal:
        return signal_of(self.input.name)

    def pieces(self, duration_s: float | None) -> Iterator[Piece]:
        """The first ``duration_s``, or all, and then the ending."""
        return chain(self._recorded(duration_s), [self.ending] if self.ending else [])

    def summary(self, duration_s: float | None) -> Played:
        digest, count = hashlib.sha256(), 0
        for piece in self._recorded(duration_s):
            digest.update(piece.values.astype("<i4").tobytes())
            count += len(piece.values)
        return Played(self.rate_hz, count / self.rate_hz, digest.hexdigest())

    def _recorded(self, duration_s: float | None) -> Iterator[Piece]:
        left = math.ceil(duration_s * self.rate_hz) if duration_s else math.inf
        for values, statuses, red, _ in self.counts():
            count = int(min(len(values), left))
            for edges in spans(0, count, math.ceil(_PIECE_S * self.rate_hz)):
                span = slice(*edges)
                yield Piece(values[span], statuses[span], None if red is None else red[span])
            if not (left := left - count):
                return


def heart_track(input: BoardInput, source: Source) -> Track:
    """A board has one ADC for all its cores. So for SpO2, the beats too come from raw light."""
    rate_hz = source.rate_hz or 0.0
    front_end(source.signal).step(rate_hz)
    adc = fit_channel(source, rate_hz)
    light = adc.light if input.has_spo2 and adc.light and not adc.light.problem else None

    def counts() -> Iterator[Piece]:
        for wave, red in in_pairs(source.chunks, source.red):
            yield Piece(*light.convert(wave, red)) if light else adc.convert(wave)

    zeros, missing = silence(rate_hz, max(map(flush_s, FILTERS)))
    return Track(input, rate_hz, counts, Piece(zeros, missing, zeros if light else None))


def motion_track(input: BoardInput, axes: Axes) -> Track:
    """One scale for all axes, and no offset."""
    if axes.rate_hz > PPG.accepted_hz[1]:
        raise InputError(
            f"{axes.file}: motion at {axes.rate_hz:g} Hz is too fast: leave it out of --channels"
        )
    sizes = (np.abs(table[np.isfinite(table)]).max(initial=0) for table in axes.tables())
    adc = Adc(counts_per_unit=_MOTION_COUNTS / max(max(sizes, default=0), 1e-300))
    return Track(input, axes.rate_hz, lambda: (_by_period(*adc.convert(t)) for t in axes.tables()))


def eeg_track(input: BoardInput, source: EegSource) -> Track:
    eeg_step(source.rate_hz)
    return Track(
        input, source.rate_hz, lambda: (_by_period(*each) for each in converted(source.chunks()))
    )


def _by_period(values: NDArray[np.int32], statuses: NDArray[np.uint8]) -> Piece:
    """A frame has one status, so a sample period is missing if any of its values is."""
    return Piece(values, statuses.max(axis=1))
