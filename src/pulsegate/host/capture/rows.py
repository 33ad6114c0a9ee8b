"""Spells a session's events as the rows of a capture, on one clock that never goes back."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

from pulsegate.design.signals import SignalKind
from pulsegate.host.analysis.events import BeatEvent
from pulsegate.host.link.events import (
    ChannelEvent,
    GapEvent,
    LinkEvent,
    ReadingsEvent,
    RestartEvent,
    SamplesEvent,
    SessionEvent,
    SettingsEvent,
    event_fields,
    event_name,
)
from pulsegate.recordings.captures import DETAIL, END, GAP, KIND, SAMPLE, TIME, TITLE, VERSION

# So that no interval is measured across a restart.
SHORTEST_RESTART_S = 1.0


@dataclass
class CaptureCounts:
    """What a capture holds. ``missing`` counts the samples in its gaps."""

    duration_s: float = 0.0
    samples: int = 0
    missing: int = 0
    beats: int = 0
    restarts: int = 0


def column_names(link: LinkEvent, channels: int) -> tuple[str, ...]:
    if link.vitals_only:
        return ()
    if link.signal == SignalKind.EEG:
        return tuple(f"eeg_{number + 1}" for number in range(channels))
    return ("infrared", "red") if link.has_red else (str(link.signal),)


class RowWriter:
    """Time 0 is the first sample or gap. Nothing later than ``limit_s`` is written."""

    def __init__(self, link: LinkEvent, columns: tuple[str, ...], limit_s: float) -> None:
        self.counts, self.columns = CaptureCounts(), columns
        self._link, self._limit_s = link, limit_s
        self._rate_hz = link.rate_hz or 1.0
        self._offset_s: float | None = None
        self._is_restarting = self._has_long_gap = False
        self._gap_cause: str | None = None

    @property
    def is_full(self) -> bool:
        return self.counts.duration_s >= self._limit_s - 1e-6

    def heading(self, started: str) -> str:
        return (
            f"# {TITLE} {VERSION}\n"
            + (f"# sample rate: {self._rate_hz:.10g} Hz\n" if self.columns else "")
            + f"# source: {self._link.source}\n# started: {started}\n"
            + ",".join((TIME, KIND, *self.columns, DETAIL))
            + "\n"
        )

    def rows(self, event: SessionEvent, quiet_s: float = 0.0) -> str:
        """``quiet_s`` is the wall time since an event last moved the clock on."""
        if isinstance(event, RestartEvent):
            self._is_restarting = self._offset_s is not None
            return ""
        if isinstance(event, SettingsEvent):
            return self._row(self.counts.duration_s, "settings", vars(event.settings))
        if isinstance(event, LinkEvent):
            before, self._link = self._link, event
            if (before.state, before.fault) == (event.state, event.fault):
                return ""
            return self._row(self.counts.duration_s, "link", link_detail(event))
        assert not isinstance(event, ChannelEvent), "the recorder ends at a change of channels"
        is_series = isinstance(event, SamplesEvent | GapEvent)
        if is_series and not self.columns:
            return ""
        text = ""
        if self._offset_s is None or self._is_restarting:
            if self.columns and not is_series:
                return ""
            text = self._set_clock(event.time_s, quiet_s)
        time_s = event.time_s + (self._offset_s or 0)
        if isinstance(event, SamplesEvent | GapEvent):
            return text + self._series(event, round(time_s * self._rate_hz))
        return text + self._reading(event, time_s)

    def ending(self) -> str:
        """A gap's last sample is marked, since no later row tells where it ends."""
        end_s = self.counts.duration_s
        text = self._row(end_s - 1 / self._rate_hz, GAP, {"cause": self._gap_cause})
        return text * self._has_long_gap + self._row(end_s, END, link_detail(self._link))

    def _set_clock(self, time_s: float, quiet_s: float) -> str:
        text = ""
        if self._is_restarting:
            end_s, gap_s = self.counts.duration_s, max(quiet_s, SHORTEST_RESTART_S)
            text = self._row(end_s, "restart", {})
            self.counts.restarts += 1
            if self.columns:
                first = round(end_s * self._rate_hz)
                text += self._gap(first, round(gap_s * self._rate_hz), "restart")
            else:
                self.counts.duration_s = min(end_s + gap_s, self._limit_s)
        self._offset_s, self._is_restarting = self.counts.duration_s - time_s, False
        return text

    def _room(self, first: int, count: int) -> int:
        """How many of these periods fit. The clock moves past them."""
        if math.isfinite(self._limit_s):
            count = min(count, math.ceil(round(self._limit_s * self._rate_hz, 6)) - first)
        if count > 0:
            self.counts.duration_s = (first + count) / self._rate_hz
        return max(count, 0)

    def _gap(self, first: int, count: int, cause: str) -> str:
        if not (count := self._room(first, count)):
            return ""
        self.counts.missing += count
        is_new, self._gap_cause = cause != self._gap_cause, cause
        self._has_long_gap = count > 1 or not is_new
        return self._row(first / self._rate_hz, GAP, {"cause": cause}) if is_new else ""

    def _series(self, event: SamplesEvent | GapEvent, first: int) -> str:
        if isinstance(event, GapEvent):
            return self._gap(first, event.count, event.cause)
        count = self._room(first, len(event.values))
        if count:
            self._gap_cause, self._has_long_gap = None, False
        self.counts.samples += count
        return "".join(
            f"{number / self._rate_hz:.6f},{SAMPLE},{cells},\n"
            for number, cells in zip(range(first, first + count), sample_cells(event), strict=False)
        )

    def _reading(self, event: BeatEvent | ReadingsEvent, time_s: float) -> str:
        if not self.columns:
            self.counts.duration_s = min(max(self.counts.duration_s, time_s), self._limit_s)
        if not 0 <= time_s <= self._limit_s:
            return ""
        self.counts.beats += isinstance(event, BeatEvent)
        return self._row(time_s, event_name(event), reading_detail(event))

    def _row(self, time_s: float, kind: str, detail: dict[str, object]) -> str:
        return f"{time_s:.6f},{kind},{',' * len(self.columns)}{detail_text(detail)}\n"


def sample_cells(event: SamplesEvent) -> Iterator[str]:
    """The values of each sample period, with commas between them."""
    periods = zip(*event.channels, *([event.red] if event.red else []), strict=True)
    return (",".join(map(str, period)) for period in periods)


def detail_text(detail: dict[str, object]) -> str:
    known = {name: value for name, value in detail.items() if value not in (None, ())}
    return " ".join(f"{name}={_text(value)}" for name, value in known.items())


def reading_detail(event: SessionEvent) -> dict[str, object]:
    return {key: value for key, value in event_fields(event).items() if key != "time_s"}


def link_detail(link: LinkEvent) -> dict[str, object]:
    return {"state": link.state, "fault": link.fault, "lost": link.lost, "rejected": link.rejected}


def _text(value: object) -> str:
    if isinstance(value, tuple):
        return "+".join(map(str, value))
    return str(int(value) if isinstance(value, bool) else value)
