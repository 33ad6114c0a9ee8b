"""The recent past of a session, and what each browser has yet to see of it.

A browser's queue is its place in logs that all share, so one that stalls costs no memory.
"""

import math
import time
from collections import defaultdict, deque
from collections.abc import Callable, Sequence
from dataclasses import asdict, dataclass, field
from itertools import islice
from typing import Any, Generic, TypeVar

from pulsegate.host.analysis.events import BeatEvent
from pulsegate.host.link.events import (
    ChannelEvent,
    GapEvent,
    RestartEvent,
    SamplesEvent,
    SessionEvent,
)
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


class _TraceLog:
    """The last 15 s of one channel's samples, and its latest beats."""

    def __init__(self) -> None:
        self._runs: _Log[SamplesEvent] = _Log(_MAX_RUNS)
        self._beats: _Log[BeatEvent] = _Log(_MAX_BEATS)
        self._end_s = 0.0

    @property
    def counts(self) -> tuple[int, int]:
        return self._runs.count, self._beats.count

    def take(self, event: SessionEvent) -> None:
        match event:
            case SamplesEvent():
                self._runs.add(event)
                self._end_s = _end_s(event)
            case GapEvent():
                self._end_s = event.time_s + event.count / event.rate_hz
            case BeatEvent():
                self._beats.add(event)
        runs = self._runs.items
        while runs and _end_s(runs[0]) < self._end_s - TRACE_S:
            runs.popleft()

    def since(self, runs: int, beats: int) -> dict[str, Any]:
        return {
            "end_s": self._end_s,
            "runs": _joined(self._runs.since(runs)),
            "beats": [asdict(beat) for beat in self._beats.since(beats)],
        }


@dataclass
class Place:
    """How far one browser has got."""

    restarts: int = -1
    # The counts of runs and beats, by the name of a further channel or `None` for the first.
    traces: dict[str | None, tuple[int, int]] = field(default_factory=dict)
    trends: int = 0
    view: LiveView | None = None


class PageFeed:
    """Keeps the last 15 s of trace and 2 hours of trends, and makes each browser's messages."""

    def __init__(self, readout: LiveReadings, clock: Callable[[], float] = time.monotonic) -> None:
        self.readout = readout
        self._clock = clock
        self._traces: defaultdict[str | None, _TraceLog] = defaultdict(_TraceLog)
        self._trends: _Log[dict[str, Any]] = _Log(TREND_S // TREND_STEP_S)
        self._restarts = 0
        self._trend_due_s = -math.inf

    def take(self, events: Sequence[SessionEvent]) -> None:
        """Call this with no events too: the trends follow the host's clock, through any silence."""
        now_s = self._clock()
        self.readout.take(events, now_s)
        for event in events:
            if isinstance(event, RestartEvent):
                self._traces.clear()
                self._restarts += 1
            elif isinstance(event, ChannelEvent):
                self._traces[event.channel].take(event.event)
            else:
                self._traces[None].take(event)
        if now_s >= self._trend_due_s:
            self._trend_due_s = now_s + TREND_STEP_S
            readings = self.readout.view(now_s).readings
            self._trends.add({"at_s": round(now_s, 1)} | {name: readings[name] for name in _TRENDS})

    def message_for(self, place: Place) -> dict[str, Any]:
        """The message that brings a browser up to date, from ``place``, which is moved on."""
        view = self.readout.view(self._clock())
        is_afresh = place.restarts != self._restarts
        seen = {} if is_afresh else place.traces
        names = [None, *(each.name for each in view.channels[1:])]
        traces = {name: self._traces[name].since(*seen.get(name, (0, 0))) for name in names}
        message = {
            "afresh": is_afresh,
            "view": asdict(view) if view != place.view else None,
            **traces.pop(None),
            "trends": self._trends.since(place.trends),
        }
        place.restarts, place.view, place.trends = self._restarts, view, self._trends.count
        place.traces = {name: self._traces[name].counts for name in names}
        return message | {"further": traces} if traces else message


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
