"""Hits, false beats and missed beats, and the figures made from them."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray


@dataclass(frozen=True, eq=False)
class DetectionScore:
    """How detected beats compare with labelled ones. A figure with no basis is ``None``.

    Attributes
    ----------
    hits
        The number of labelled beats that were found.
    false_s, missed_s
        Times of the detections and of the labelled beats that have no partner. Both are on the
        recording's clock, so a missed PPG beat lies where its pulse was due.
    timing_errors_ms
        For each hit, detected minus labelled time, less the lag. Signed.
    interval_errors_ms
        For each two hits with nothing between them, detected minus labelled interval. Signed.
    lag_s
        How long the pulses follow the labelled beats; ``None`` for an ECG and for a total.
    """

    hits: int
    false_s: NDArray[np.float64] = field(repr=False)
    missed_s: NDArray[np.float64] = field(repr=False)
    timing_errors_ms: NDArray[np.float64] = field(repr=False)
    interval_errors_ms: NDArray[np.float64] = field(repr=False)
    lag_s: float | None = None

    @classmethod
    def total(cls, scores: Iterable["DetectionScore"]) -> "DetectionScore":
        """Pool many records, so that every beat weighs the same."""
        parts = list(scores)
        return cls(
            hits=sum(part.hits for part in parts),
            false_s=joined(part.false_s for part in parts),
            missed_s=joined(part.missed_s for part in parts),
            timing_errors_ms=joined(part.timing_errors_ms for part in parts),
            interval_errors_ms=joined(part.interval_errors_ms for part in parts),
        )

    @property
    def false_count(self) -> int:
        return len(self.false_s)

    @property
    def missed_count(self) -> int:
        return len(self.missed_s)

    @property
    def reference_count(self) -> int:
        return self.hits + self.missed_count

    @property
    def detected_count(self) -> int:
        return self.hits + self.false_count

    @property
    def sensitivity_percent(self) -> float | None:
        return percent(self.hits, self.reference_count)

    @property
    def positive_predictivity_percent(self) -> float | None:
        return percent(self.hits, self.detected_count)

    @property
    def f1_percent(self) -> float | None:
        return percent(2 * self.hits, self.reference_count + self.detected_count)

    @property
    def timing_error_p95_ms(self) -> float | None:
        """The 95th percentile of the absolute timing errors."""
        errors_ms = np.abs(self.timing_errors_ms)
        return float(np.percentile(errors_ms, 95)) if len(errors_ms) else None

    @property
    def interval_error_mean_ms(self) -> float | None:
        """The mean of the absolute interval errors."""
        errors_ms = np.abs(self.interval_errors_ms)
        return float(errors_ms.mean()) if len(errors_ms) else None

    def to_dict(self) -> dict[str, Any]:
        """Return the counts and figures, ready for JSON."""
        return {
            "reference_count": self.reference_count,
            "hits": self.hits,
            "false_count": self.false_count,
            "missed_count": self.missed_count,
            "sensitivity_percent": self.sensitivity_percent,
            "positive_predictivity_percent": self.positive_predictivity_percent,
            "f1_percent": self.f1_percent,
            "timing_error_p95_ms": self.timing_error_p95_ms,
            "interval_error_mean_ms": self.interval_error_mean_ms,
            "lag_s": self.lag_s,
        }


def percent(part: float, whole: float) -> float | None:
    return 100 * part / whole if whole else None


def joined(arrays: Iterable[NDArray[np.float64]]) -> NDArray[np.float64]:
    return np.concatenate([np.empty(0), *arrays])
