"""Score a rate that is read once a second against the labelled beats of each window."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from os import PathLike
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pulsegate.design.dsp.rates import window_s
from pulsegate.design.signals import SignalKind
from pulsegate.host.analysis.result import Analysis, Series
from pulsegate.host.scoring.beats import Skipped, check_start, open_labelled
from pulsegate.host.scoring.matching import match_ppg
from pulsegate.recordings.references import Reference
from pulsegate.recordings.source import Source

_TOLERANCE_BPM = 2


@dataclass(frozen=True, eq=False)
class RateErrors:
    """The size of the error in each window that counts; infinite where the reading is invalid."""

    sizes_bpm: NDArray[np.float64]

    @property
    def windows(self) -> int:
        return len(self.sizes_bpm)

    @property
    def invalid(self) -> int:
        return int(np.isinf(self.sizes_bpm).sum())

    @property
    def within_2_bpm_percent(self) -> float | None:
        return float(100 * np.mean(self.sizes_bpm <= _TOLERANCE_BPM)) if self.windows else None

    @property
    def median_error_bpm(self) -> float | None:
        """Unknown once half of the readings are invalid."""
        return float(np.median(self.sizes_bpm)) if 2 * self.invalid < self.windows else None

    def to_dict(self) -> dict[str, Any]:
        names = ("windows", "invalid", "within_2_bpm_percent", "median_error_bpm")
        return {name: getattr(self, name) for name in names}


@dataclass(frozen=True)
class RateScore:
    """The errors of one channel of one recording."""

    record: str
    channel: str | None
    signal: SignalKind
    errors: RateErrors

    def to_dict(self) -> dict[str, Any]:
        names = {"record": self.record, "channel": self.channel, "signal": self.signal}
        return names | self.errors.to_dict()


def score_rates(
    record_path: str | PathLike[str],
    analyze: Callable[[Source], Analysis],
    *,
    signal: SignalKind | None = None,
    channel: str | None = None,
    rate: float | None = None,
    start_s: float = 0.0,
) -> RateScore | Skipped:
    """As ``score_record``, for an ``analyze`` that uses the spectrum or the autocorrelation."""
    check_start(start_s)
    opened = open_labelled(record_path, signal=signal, channel=channel, rate=rate)
    if isinstance(opened, Skipped):
        return opened
    name, source, reference = opened
    analysis = analyze(source)
    lag_s = 0.0
    if not reference.has_start_time:
        # The beat detector aligns the two clocks, so the rate under test has no say in it.
        lag_s = match_ppg(analysis.beats, reference, analysis.duration_s).lag_s or 0.0
    errors = rate_errors(
        analysis.rate_series,
        reference,
        window_s(analysis.method),
        span_s=(start_s, analysis.duration_s),
        lag_s=lag_s,
    )
    return RateScore(name, source.channel, source.signal, errors)


def rate_errors(
    readings: Series,
    reference: Reference,
    length_s: float,
    *,
    span_s: tuple[float, float],
    lag_s: float = 0.0,
) -> RateErrors:
    """Compare each reading with the intervals that lie wholly in its window: 60 over their mean.

    A window counts if it lies in ``span_s``, touches no excluded span and holds an interval.
    ``lag_s`` is added to the labels' times.
    """
    ends = readings.times_s
    starts = ends - length_s
    beats = np.unique(reference.beats_s) + lag_s
    first, last = np.searchsorted(beats, starts), np.searchsorted(beats, ends, side="right") - 1
    counts = (starts >= span_s[0]) & (ends <= span_s[1]) & (last > first)
    for start, end in reference.excluded_s + lag_s:
        counts &= (ends < start) | (starts > end)
    first, last = first[counts], last[counts]
    sizes = np.abs(readings.values[counts] - 60 * (last - first) / (beats[last] - beats[first]))
    return RateErrors(np.where(np.isnan(sizes), np.inf, sizes))


def total(results: Iterable[RateScore | Skipped]) -> RateErrors:
    """Pool the windows of the records that were scored."""
    sizes = [each.errors.sizes_bpm for each in results if isinstance(each, RateScore)]
    return RateErrors(np.concatenate([np.zeros(0), *sizes]))
