"""Arithmetic on ages, and on times that wrap round."""

from pulsegate.design.programs.arrest.words import MAX_AGE_MS
from pulsegate.design.programs.heart import HALF_TURN_MS, TIME_MASK


def older(age_ms: int, elapsed_ms: int) -> int:
    return min(age_ms + elapsed_ms, MAX_AGE_MS)


def ms_after(time_ms: int, other_ms: int) -> int:
    """How much later ``time_ms`` is than ``other_ms``, which is within six days of it."""
    return ((time_ms - other_ms + HALF_TURN_MS) & TIME_MASK) - HALF_TURN_MS
