"""Sets of time spans, each held as rows of start and end in seconds."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

Spans = NDArray[np.float64]


def union(*sets: ArrayLike) -> Spans:
    """Return the spans in rising order, joined where they touch, without the empty ones."""
    rows = np.concatenate([np.reshape(spans, (-1, 2)) for spans in (np.empty(0), *sets)])
    rows = rows[rows[:, 1] > rows[:, 0]]
    if len(rows) == 0:
        return rows
    rows = rows[np.argsort(rows[:, 0])]
    starts_s, ends_s = rows[:, 0], np.maximum.accumulate(rows[:, 1])
    has_gap = starts_s[1:] > ends_s[:-1]
    return np.column_stack([starts_s[np.append(True, has_gap)], ends_s[np.append(has_gap, True)]])


def paired(edges_s: ArrayLike, end_s: float) -> Spans:
    """Pair up starts and ends that come in turn. A start that is left over lasts to ``end_s``."""
    edges = np.asarray(edges_s, np.float64)
    return np.append(edges, [end_s] * (len(edges) % 2)).reshape(-1, 2)


def without(spans: ArrayLike, removed: ArrayLike) -> Spans:
    """Return the time that is in ``spans`` and not in ``removed``."""
    return _complement(union(_complement(union(spans)), removed))


def overlap_s(spans: Spans, others: ArrayLike) -> NDArray[np.float64]:
    """Return how much of each of ``spans`` lies in ``others``."""
    edges_s = union(others).ravel()
    if len(edges_s) == 0:
        return np.zeros(len(spans))
    covered_s = np.append(0.0, np.cumsum(np.diff(edges_s) * (np.arange(1, len(edges_s)) % 2)))
    return np.asarray(np.diff(np.interp(spans, edges_s, covered_s))[:, 0], np.float64)


def total_s(spans: Spans) -> float:
    """Return the summed length of spans that do not overlap."""
    return float(np.diff(spans).sum())


def contains(spans: ArrayLike, times_s: ArrayLike) -> NDArray[np.bool_]:
    """Say of each time whether it lies in a span, counting the start and not the end."""
    return np.asarray(np.searchsorted(union(spans).ravel(), times_s, side="right") % 2 == 1)


def _complement(spans: Spans) -> Spans:
    return union(np.concatenate([[-np.inf], spans.ravel(), [np.inf]]))
