"""Find the rate and the gaps in timestamps, and whether the samples are evenly spaced.

Most stamps are a poor record of a good clock: rounded, or taken when a packet arrived. Such rows
stay as they are. Only rows whose spacing really varies, such as camera frames, are interpolated.
"""

import math
from itertools import pairwise

import numpy as np

from pulsegate.recordings.contents import CHUNK_SAMPLES, Samples, check_gap_total, spans
from pulsegate.recordings.tables.grid import Grid, InterpolatedGrid
from pulsegate.recordings.tables.stamps import Timestamps, UnusableTimestampsError

_CAMERA_RATES_HZ = (10, 70)
_CAMERA_GRID_HZ = 100.0
_LONGEST_BRIDGED_FRAME_S = 0.3
_MAX_BRIDGED_SAMPLES = 2.5
_LONGEST_USUAL_STALL_S = 0.5
_CATCH_UP_S = 2.0
_BUNCHED_SHARE = 0.15
_BUNCHED_SHARE_OF_FRAMES = 0.4  # A busy phone delivers one frame in six just after the last.
_HEADER_TOLERANCE = 0.05
_SHORTEST_SPAN_AGAINST_HEADER_S = 5


def grid_for(stamps: Timestamps, stated_hz: float | None, given_hz: float | None) -> Grid:
    """Place a table's rows in time. ``stated_hz`` is from its header, ``given_hz`` the user's.

    The sample period is the least-squares slope of time against row number, between gaps. Stamps
    that come in bursts (*bunched*) are taken as the arrival times of evenly spaced samples. Other
    rows are interpolated if their jitter is more than rounding and a tolerance explain.
    """
    opening_s = stamps.read(0, CHUNK_SAMPLES)
    steps_s = np.diff(opening_s)
    step_s = stamps.rough_step_s
    long_steps_s = steps_s[steps_s > step_s / 2]
    usual_s = float(np.quantile(long_steps_s, 0.9, method="lower")) if len(long_steps_s) else step_s
    step_s = float(np.mean(steps_s[steps_s <= 3 * usual_s])) or step_s
    bunched_share = _BUNCHED_SHARE_OF_FRAMES if step_s * _CAMERA_RATES_HZ[1] > 1 else _BUNCHED_SHARE
    is_bunched = float(np.mean(steps_s < step_s / 4)) > bunched_share
    if is_bunched:
        step_s = float(np.mean(steps_s[steps_s <= max(1.5 * usual_s, _LONGEST_USUAL_STALL_S)]))
    if not step_s > 0:
        raise UnusableTimestampsError("they hardly advance")
    longest_step_s = max(1.5 * usual_s, usual_s + _MAX_BRIDGED_SAMPLES * step_s)
    for _ in range(2):  # The gaps depend on the step, and the exact step on the gaps.
        lost_s = _lost_times_s(stamps, step_s, longest_step_s, is_bunched)
        step_s = _fitted_step_s(stamps, list(lost_s))

    rate_hz, notices = _rounded_rate_hz(1 / step_s, stamps.row_count), list(stamps.notices)
    is_camera = _CAMERA_RATES_HZ[0] < rate_hz < _CAMERA_RATES_HZ[1]
    tolerance_s = 1.5 * _resolution_s(opening_s) + (5e-4 if is_camera else 3 * step_s)
    is_uneven = not is_bunched and _jitter_s(stamps, list(lost_s), step_s) > tolerance_s
    if stated_hz:
        is_short = stamps.row_count * step_s < _SHORTEST_SPAN_AGAINST_HEADER_S
        if is_short or math.isclose(stated_hz, rate_hz, rel_tol=_HEADER_TOLERANCE):
            rate_hz = stated_hz
        elif not given_hz:
            notices.append(f"The header says {stated_hz:g} Hz; the timestamps' rate is used.")
    check_gap_total(sum(lost_s.values()) * max(rate_hz, _CAMERA_GRID_HZ))

    if is_uneven and math.isclose(given_hz or rate_hz, rate_hz, rel_tol=0.1):
        grid_hz = given_hz or (_CAMERA_GRID_HZ if is_camera else float(max(1, round(rate_hz))))
        check_gap_total(float(np.ptp(opening_s)) * grid_hz - len(opening_s))
        notices.append(
            f"Uneven samples, near {rate_hz:.1f} Hz, are interpolated to {grid_hz:g} Hz."
        )
        return InterpolatedGrid(
            row_count=stamps.row_count,
            rate_hz=grid_hz,
            notices=tuple(notices),
            read_times_s=stamps.read,
            longest_step_s=max(longest_step_s, _LONGEST_BRIDGED_FRAME_S if is_camera else 0),
        )
    if lost_s:
        notices.append(
            f"Gaps in the timestamps: {len(lost_s):,}, {sum(lost_s.values()):.2f} s in all."
        )
    gaps = {row: max(1, round(seconds * rate_hz)) for row, seconds in lost_s.items()}
    return Grid(stamps.row_count, rate_hz, gaps, tuple(notices))


def _lost_times_s(
    stamps: Timestamps, step_s: float, longest_step_s: float, is_bunched: bool
) -> dict[int, float]:
    """Return the time lost before each row that follows a gap."""
    lost_s: dict[int, float] = {}
    # Late rows come in a burst that makes up the time; after a true gap the delay stays.
    reach = min(CHUNK_SAMPLES, math.ceil(max(_CATCH_UP_S, 2 * longest_step_s) / step_s))
    last_gap = 0
    for start, stop in spans(1, stamps.row_count):
        steps_s = np.diff(stamps.read(start - 1, stop))
        for offset in np.flatnonzero(steps_s > longest_step_s).tolist():
            row = start + offset
            first = max(last_gap, row - reach)
            times_s = stamps.read(first, row + reach)
            delays_s = times_s - np.arange(len(times_s)) * step_s
            lasting_s = float(delays_s[row - first :].min() - delays_s[: row - first].min())
            if lasting_s > longest_step_s / 3 and lasting_s > steps_s[offset] / 4:
                lost_s[row] = lasting_s if is_bunched else float(steps_s[offset]) - step_s
                last_gap = row
    return lost_s


def _fitted_step_s(stamps: Timestamps, gap_rows: list[int]) -> float:
    """Return the sample period: one least-squares slope through all stretches between gaps.

    Where stamps repeat, only the rows at which they change are used.
    """
    covariance = variance = 0.0
    for first, last in pairwise([0, *gap_rows, stamps.row_count]):
        for start, stop in spans(first, last, 16 * CHUNK_SAMPLES):
            times_s = stamps.read(start, stop)
            rows = np.flatnonzero(np.diff(times_s)) + 1
            if len(rows) == len(times_s) - 1:
                rows = np.arange(len(times_s))
            if len(rows) > 1:
                centred = rows - rows.mean()
                covariance += float(np.sum(centred * (times_s[rows] - times_s[rows[0]])))
                variance += float(np.sum(centred**2))
    if not covariance > 0:
        raise UnusableTimestampsError("they are too coarse")
    return covariance / variance


def _jitter_s(stamps: Timestamps, gap_rows: list[int], step_s: float) -> float:
    """Return the largest peak-to-peak deviation from an even clock in any stretch between gaps."""
    return max(
        float(np.ptp(stamps.read(start, stop) - np.arange(stop - start) * step_s))
        for first, last in pairwise([0, *gap_rows, stamps.row_count])
        for start, stop in spans(first, last)
    )


def _resolution_s(times_s: Samples) -> float:
    """Return the coarsest decimal step, down to a millisecond, that the stamps are rounded to."""
    steps_s = np.diff(times_s)
    for resolution_s in (1.0, 0.1, 0.01, 0.001):
        ticks = steps_s / resolution_s
        if np.mean(np.abs(ticks - np.rint(ticks)) < 2e-3) > 0.99 and np.median(ticks) > 0.5:
            return resolution_s
    return 0.0


def _rounded_rate_hz(rate_hz: float, row_count: int) -> float:
    """Take a whole rate if that moves the last sample by less than a tenth of a step."""
    is_whole = abs(rate_hz - round(rate_hz)) * row_count < 0.1 * rate_hz
    return float(round(rate_hz)) if is_whole else float(f"{rate_hz:.9g}")
