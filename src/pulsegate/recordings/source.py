"""One channel of a recording, read a piece at a time."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from pulsegate.design.signals import SignalKind
from pulsegate.recordings.contents import Chunks, Samples, pieces


@dataclass(frozen=True)
class Source:
    """The channel chosen from a file, with what was worked out about it.

    Each call of ``chunks`` reads the channel again from its start, in pieces of bounded size:
    evenly spaced samples with NaN where one is missing or, for ``"rr"``, intervals in ms.
    ``notices`` tell the user what was chosen or passed over, a line each. If the channel is an
    oximeter's infrared one, ``red`` reads the other in the same way.
    """

    file: str | None
    channel: str | None
    signal: SignalKind
    rate_hz: float | None
    chunks: Chunks
    unit: str | None = None
    notices: tuple[str, ...] = ()
    red: Chunks | None = None


def in_pieces(chunks: Chunks) -> Iterator[Samples]:
    """Yield a series in pieces of at most ``CHUNK_SAMPLES``, however large its chunks are."""
    for chunk in chunks():
        yield from pieces(chunk)


def in_pairs(first: Chunks, second: Chunks | None) -> Iterator[tuple[Samples, Samples]]:
    """Each piece of ``first``, with the same samples of ``second``: NaN once that has ended."""
    others, waiting = in_pieces(second) if second else iter(()), np.empty(0)
    for piece in in_pieces(first):
        while len(waiting) < len(piece):
            waiting = np.concatenate((waiting, next(others, np.full(len(piece), np.nan))))
        yield piece, waiting[: len(piece)]
        waiting = waiting[len(piece) :]
