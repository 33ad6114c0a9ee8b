"""Bring a recording that is faster than the pipeline's input down to its range."""

from collections.abc import Iterator

import numpy as np

from pulsegate.recordings.contents import Chunks, Samples

_HALF_FILTER_OUTPUTS = 8


def decimated(chunks: Chunks, factor: int) -> Iterator[Samples]:
    """Yield every ``factor``-th sample after an anti-aliasing filter.

    The filter is a linear-phase FIR with its cutoff at 0.8 of the new Nyquist frequency. Its delay
    is taken out, and the result does not depend on how the input is cut into chunks.
    """
    from scipy.signal import firwin

    half = _HALF_FILTER_OUTPUTS * factor
    taps = firwin(2 * half + 1, 0.8 / factor)
    pending = np.empty(0)
    for chunk in _with_held_ends(chunks(), half):
        pending = np.concatenate([pending, chunk])
        if len(pending) >= len(taps):
            windows = np.lib.stride_tricks.sliding_window_view(pending, len(taps))[::factor]
            yield np.einsum("ij,j->i", windows, taps)
            pending = pending[len(windows) * factor :]


def _with_held_ends(chunks: Iterator[Samples], count: int) -> Iterator[Samples]:
    """Repeat the first and last sample, since padding with zeros would turn an offset to a step."""
    last = None
    for chunk in filter(len, chunks):
        if last is None:
            yield np.full(count, chunk[0])
        yield chunk
        last = chunk[-1]
    if last is not None:
        yield np.full(count, last)
