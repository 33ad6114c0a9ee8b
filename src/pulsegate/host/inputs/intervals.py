"""Stands in for the detector when the input is a list of beat intervals."""

import numpy as np
from numpy.typing import NDArray

from pulsegate.design.programs.heart import LONGEST_LISTED_INTERVAL_MS
from pulsegate.design.streams.payloads import TIME_BITS
from pulsegate.design.streams.records import no_records, rows_of, to_rows
from pulsegate.design.wire.heart import Mark, Quality
from pulsegate.errors import InputError

_TYPICAL_MS = (150, 4000)
_LONGEST_HOLE_MS = 86_400_000


def marks_from_intervals(intervals_ms: NDArray[np.float64]) -> tuple[NDArray[np.int64], float]:
    """Return rows of :class:`Mark` fields, with the first beat at 0, and the duration in seconds.

    A lost interval (NaN, or not positive) is a gap, taken to last as long as a typical one.
    """
    known = np.isfinite(intervals_ms) & (intervals_ms >= 1)
    positive_ms = intervals_ms[np.isfinite(intervals_ms) & (intervals_ms > 0)]
    if not len(positive_ms):
        return to_rows(no_records(Mark)), 0.0
    typical_ms = float(np.median(positive_ms))
    if not _TYPICAL_MS[0] <= typical_ms <= _TYPICAL_MS[1]:
        raise InputError(f"the typical interval is {typical_ms:g}: give beat intervals in ms")
    lengths_ms = np.where(known, intervals_ms.clip(max=_LONGEST_HOLE_MS), typical_ms)
    # Rounding the running sum keeps late beats at their true times.
    times_ms = np.rint(np.cumsum(np.r_[0, lengths_ms])).astype(np.int64)
    wrapped_ms = times_ms % (1 << TIME_BITS)
    marks = rows_of(Mark, time_ms=wrapped_ms, quality=Quality.GOOD, beat=1)
    before_gaps = np.flatnonzero(~known | (lengths_ms > LONGEST_LISTED_INTERVAL_MS))
    gaps = rows_of(Mark, time_ms=wrapped_ms[before_gaps], quality=Quality.MISSING)
    return np.insert(marks, before_gaps + 1, gaps, axis=0), int(times_ms[-1]) / 1000
