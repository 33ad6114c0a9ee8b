"""Fit a signal of any length into a page, without losing its peaks."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

# Two bytes each, and a third more as base64: 2.7 MB, or 46 minutes at 360 Hz.
MAX_STORED_POINTS = 1_000_000
BLOCK_POINTS = 1024
MISSING_CODE = 65535


@dataclass(frozen=True, eq=False)
class StoredTrace:
    """Evenly spaced points, NaN where missing: the samples, or the extremes of each bucket."""

    points: NDArray[np.float64]
    point_step_s: float
    is_thinned: bool

    def packed(self) -> tuple[NDArray[np.uint16], NDArray[np.float64], NDArray[np.float64]]:
        """Return 16-bit codes, and the offset and the step that decode each block of them.

        With a scale for each block, a huge spike costs precision only in its own few seconds.
        """
        blocks = _in_rows(self.points, BLOCK_POINTS)
        offsets = np.nan_to_num(np.fmin.reduce(blocks, axis=1))
        tops = np.nan_to_num(np.fmax.reduce(blocks, axis=1))
        steps = np.where(tops > offsets, (tops - offsets) / (MISSING_CODE - 1), 1.0)
        codes = np.rint((blocks - offsets[:, None]) / steps[:, None]).ravel()[: len(self.points)]
        return np.nan_to_num(codes, nan=MISSING_CODE).astype(np.uint16), offsets, steps


def store_trace(
    chunks: Iterable[NDArray[np.float64]], rate_hz: float, sample_count: int
) -> StoredTrace | None:
    """Keep all of about ``sample_count`` samples if they fit. Return ``None`` if none is there."""
    is_thinned = sample_count > MAX_STORED_POINTS
    bucket = math.ceil(2 * sample_count / MAX_STORED_POINTS) if is_thinned else 1

    def kept(samples: NDArray[np.float64]) -> NDArray[np.float64]:
        return samples[extreme_indices(samples, bucket)] if is_thinned else samples

    pieces = []
    pending = np.empty(0)
    for chunk in chunks:
        pending = np.append(pending, np.where(np.isfinite(chunk), chunk, np.nan))
        whole_buckets, pending = np.split(pending, [len(pending) - len(pending) % bucket])
        pieces.append(kept(whole_buckets))
    points = np.concatenate([*pieces, kept(pending)])
    if np.isnan(points).all():
        return None
    return StoredTrace(points, (bucket / 2 if is_thinned else 1) / rate_hz, is_thinned)


def extreme_indices(values: NDArray[np.float64], bucket: int) -> NDArray[np.intp]:
    """Return where each bucket has its lowest and its highest value, the earlier one first."""
    rows = _in_rows(values, bucket)
    is_missing = np.isnan(rows)
    lowest = np.where(is_missing, np.inf, rows).argmin(axis=1)
    highest = np.where(is_missing, -np.inf, rows).argmax(axis=1)
    in_order = np.sort(np.column_stack([lowest, highest]), axis=1)
    in_order += bucket * np.arange(len(rows))[:, None]
    return in_order.ravel()


def thinned_indices(values: NDArray[np.float64], max_points: int) -> NDArray[np.intp]:
    """Return every index if there are few enough, or else those of the local extremes."""
    if len(values) <= max_points:
        return np.arange(len(values))
    return extreme_indices(values, math.ceil(2 * len(values) / max_points))


def _in_rows(values: NDArray[np.float64], width: int) -> NDArray[np.float64]:
    return np.append(values, np.full(-len(values) % width, np.nan)).reshape(-1, width)
