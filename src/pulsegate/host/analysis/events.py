"""The monitor's output words, as typed events in seconds."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import IntEnum
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from pulsegate.design.alarms import ALARMS
from pulsegate.design.reading_rows import ReadingGroup, ReadingValue
from pulsegate.design.readings import SPO2, VITALS
from pulsegate.design.streams.payloads import TIME_BITS, Payload
from pulsegate.design.streams.records import Records
from pulsegate.design.wire.heart import Alarm, Beat, Quality, Vitals
from pulsegate.design.wire.windowed import Spo2Reading

_Word = TypeVar("_Word", bound=Payload)


class _MayNameChannel:
    """``channel`` is ``None``, and is not a field, unless :func:`on_channel` made the event.

    So ``asdict``, ``astuple`` and ``repr`` show a channel only where there are several.
    """

    channel: str | None = None


@dataclass(frozen=True)
class BeatEvent(_MayNameChannel):
    """A beat. ``interval_ms`` is ``None`` for the first of a stretch of good signal."""

    time_s: float
    interval_ms: int | None
    normal: bool


@dataclass(frozen=True)
class VitalsEvent(_MayNameChannel):
    """Every reading as of ``time_s``; one that is not known is ``None``.

    ``quality`` is ``"good"``, ``"settling"`` or the reason for there being no signal.
    """

    time_s: float
    quality: str
    alarms: tuple[str, ...]
    instant_bpm: int | None
    average_bpm: int | None
    minute_bpm: int | None
    beats_in_10s: int | None
    min_bpm: int | None
    max_bpm: int | None
    trend: str | None
    mean_nn_ms: int | None
    sdnn_ms: int | None
    rmssd_ms: int | None
    pnn50_percent: int | None
    stress: int | None


@dataclass(frozen=True)
class Spo2Event(_MayNameChannel):
    """Uncalibrated SpO2 over the 4 s up to ``time_s``, and the ratio of ratios behind it.

    Both are ``None`` with no finger, no pulse, or red and infrared that do not correlate.
    """

    time_s: float
    percent: int | None
    ratio: float | None


@dataclass(frozen=True)
class GroupEvent(_MayNameChannel):
    """The readings of the optional group ``name`` as of ``time_s``, by their keys."""

    time_s: float
    name: str
    values: Mapping[str, ReadingValue]


Event = BeatEvent | VitalsEvent | Spo2Event | GroupEvent
_Event = TypeVar("_Event", bound=Event)


@dataclass(frozen=True)
class _NamesChannel:
    channel: str | None = field(kw_only=True)


@dataclass(frozen=True)
class ChannelBeatEvent(_NamesChannel, BeatEvent):
    """A :class:`BeatEvent` of the named ``channel``."""


@dataclass(frozen=True)
class ChannelVitalsEvent(_NamesChannel, VitalsEvent):
    """A :class:`VitalsEvent` of the named ``channel``."""


@dataclass(frozen=True)
class ChannelSpo2Event(_NamesChannel, Spo2Event):
    """A :class:`Spo2Event` of the named ``channel``."""


@dataclass(frozen=True)
class ChannelGroupEvent(_NamesChannel, GroupEvent):
    """A :class:`GroupEvent` of the named ``channel``."""


_WITH_CHANNEL: dict[type, type] = {
    kind: named for named in _NamesChannel.__subclasses__() for kind in (named, named.__bases__[-1])
}


def on_channel(event: _Event, channel: str | None) -> _Event:
    """``event`` as one of the named channel. With ``None`` it stays as it is."""
    if channel is None:
        return event
    named: _Event = _WITH_CHANNEL[type(event)](**vars(event) | {"channel": channel})
    return named


def word_for(member: IntEnum) -> str:
    return member.name.lower()


class Clock:
    """Undoes the wrap of one stream's 32-bit time, which comes every 49 days."""

    def __init__(self) -> None:
        self._now_ms = 0

    def unwrapped(self, times_ms: NDArray[np.int64]) -> NDArray[np.int64]:
        """The true times of the stream's next words."""
        if not len(times_ms):
            return times_ms
        if times_ms[0] < self._now_ms or (times_ms[1:] < times_ms[:-1]).any():
            steps_ms = np.diff(times_ms, prepend=self._now_ms) % (1 << TIME_BITS)
            times_ms = self._now_ms + np.cumsum(steps_ms)
        self._now_ms = int(times_ms[-1])
        return times_ms

    def records(self, records: Records) -> Records:
        """A copy of the stream's next words, each with its true ``time_ms``."""
        records = records.copy()
        records["time_ms"] = self.unwrapped(records["time_ms"])
        return records


def beat_event(beat: Beat) -> BeatEvent:
    return BeatEvent(beat.time_ms / 1000, beat.interval_ms or None, bool(beat.normal))


def spo2_event(reading: Spo2Reading) -> Spo2Event:
    values: dict[str, Any] = SPO2.values_in(reading)
    return Spo2Event(reading.time_ms / 1000, **values)


def vitals_event(vitals: Vitals) -> VitalsEvent:
    """Raises ``ValueError`` for a code that has no meaning."""
    code, quality = Alarm(vitals.alarm), word_for(Quality(vitals.quality))
    alarms = tuple(
        name
        for name, alarm in ALARMS.items()
        if (code == alarm.code if alarm.code else getattr(vitals, name))
    )
    values: dict[str, Any] = VITALS.values_in(vitals)
    return VitalsEvent(vitals.time_ms / 1000, quality, alarms, **values)


def group_event(group: ReadingGroup, word: Payload) -> GroupEvent:
    return GroupEvent(vars(word)["time_ms"] / 1000, group.name, group.values_in(word))
