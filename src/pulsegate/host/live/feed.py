"""The recent past of a session, and what each browser has yet to see of it.

A browser's queue is its place in logs that all share, so one that stalls costs no memory.
"""

import math
import time
from collections import deque
from collections.abc import Callable, Sequence
from dataclasses import asdict, dataclass
from itertools import islice
from typing import Any, Generic, TypeVar

from pulsegate.host.analysis.events import BeatEvent
from pulsegate.host.link.events import GapEvent, RestartEvent, SamplesEvent, SessionEvent
from pulsegate.host.live.readout import LiveReadings, LiveView

# The longest sweep, and time for the page's drift filter to settle.
TRACE_S = 15
TREND_STEP_S = 2
TREND_S = 2 * 3600
MAX_CHANNELS = 8
_MAX_RUNS = 30_000
_MAX_BEATS = 100
_TRENDS = ("average_bpm", "spo2_percent", "rmssd_ms")

_Item = TypeVar("_Item")


class _Log(Generic[_Item]):
    """The latest items, and a count of all that there have been."""

    def __init__(self, capacity: int) -> None:
        self.items: deque[_Item] = deque(maxlen=capacity)
        self.count = 0

    def add(self, item: _Item) -> None:
        self.items.append(item)
        self.count += 1

    def since(self, count: int) -> list[_Item]:
        return list(islice(reversed(self.items), self.count - count))[::-1]


@dataclass
class Place:
    """How far one browser has got."""

    restarts: int = -1
    runs: int = 0
    beats: int = 0
    trends: int = 0
    view: LiveView | None = None


class PageFeed:
    """Keeps the last 15 s of trace and 2 hours of trends, and makes each browser's messages."""

    def __init__(self, readout: LiveReadings, clock: Callable[[], float] = time.monotonic) -> None:
        self.readout = readout
        self._clock = clock
        self._runs: _Log[SamplesEvent] = _Log(_MAX_RUNS)
        self._beats: _Log[BeatEvent] = _Log(_MAX_BEATS)
        self._trends: _Log[dict[str, Any]] = _Log(TREND_S // TREND_STEP_S)
        self._restarts = 0
        self._end_s = 0.0
        self._trend_due_s = -math.inf

    def take(self, events: Sequence[SessionEvent]) -> None:
        """Call this with no events too: the trends follow the host's clock, through any silence."""
        now_s = self._clock()
        self.readout.take(events, now_s)
        for event in events:
            match event:
                case SamplesEvent():
                    self._runs.add(event)
                    self._end_s = _end_s(event)
                case GapEvent():
                    self._end_s = event.time_s + event.count / event.rate_hz
                case BeatEvent():
                    self._beats.add(event)
                case RestartEvent():
                    self._runs.items.clear()
                    self._beats.items.clear()
                    self._restarts += 1
                    self._end_s = 0.0
        runs = self._runs.items
        while runs and _end_s(runs[0]) < self._end_s - TRACE_S:
            runs.popleft()
        if now_s >= self._trend_due_s:
            self._trend_due_s = now_s + TREND_STEP_S
            readings = self.readout.view(now_s).readings
            self._trends.add({"at_s": round(now_s, 1)} | {name: readings[name] for name in _TRENDS})

    def message_for(self, place: Place) -> dict[str, Any]:
        """The message that brings a browser up to date, from ``place``, which is moved on."""
        view = self.readout.view(self._clock())
        message = {
            "afresh": place.restarts != self._restarts,
            "view": asdict(view) if view != place.view else None,
            "end_s": self._end_s,
            "runs": _joined(self._runs.since(place.runs)),
            "beats": [asdict(beat) for beat in self._beats.since(place.beats)],
            "trends": self._trends.since(place.trends),
        }
        place.restarts, place.view = self._restarts, view
        place.runs, place.beats = self._runs.count, self._beats.count
        place.trends = self._trends.count
        return message


def _end_s(run: SamplesEvent) -> float:
    return run.time_s + len(run.values) / run.rate_hz


def _joined(runs: Sequence[SamplesEvent]) -> list[dict[str, Any]]:
    """Make one run of those that follow on from each other."""
    joined: list[dict[str, Any]] = []
    for before, run in zip([None, *runs], runs, strict=False):
        shown = run.channels[:MAX_CHANNELS]
        if (
            before is None
            or (before.rate_hz, len(before.channels)) != (run.rate_hz, len(run.channels))
            or abs(run.time_s - _end_s(before)) * run.rate_hz > 0.5
        ):
            channels: list[list[float | None]] = [[] for _ in shown]
            joined.append({"time_s": run.time_s, "rate_hz": run.rate_hz, "channels": channels})
        for series, values in zip(channels, shown, strict=True):
            series.extend(value if math.isfinite(value) else None for value in values)
    return joined
