"""Make a column of timestamps into seconds that run forward from zero."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from pulsegate.recordings.contents import CHUNK_SAMPLES, Samples, spans
from pulsegate.recordings.tables.spool import Spool

MAX_GAP_S = 24 * 3600
_DAY_S = 86400.0
_UNIT_NAMES = {1.0: "seconds", 1e-3: "ms", 1e-6: "µs", 1e-9: "ns", _DAY_S: "days"}
_UNIX_TIMES_S = (5e8, 4e9)
_SPREADSHEET_DAYS = (30_000, 80_000)
_GUESSED_RATES_HZ = (10, 10_000)  # One factor of 1000 wide, so that only one unit fits.
_LONGEST_JITTER_S = 0.5
_UNKNOWN_GAP_S = 1.0


class UnusableTimestampsError(Exception):
    """The column cannot serve as a clock. The message says why."""


@dataclass(frozen=True)
class Timestamps:
    """Repaired timestamps: ``read(start, stop)`` returns the times of those rows in seconds.

    ``rough_step_s`` is a first estimate of the time between rows.
    """

    read: Callable[[int, int], Samples]
    row_count: int
    rough_step_s: float
    notices: tuple[str, ...]


def read_timestamps(
    read: Callable[[int, int], Samples], row_count: int, unit_s: float | None
) -> Timestamps:
    """Convert a column of timestamps to seconds from its start, repairing what is wrong.

    A missing or outlying stamp takes a neighbour's value. A clock or counter that wraps is
    unwrapped, and one that resets leaves a gap of 1 s. ``unit_s`` is the column's unit in seconds,
    or ``None`` to guess it. Raises ``UnusableTimestampsError`` if the column is no clock.
    """
    opening = read(0, min(row_count, CHUNK_SAMPLES))
    opening = opening[np.isfinite(opening)]
    step = _rough_step(opening) * len(opening) / min(row_count, CHUNK_SAMPLES)
    notices = []
    if unit_s is None:
        unit_s = _guessed_unit_s(opening, step)
        notices.append(f"The timestamps name no unit: taken as {_UNIT_NAMES[unit_s]}.")
    step_s = step * unit_s

    seconds, restart_count = Spool(1), 0
    is_first_stray = _is_first_stray(opening, far=max(1 / unit_s, 2000 * step))
    last_raw, last_s = opening[int(is_first_stray)], 0.0
    origin = last_raw
    for start, stop in spans(0, row_count):
        raw = _repaired(read, start, stop, row_count, last_raw)
        if start == 0 and is_first_stray:
            raw[0] = last_raw - step
        steps_s = np.diff(raw, prepend=last_raw) * unit_s
        shifts_s = np.zeros(len(raw))
        for row in np.flatnonzero((steps_s < -_LONGEST_JITTER_S) | (steps_s > MAX_GAP_S)):
            true_s = _step_across_wrap_s(steps_s[row], raw[row] * unit_s, unit_s)
            restart_count += true_s is None
            shifts_s[row] = (_UNKNOWN_GAP_S if true_s is None else true_s) - steps_s[row]
        times_s = (raw - origin) * unit_s + np.cumsum(shifts_s) + last_s
        seconds.append(times_s)
        origin, last_raw, last_s = raw[-1], raw[-1], times_s[-1]
    if restart_count > 1 + row_count / 100:
        raise UnusableTimestampsError("they are out of order")
    if restart_count:
        notices.append(
            f"The clock was reset or jumped by more than a day ({restart_count}×): "
            f"each such gap is taken as {_UNKNOWN_GAP_S:g} s."
        )
    return Timestamps(partial(seconds.read, 0), row_count, step_s, tuple(notices))


def _rough_step(stamps: Samples) -> float:
    """Return the mean step over a typical stretch, which no single gap or wrap disturbs."""
    if len(stamps) < 2:
        raise UnusableTimestampsError("there are too few")
    for lag in (max(1, len(stamps) // 16), max(1, len(stamps) // 3)):
        step = float(np.median(stamps[lag:] - stamps[:-lag])) / lag
        if step > 0:
            return step
        if step < 0:
            raise UnusableTimestampsError("they run backwards (sort the rows, oldest first)")
    raise UnusableTimestampsError("they hardly advance")


def _guessed_unit_s(stamps: Samples, step: float) -> float:
    """Guess the unit, in seconds, that makes the stamps a plausible date or sample rate."""
    typical = float(np.median(stamps))
    if _SPREADSHEET_DAYS[0] < typical < _SPREADSHEET_DAYS[1] and step < 1e-5:
        return _DAY_S
    units_s = (1.0, 1e-3, 1e-6, 1e-9)
    by_date = [unit for unit in units_s if _UNIX_TIMES_S[0] < typical * unit < _UNIX_TIMES_S[1]]
    by_rate = [u for u in units_s if _GUESSED_RATES_HZ[0] < 1 / (step * u) <= _GUESSED_RATES_HZ[1]]
    # Past 5e8 a stamp may also be a board's micros(), whose steps are far larger than one.
    if by_date and step * by_date[0] < 100:
        return by_date[0]
    if np.mean(np.diff(stamps) == 1) > 0.99:
        raise UnusableTimestampsError("they count up by one and name no unit")
    # Steps of 0.5 or 1000 are as likely slow readings as a fast waveform in the next unit down.
    if not by_rate or 0.1 <= step < 0.9 or 100 <= step <= 1500:
        raise UnusableTimestampsError("they name no unit")
    return by_rate[0]


def _is_first_stray(stamps: Samples, far: float) -> bool:
    """Tell whether the first stamp is far from the next two or after both, as on a cut line."""
    leads = stamps[0] - stamps[1:3]
    return len(leads) == 2 and bool(np.all(np.abs(leads) > far) or np.all(leads > 0))


def _repaired(
    read: Callable[[int, int], Samples], start: int, stop: int, row_count: int, before: float
) -> Samples:
    """Return stamps in which a missing or a lone stray one repeats a neighbour."""
    raw = np.concatenate([[before], read(start, min(stop + 1, row_count))])
    raw = raw[np.maximum.accumulate(np.where(np.isfinite(raw), np.arange(len(raw)), 0))]
    if stop == row_count:
        # A cut last line is earlier than two: the one just before it may itself be the stray.
        if raw[-1] < raw[-3:-1].min():
            raw[-1] = raw[-2]
        raw = np.append(raw, raw[-1])
    earlier, own, later = raw[:-2], raw[1:-1], raw[2:]
    return np.where(earlier <= later, np.clip(own, earlier, later), own)


def _step_across_wrap_s(step_s: float, after_s: float, unit_s: float) -> float | None:
    """Return the true step if a clock face or a binary counter came round, else ``None``."""
    periods_s = [
        60.0,
        3600.0,
        _DAY_S / 2,
        _DAY_S,
        *(2.0**bits * unit_s for bits in (15, 16, 24, 31, 32)),
    ]
    for period_s in periods_s:
        if 0 <= step_s + period_s <= 2 * _UNKNOWN_GAP_S and after_s < max(period_s, 3601):
            return step_s + period_s
    is_past_midnight = -_DAY_S < step_s < -_DAY_S / 2 and after_s - step_s < _DAY_S and unit_s == 1
    return step_s + _DAY_S if is_past_midnight else None
