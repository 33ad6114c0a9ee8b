"""Spells the events of a board with several channels as the rows of a capture."""

import math
from dataclasses import dataclass

from pulsegate.host.analysis.events import BeatEvent
from pulsegate.host.capture.rows import (
    SHORTEST_RESTART_S,
    CaptureCounts,
    detail_text,
    link_detail,
    reading_detail,
    sample_cells,
)
from pulsegate.host.link.events import (
    ChannelEvent,
    ChannelLink,
    GapEvent,
    LinkEvent,
    RestartEvent,
    SamplesEvent,
    SessionEvent,
    SettingsEvent,
    TimedEvent,
    event_name,
)
from pulsegate.recordings.captures import (
    CHANNEL,
    CHANNELS_VERSION,
    DETAIL,
    END,
    GAP,
    KIND,
    SAMPLE,
    TIME,
    TITLE,
)

# How long the others may run past the end before a channel that has stopped is given up.
_LATEST_CHANNEL_S = 1.0


def series_names(channel: ChannelLink) -> tuple[str, ...]:
    """The columns of one channel."""
    if channel.signal.heart and not channel.has_red:
        return (channel.name,)
    parts = ("infrared", "red") if channel.signal.heart else ("x", "y", "z")
    return tuple(f"{channel.name}_{part}" for part in parts)


@dataclass
class _Channel:
    """``before`` and ``after`` are the empty cells of the other channels in one of its rows."""

    link: ChannelLink
    before: str
    after: str
    counts: CaptureCounts
    gap_cause: str | None = None


class ChannelRowWriter:
    """Time 0 is the first sample or gap of any channel. Nothing later than ``limit_s`` is written.

    ``counts`` are the first channel's, but for the duration, which is that of the whole.
    """

    def __init__(self, link: LinkEvent, limit_s: float) -> None:
        self._names = [name for each in link.channels for name in series_names(each)]
        # Without samples, the readings move the clock on.
        has_samples = not all(each.vitals_only for each in link.channels)
        self.columns = tuple(self._names) if has_samples else ()
        self._link, self._limit_s = link, limit_s
        self._channels: dict[str, _Channel] = {}
        for each in link.channels:
            own = series_names(each)
            before = self._names.index(own[0])
            after = len(self._names) - before - len(own)
            self._channels[each.name] = _Channel(each, "," * before, "," * after, CaptureCounts())
        self._first = self._channels[link.channels[0].name]
        self._offset_s: float | None = None
        self._is_restarting, self._restarts, self._heard_s = False, 0, 0.0

    @property
    def counts(self) -> CaptureCounts:
        first = self._first.counts
        return CaptureCounts(self._end_s, first.samples, first.missing, first.beats, self._restarts)

    @property
    def channel_counts(self) -> list[dict[str, object]]:
        return [
            {"name": name, "signal": each.link.signal, "rate_hz": each.link.rate_hz}
            | {key: getattr(each.counts, key) for key in ("samples", "missing", "beats")}
            for name, each in self._channels.items()
        ]

    @property
    def is_full(self) -> bool:
        running = (each for each in self._channels.values() if not each.link.vitals_only)
        slowest_s = min((each.counts.duration_s for each in running), default=self._heard_s)
        return max(slowest_s, self._heard_s - _LATEST_CHANNEL_S) >= self._limit_s - 1e-6

    @property
    def _end_s(self) -> float:
        return min(self._heard_s, self._limit_s)

    def heading(self, started: str) -> str:
        rates = (f"# rate of {each.name}: {each.rate_hz:.10g} Hz\n" for each in self._link.channels)
        return (
            f"# {TITLE} {CHANNELS_VERSION}\n{''.join(rates)}"
            f"# source: {self._link.source}\n# started: {started}\n"
            f"{','.join((TIME, KIND, CHANNEL, *self._names, DETAIL))}\n"
            + "".join(self._link_row(each) for each in self._link.channels if each.fault)
        )

    def rows(self, event: SessionEvent, quiet_s: float = 0.0) -> str:
        """``quiet_s`` is the wall time since an event last moved the clock on."""
        match event:
            case RestartEvent():
                self._is_restarting = self._offset_s is not None
                return ""
            case SettingsEvent():
                return self._row(self._end_s, "settings", "", vars(event.settings))
            case LinkEvent():
                return self._link_rows(event)
            case ChannelEvent():
                return self._timed(self._channels[event.channel], event.event, quiet_s)
        return self._timed(self._first, event, quiet_s)

    def ending(self) -> str:
        return self._row(self._end_s, END, "", link_detail(self._link) | {"fault": None})

    def _link_rows(self, link: LinkEvent) -> str:
        """A row for each channel whose state or fault has changed."""
        was_state, self._link, text = self._link.state, link, ""
        for each in link.channels:
            if channel := self._channels.get(each.name):
                if (was_state, channel.link.fault) != (link.state, each.fault):
                    text += self._link_row(each)
                channel.link = each
        return text

    def _link_row(self, channel: ChannelLink) -> str:
        detail = link_detail(self._link) | {"fault": channel.fault}
        return self._row(self._end_s, "link", channel.name, detail)

    def _timed(self, channel: _Channel, event: TimedEvent, quiet_s: float) -> str:
        is_series, text = isinstance(event, SamplesEvent | GapEvent), ""
        if self._offset_s is None or self._is_restarting:
            if self.columns and not is_series:
                return ""
            text = self._restart(quiet_s) if self._is_restarting else ""
            self._offset_s, self._is_restarting = self._heard_s - event.time_s, False
        time_s = event.time_s + self._offset_s
        if isinstance(event, SamplesEvent | GapEvent):
            return text + self._series(channel, event, time_s)
        if not self.columns:
            self._heard_s = max(self._heard_s, time_s)
        if not 0 <= time_s <= self._limit_s:
            return text
        channel.counts.beats += isinstance(event, BeatEvent)
        return text + self._row(time_s, event_name(event), channel.link.name, reading_detail(event))

    def _restart(self, quiet_s: float) -> str:
        text = self._row(self._end_s, "restart", "", {})
        self._restarts += 1
        self._heard_s += max(quiet_s, SHORTEST_RESTART_S)
        for each in self._channels.values():
            if each.counts.samples or each.counts.missing:
                text += self._gap(each, each.counts.duration_s, "restart")
        return text

    def _series(self, channel: _Channel, event: SamplesEvent | GapEvent, time_s: float) -> str:
        """What lies before time 0, before the channel's last row or past the limit is left out."""
        counts, rate_hz = channel.counts, event.rate_hz
        count = event.count if isinstance(event, GapEvent) else len(event.values)
        self._heard_s = max(self._heard_s, time_s + count / rate_hz)
        first = max(round((counts.duration_s - time_s) * rate_hz), 0)
        if math.isfinite(self._limit_s):
            count = min(count, math.ceil(round((self._limit_s - time_s) * rate_hz, 3)))
        if first >= count:
            return ""
        start_s = max(time_s + first / rate_hz, 0)
        counts.missing += max(round((start_s - counts.duration_s) * rate_hz), 0)
        counts.duration_s = time_s + count / rate_hz
        if isinstance(event, GapEvent):
            counts.missing += count - first
            return self._gap(channel, start_s, event.cause)
        counts.samples += count - first
        channel.gap_cause, head = None, f"{SAMPLE},{channel.link.name},{channel.before}"
        return "".join(
            f"{max(time_s + number / rate_hz, 0):.6f},{head}{cells},{channel.after}\n"
            for number, cells in enumerate(sample_cells(event))
            if first <= number < count
        )

    def _gap(self, channel: _Channel, time_s: float, cause: str) -> str:
        is_new, channel.gap_cause = cause != channel.gap_cause, cause
        return self._row(time_s, GAP, channel.link.name, {"cause": cause}) if is_new else ""

    def _row(self, time_s: float, kind: str, channel: str, detail: dict[str, object]) -> str:
        return f"{time_s:.6f},{kind},{channel},{',' * len(self._names)}{detail_text(detail)}\n"
