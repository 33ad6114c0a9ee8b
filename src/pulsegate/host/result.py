"""What the monitor said about a whole recording."""

from dataclasses import asdict, dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray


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


@dataclass(frozen=True, eq=False)
class Analysis:
    """Beats, figures, alarms and unusable spans. An unknown figure is ``None``.

    The four arrays have one entry a beat: its time in seconds from the first sample, whether it
    is normal, the interval that it ends and the averaged rate after it (NaN where unknown).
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

    @property
    def beat_count(self) -> int:
        return len(self.beats)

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
        }
