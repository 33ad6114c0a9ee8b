"""Gathers sample periods into runs and gaps."""

from collections.abc import Sequence
from itertools import groupby

from pulsegate.host.link.events import Cause, GapEvent, SamplesEvent

# The value of each channel, and then the red one if there is any; or why there are none.
Period = tuple[float, ...] | Cause


def runs_of(
    periods: Sequence[Period], first: int, rate_hz: float, *, has_red: bool
) -> list[SamplesEvent | GapEvent]:
    """Turn consecutive periods, numbered from ``first``, into runs of samples and gaps."""
    events: list[SamplesEvent | GapEvent] = []
    for cause, group in groupby(periods, lambda each: each if isinstance(each, str) else None):
        alike, time_s = list(group), first / rate_hz
        first += len(alike)
        if isinstance(cause, str):
            events.append(GapEvent(time_s, rate_hz, len(alike), cause))
        else:
            series = tuple(zip(*alike, strict=True))
            channels, red = (series[:-1], series[-1]) if has_red else (series, None)
            events.append(SamplesEvent(time_s, rate_hz, channels, red))
    return events
