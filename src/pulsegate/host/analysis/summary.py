"""Plain sums over the pipeline's beats and flags."""

import math
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pulsegate.design.programs.heart import PNN_MS
from pulsegate.design.readings import OPTIONAL
from pulsegate.design.signals import SignalKind
from pulsegate.design.streams.payloads import Payload
from pulsegate.design.streams.records import Records, no_records, payloads_in
from pulsegate.design.wire.heart import Alarm, Beat, Quality, Vitals
from pulsegate.design.wire.windowed import BPM_FRACTION_BITS, RateReading, Spo2Reading
from pulsegate.host.analysis.cores import Outputs
from pulsegate.host.analysis.events import Clock, word_for
from pulsegate.host.analysis.result import AlarmSpan, Analysis, Series, UnusableSpan
from pulsegate.recordings.source import Source

_Column = NDArray[np.int64]

_KEPT_VITALS = ("time_ms", "quality", "alarm", "pause", "average_valid", "average_bpm")
_MIN_NORMAL_INTERVALS = 3


class Summary:
    """Gathers what a channel's cores give. Of the vitals it keeps only what the result needs."""

    def __init__(self) -> None:
        self._pieces: dict[type[Payload], list[Records]] = defaultdict(list)
        # They start as a monitor does: at time 0, with nothing known.
        self._vitals = {name: [np.zeros(1, np.int64)] for name in _KEPT_VITALS}
        self._latest = Vitals()

    def add(self, outputs: Outputs) -> None:
        for kind, records in outputs.items():
            if kind is not Vitals:
                self._pieces[kind].append(records)
            elif len(records):
                for name, pieces in self._vitals.items():
                    pieces.append(records[name].copy())
                (self._latest,) = payloads_in(records[-1:], Vitals)

    def _all(self, kind: type[Payload]) -> Records:
        """Every word of one kind, with its true time. The pieces are let go, to save memory."""
        records = np.concatenate([no_records(kind), *self._pieces.pop(kind, [])])
        records["time_ms"] = Clock().unwrapped(records["time_ms"])
        return records

    def _series(self, kind: type[Payload], name: str, fraction_bits: int = 0) -> Series:
        """The field ``name`` over time, with NaN where a word is not valid."""
        records = self._all(kind)
        values = np.where(records["valid"], records[name] / (1 << fraction_bits), np.nan)
        return Series(records["time_ms"] / 1000, values)

    def result(self, source: Source, duration_s: float, silent_from_s: float) -> Analysis:
        """Sum up, once. Changes from ``silent_from_s`` on come only from the input ending."""
        spo2 = self._series(Spo2Reading, "percent") if Spo2Reading in self._pieces else None
        beats, last = self._all(Beat), self._latest
        beat_ms, interval_ms = beats["time_ms"], beats["interval_ms"]
        normal = beats["normal"].astype(bool)
        vitals = {name: np.concatenate(pieces) for name, pieces in self._vitals.items()}
        time_ms = Clock().unwrapped(vitals["time_ms"])

        def spans(values: _Column) -> Iterator[tuple[int, float, float]]:
            """Each run of one value other than 0: the value, and its start and end in s."""
            if not values.any():
                return iter(())
            starts = np.concatenate(([0], 1 + np.flatnonzero(values[1:] != values[:-1])))
            starts = starts[(time_ms[starts] < silent_from_s * 1000) | (starts == 0)]
            edges_s = [*(time_ms[starts] / 1000).tolist(), duration_s]
            runs = zip(values[starts].tolist(), edges_s, edges_s[1:], strict=False)
            return (run for run in runs if run[0] and run[1] < run[2])

        alarms = [
            AlarmSpan(word_for(Alarm(kind)), *edges) for kind, *edges in spans(vitals["alarm"])
        ]
        alarms += [AlarmSpan("pause", *edges) for _, *edges in spans(vitals["pause"])]
        unusable = [
            UnusableSpan(start_s, end_s, word_for(Quality(reason)))
            for reason, start_s, end_s in spans(vitals["quality"])
            if reason != Quality.GOOD
        ]

        averages_bpm = np.where(vitals["average_valid"], vitals["average_bpm"], np.nan)

        def average_at(moments_ms: NDArray[Any]) -> NDArray[np.float64]:
            return np.asarray(averages_bpm[time_ms.searchsorted(moments_ms, side="right") - 1])

        if RateReading in self._pieces:
            rates = self._series(RateReading, "bpm_16ths", BPM_FRACTION_BITS)
        elif source.signal == SignalKind.RR:
            rates = Series(beat_ms / 1000, average_at(beat_ms))
        else:
            seconds = np.arange(1.0, int(duration_s) + 1)
            rates = Series(seconds, average_at(np.minimum(seconds, silent_from_s) * 1000 - 0.5))
        known_ms = interval_ms[interval_ms > 0]
        mean_rr_ms = int(known_ms.sum()) / len(known_ms) if len(known_ms) else None
        sdnn_ms, rmssd_ms, pnn50_percent = _variability(interval_ms, normal)
        optional = {group.name: self._all(group.payload) for group in OPTIONAL}
        return Analysis(
            file=source.file,
            channel=source.channel,
            signal=str(source.signal),
            rate_hz=source.rate_hz,
            duration_s=duration_s,
            beats=beat_ms / 1000,
            beats_normal=normal,
            intervals_ms=np.where(interval_ms > 0, interval_ms, np.nan),
            average_bpm=average_at(beat_ms),
            mean_rr_ms=mean_rr_ms,
            mean_hr_bpm=60_000 / mean_rr_ms if mean_rr_ms else None,
            min_hr_bpm=float(last.min_bpm) if last.extremes_valid else None,
            max_hr_bpm=float(last.max_bpm) if last.extremes_valid else None,
            sdnn_ms=sdnn_ms,
            rmssd_ms=rmssd_ms,
            pnn50_percent=pnn50_percent,
            alarms=tuple(sorted(alarms, key=lambda span: span.start_s)),
            unusable=tuple(unusable),
            spo2_percent=_median(spo2.values) if spo2 else None,
            rate_series=rates,
            spo2_series=spo2,
            optional_records={
                name: each[each["time_ms"] / 1000 <= silent_from_s]
                for name, each in optional.items()
            },
        )


def _median(values: NDArray[np.float64]) -> float | None:
    known = values[~np.isnan(values)]
    return float(np.median(known)) if len(known) else None


def _variability(
    interval_ms: _Column, normal: NDArray[np.bool_]
) -> tuple[float | None, float | None, float | None]:
    """SDNN, RMSSD and pNN50 over the intervals between two normal beats."""
    intervals_ms = interval_ms[1:]
    counted = (intervals_ms > 0) & normal[1:] & normal[:-1]
    differences_ms = (intervals_ms[1:] - intervals_ms[:-1])[counted[1:] & counted[:-1]]
    normal_ms = intervals_ms[counted]
    count = len(normal_ms)
    if count < _MIN_NORMAL_INTERVALS or len(differences_ms) < 2:
        return None, None, None
    spread = count * int(normal_ms @ normal_ms) - int(normal_ms.sum()) ** 2
    return (
        math.sqrt(spread / (count * (count - 1))),
        math.sqrt(int(differences_ms @ differences_ms) / len(differences_ms)),
        100 * (np.count_nonzero(np.abs(differences_ms) > PNN_MS) / len(differences_ms)),
    )
