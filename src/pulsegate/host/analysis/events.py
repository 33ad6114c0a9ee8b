"""The monitor's output words, as typed events in seconds."""

from dataclasses import dataclass
from enum import IntEnum
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from pulsegate.design.streams.payloads import TIME_BITS, Payload
from pulsegate.design.streams.records import (
    Records,
    payloads_in,
)
from pulsegate.design.wire.heart import Alarm, Beat, Quality, Trend, Vitals
from pulsegate.design.wire.windowed import Spo2Reading

_Word = TypeVar("_Word", bound=Payload)


@dataclass(frozen=True)
class BeatEvent:
    """A beat. ``interval_ms`` is ``None`` for the first of a stretch of good signal."""

    time_s: float
    interval_ms: int | None
    normal: bool


@dataclass(frozen=True)
class VitalsEvent:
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
class Spo2Event:
    """Uncalibrated SpO2 over the 4 s up to ``time_s``, and the ratio of ratios behind it.

    Both are ``None`` with no finger, no pulse, or lights that do not move together.
    """

    time_s: float
    percent: int | None
    ratio: float | None


Event = BeatEvent | VitalsEvent | Spo2Event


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

    def words(self, records: Records, payload: type[_Word]) -> list[_Word]:
        """The stream's next words, each with its true ``time_ms``."""
        records = records.copy()
        records["time_ms"] = self.unwrapped(records["time_ms"])
        return payloads_in(records, payload)


def beat_event(beat: Beat) -> BeatEvent:
    return BeatEvent(beat.time_ms / 1000, beat.interval_ms or None, bool(beat.normal))


def spo2_event(reading: Spo2Reading) -> Spo2Event:
    if not reading.valid:
        return Spo2Event(reading.time_ms / 1000, None, None)
    return Spo2Event(reading.time_ms / 1000, reading.percent, reading.ratio_256ths / 256)


def vitals_event(vitals: Vitals) -> VitalsEvent:
    def known(valid: int, value: int) -> int | None:
        return value if valid else None

    rate_alarms = (word_for(Alarm(vitals.alarm)),) if vitals.alarm else ()
    return VitalsEvent(
        time_s=vitals.time_ms / 1000,
        quality=word_for(Quality(vitals.quality)),
        alarms=(*rate_alarms, "pause") if vitals.pause else rate_alarms,
        instant_bpm=known(vitals.instant_valid, vitals.instant_bpm),
        average_bpm=known(vitals.average_valid, vitals.average_bpm),
        minute_bpm=known(vitals.minute_valid, vitals.minute_bpm),
        beats_in_10s=known(vitals.count_valid, vitals.beats_in_10s),
        min_bpm=known(vitals.extremes_valid, vitals.min_bpm),
        max_bpm=known(vitals.extremes_valid, vitals.max_bpm),
        trend=word_for(Trend(vitals.trend)) if vitals.minute_valid else None,
        mean_nn_ms=known(vitals.variability_valid, vitals.mean_nn_ms),
        sdnn_ms=known(vitals.variability_valid, vitals.sdnn_ms),
        rmssd_ms=known(vitals.variability_valid, vitals.rmssd_ms),
        pnn50_percent=known(vitals.variability_valid, vitals.pnn50_percent),
        stress=known(vitals.variability_valid, vitals.stress),
    )
