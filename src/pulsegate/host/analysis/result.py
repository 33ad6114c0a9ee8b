"""What the monitor said about a whole recording."""

from collections.abc import Iterator, Mapping
from dataclasses import asdict, dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from pulsegate.design.readings import OPTIONAL
from pulsegate.design.streams.records import Records, no_records
from pulsegate.host.analysis.optional import result_for, result_keys


@dataclass(frozen=True)
class AlarmSpan:
    """A time during which one alarm was on."""

    kind: str
    start_s: float
    end_s: float


@dataclass(frozen=True)
class UnusableSpan:
    """A time with no usable signal, and why."""

    start_s: float
    end_s: float
    reason: str


@dataclass(frozen=True)
class RatePoint:
    """The rate as of ``time_s``, or ``None`` if it was not known."""

    time_s: float
    bpm: float | None


@dataclass(frozen=True)
class Spo2Point:
    """Uncalibrated SpO2 over the 4 s up to ``time_s``, or ``None`` if it was not known."""

    time_s: float
    percent: float | None


class Series(NamedTuple):
    """Readings over time, with NaN for one that is not valid."""

    times_s: NDArray[np.float64] = np.zeros(0)
    values: NDArray[np.float64] = np.zeros(0)

    def points(self) -> Iterator[tuple[float, float | None]]:
        known = self.values.astype(object)
        known[np.isnan(self.values)] = None
        return zip(self.times_s.tolist(), known.tolist(), strict=True)


@dataclass(frozen=True, eq=False)
class Analysis:
    """Beats, figures, alarms and unusable spans. An unknown figure is ``None``.

    The four arrays have one entry a beat: its time in seconds from the first sample, whether it
    is normal, the interval that it ends and the averaged rate after it (NaN where unknown).
    ``method`` says how ``rate_track`` was found, and ``notices`` why a figure is absent.
    Each optional reading adds its median under its name, and its group a ``<group>_track``.
    """

    file: str | None
    channel: str | None
    signal: str
    rate_hz: float | None
    duration_s: float
    beats: NDArray[np.float64] = field(repr=False)
    beats_normal: NDArray[np.bool_] = field(repr=False)
    intervals_ms: NDArray[np.float64] = field(repr=False)
    average_bpm: NDArray[np.float64] = field(repr=False)
    mean_rr_ms: float | None
    mean_hr_bpm: float | None
    min_hr_bpm: float | None
    max_hr_bpm: float | None
    sdnn_ms: float | None
    rmssd_ms: float | None
    pnn50_percent: float | None
    alarms: tuple[AlarmSpan, ...]
    unusable: tuple[UnusableSpan, ...]
    method: str = "beats"
    spo2_percent: float | None = None
    notices: tuple[str, ...] = ()
    # The tracks as arrays: a day of points would be slow to make for those who never look.
    rate_series: Series = field(default=Series(), repr=False)
    spo2_series: Series | None = field(default=None, repr=False)
    optional_records: Mapping[str, Records] = field(default_factory=dict, repr=False)

    @property
    def beat_count(self) -> int:
        return len(self.beats)

    @cached_property
    def rate_track(self) -> tuple[RatePoint, ...]:
        return tuple(RatePoint(*point) for point in self.rate_series.points())

    @cached_property
    def spo2_track(self) -> tuple[Spo2Point, ...]:
        return tuple(Spo2Point(*point) for point in (self.spo2_series or Series()).points())

    def _optional(self, key: str) -> Any:
        for group in OPTIONAL:
            if key in result_keys(group):
                records = self.optional_records.get(group.name, no_records(group.payload))
                return result_for(key, group, records)
        raise AttributeError(f"'Analysis' object has no attribute {key!r}")

    # Hidden from type checkers, which would otherwise accept any misspelt attribute.
    if not TYPE_CHECKING:
        __getattr__ = _optional

    def to_dict(self) -> dict[str, Any]:
        """Return the object that ``pulsegate analyze --json`` prints."""
        return {
            "file": self.file,
            "channel": self.channel,
            "signal": self.signal,
            "rate_hz": self.rate_hz,
            "duration_s": self.duration_s,
            "beat_count": self.beat_count,
            "beats_s": self.beats.tolist(),
            "beats_normal": self.beats_normal.tolist(),
            "mean_rr_ms": self.mean_rr_ms,
            "mean_hr_bpm": self.mean_hr_bpm,
            "min_hr_bpm": self.min_hr_bpm,
            "max_hr_bpm": self.max_hr_bpm,
            "sdnn_ms": self.sdnn_ms,
            "rmssd_ms": self.rmssd_ms,
            "pnn50_percent": self.pnn50_percent,
            "alarms": [asdict(alarm) for alarm in self.alarms],
            "unusable": [asdict(span) for span in self.unusable],
            "method": self.method,
            "rate_track": [
                {"time_s": time_s, "bpm": bpm} for time_s, bpm in self.rate_series.points()
            ],
            "spo2_percent": self.spo2_percent,
            "spo2_track": [asdict(point) for point in self.spo2_track],
            **{key: self._optional(key) for group in OPTIONAL for key in result_keys(group)},
        }
