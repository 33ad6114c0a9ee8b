"""Pair detected beats with labelled ones.

Times are whole microseconds in here, so that ties and the edges of the window are exact.
"""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from pulsegate.host.scoring.score import DetectionScore
from pulsegate.recordings.references import Reference

_Microseconds = NDArray[np.int64]
_Indices = NDArray[np.intp]

_WINDOW_US = 150_000
_LAG_LIMIT_US = 10_000_000
_LAG_STEP_US = 20_000
_LAGS_US = np.arange(-_LAG_LIMIT_US, _LAG_LIMIT_US + 1, _LAG_STEP_US)
_NEVER_US = np.iinfo(np.int64).max


def match_ecg(detected_s: ArrayLike, reference: Reference, start_s: float = 0.0) -> DetectionScore:
    """Score R peaks: one within 150 ms of a labelled beat is a hit, one to one, nearest first.

    Times before ``start_s`` or in an excluded span do not count. They still pair up, so a hit
    that straddles such an edge is not split into a false and a missed beat.
    """
    beats, detected = _microseconds(reference.beats_s), np.sort(_microseconds(detected_s))
    counted = (round(start_s * 1e6), _NEVER_US)
    return _score(beats, detected, _nearest_first(beats, detected), reference, counted, lag=None)


def pair_ecg(detected_s: ArrayLike, reference: Reference) -> tuple[_Indices, _Indices]:
    """Return the indices of the labelled beats and of the detections that :func:`match_ecg` pairs.

    ``detected_s`` is in rising order.
    """
    return _nearest_first(_microseconds(reference.beats_s), _microseconds(detected_s))


def is_scored(times_s: ArrayLike, reference: Reference, start_s: float = 0.0) -> NDArray[np.bool_]:
    """Tell which times lie from ``start_s`` on, and in no excluded span."""
    return _counts(_microseconds(times_s), reference, (round(start_s * 1e6), _NEVER_US))


def match_ppg(
    detected_s: ArrayLike, reference: Reference, duration_s: float, start_s: float = 0.0
) -> DetectionScore:
    """Score pulses against heartbeats, after Charlton et al., Physiol Meas 43:085007 (2022).

    The pulses are moved by the one lag, within 10 s either way, that gives the most pairs. A beat
    and a pulse pair up if each is the other's nearest and they are under 150 ms apart. Only the
    time that both cover at that lag counts, from ``start_s`` on and outside the excluded spans.
    """
    beats, pulses = _microseconds(reference.beats_s), np.sort(_microseconds(detected_s))
    duration = round(duration_s * 1e6)
    # Every lag is judged on the same beats: those that no lag moves off the recording.
    inner = _counts(beats, reference, (_LAG_LIMIT_US, duration - _LAG_LIMIT_US))
    lag = _best_lag(beats[inner], pulses)
    start = round(start_s * 1e6) - (0 if reference.has_start_time else lag)
    counted = (max(0, -lag, start), duration - max(0, lag))
    pairs = _mutual_pairs(beats, pulses - lag, _WINDOW_US - 1)
    return _score(beats, pulses - lag, pairs, reference, counted, lag)


def _nearest_first(beats: _Microseconds, detected: _Microseconds) -> tuple[_Indices, _Indices]:
    partners = np.full(len(beats), -1)
    free_beats, free_detected = np.arange(len(beats)), np.arange(len(detected))
    while True:
        of_beats, of_detected = _mutual_pairs(
            beats[free_beats], detected[free_detected], _WINDOW_US
        )
        if len(of_beats) == 0:
            break
        partners[free_beats[of_beats]] = free_detected[of_detected]
        free_beats = np.delete(free_beats, of_beats)
        free_detected = np.delete(free_detected, of_detected)
    paired = np.flatnonzero(partners >= 0)
    return paired, partners[paired]


def _best_lag(beats: _Microseconds, pulses: _Microseconds) -> int:
    """Return the lag with most pairs, then the least summed distance, then the least size."""
    pair_counts = _pair_counts_by_lag(beats, pulses)
    if not pair_counts.any():
        return 0

    def rank(lag: int) -> tuple[int, int]:
        of_beats, of_pulses = _mutual_pairs(beats, pulses - lag, _WINDOW_US - 1)
        return int(np.abs(pulses[of_pulses] - lag - beats[of_beats]).sum()), abs(lag)

    return int(min(_LAGS_US[pair_counts == pair_counts.max()].tolist(), key=rank))


def _pair_counts_by_lag(beats: _Microseconds, pulses: _Microseconds) -> _Indices:
    """Count the pairs at all lags at once: each beat and pulse pair up over one run of lags."""
    reach = _LAG_LIMIT_US + _WINDOW_US
    first, stop = np.searchsorted(pulses, beats - reach), np.searchsorted(pulses, beats + reach)
    sizes = stop - first
    beat = np.repeat(np.arange(len(beats)), sizes)
    pulse = np.arange(sizes.sum()) + np.repeat(stop - np.cumsum(sizes), sizes)

    beat_before, beat_after = _territories(beats)
    pulse_before, pulse_after = _territories(pulses)
    delay = pulses[pulse] - beats[beat] + _LAG_LIMIT_US
    lowest = delay - np.minimum(beat_after[beat], pulse_before[pulse])
    highest = delay + np.minimum(beat_before[beat], pulse_after[pulse])
    run_start = np.clip(-(-lowest // _LAG_STEP_US), 0, len(_LAGS_US))
    run_stop = np.clip(highest // _LAG_STEP_US + 1, run_start, len(_LAGS_US))
    opened = np.bincount(run_start, minlength=len(_LAGS_US) + 1)
    closed = np.bincount(run_stop, minlength=len(_LAGS_US) + 1)
    return np.cumsum(opened - closed)[:-1]


def _territories(times: _Microseconds) -> tuple[_Microseconds, _Microseconds]:
    """Return how far before and after each time a partner would take it as its nearest."""
    gaps = np.concatenate([[2 * _WINDOW_US], np.diff(times), [2 * _WINDOW_US]])
    before, after = (gaps[:-1] - 1) // 2, gaps[1:] // 2
    return np.minimum(before, _WINDOW_US - 1), np.minimum(after, _WINDOW_US - 1)


def _mutual_pairs(
    beats: _Microseconds, detected: _Microseconds, max_distance: int
) -> tuple[_Indices, _Indices]:
    """Return the indices of the beats and detections that are each other's nearest."""
    if len(beats) == 0 or len(detected) == 0:
        return np.empty(0, np.intp), np.empty(0, np.intp)
    nearest = _nearest(detected, beats)
    is_mutual = _nearest(beats, detected[nearest]) == np.arange(len(beats))
    paired = np.flatnonzero(is_mutual & (np.abs(detected[nearest] - beats) <= max_distance))
    return paired, nearest[paired]


def _nearest(candidates: _Microseconds, times: _Microseconds) -> _Indices:
    """Return the index of the candidate nearest to each time, the earlier on a tie."""
    return np.searchsorted(candidates[:-1] + candidates[1:], 2 * times)


def _score(
    beats: _Microseconds,
    detected: _Microseconds,
    pairs: tuple[_Indices, _Indices],
    reference: Reference,
    counted: tuple[int, int],
    lag: int | None,
) -> DetectionScore:
    """Count the hits, false detections and misses in the counted range, with their errors."""
    of_beats, of_detected = pairs
    missed, false = np.delete(beats, of_beats), np.delete(detected, of_detected)
    is_hit = _counts(beats[of_beats], reference, counted)
    of_beats, of_detected = of_beats[is_hit], of_detected[is_hit]
    errors_ms = (detected[of_detected] - beats[of_beats]) / 1e3
    are_neighbours = (np.diff(of_beats) == 1) & (np.diff(of_detected) == 1)
    return DetectionScore(
        hits=len(errors_ms),
        false_s=(false[_counts(false, reference, counted)] + (lag or 0)) / 1e6,
        missed_s=(missed[_counts(missed, reference, counted)] + (lag or 0)) / 1e6,
        timing_errors_ms=errors_ms,
        interval_errors_ms=np.diff(errors_ms)[are_neighbours],
        lag_s=None if lag is None else lag / 1e6,
    )


def _counts(
    times: _Microseconds, reference: Reference, counted: tuple[int, int]
) -> NDArray[np.bool_]:
    """Tell which times lie in the counted range and in no excluded span, ends included."""
    starts, ends = np.sort(_microseconds(reference.excluded_s).reshape(-1, 2), axis=0).T
    open_spans = np.searchsorted(starts, times, side="right") - np.searchsorted(ends, times)
    return (counted[0] <= times) & (times <= counted[1]) & (open_spans <= 0)


def _microseconds(times_s: ArrayLike) -> _Microseconds:
    return np.rint(np.asarray(times_s, dtype=np.float64) * 1e6).astype(np.int64)
