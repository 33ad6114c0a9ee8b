"""What an AF program gets right and wrong on stretches of Holter records, and on short strips."""

from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from benchmarks.fit.atrial.disturbances import DISTURBANCES, Times
from benchmarks.fit.problem import Case, Counts, Weights
from benchmarks.rhythms import atrial_records as records
from benchmarks.rhythms.atrial_twins import Trace, marks_of, trace_ecg, trace_intervals
from benchmarks.rhythms.tape import record_tape
from pulsegate.design.programs.atrial.episodes import MAX_EVIDENCE
from pulsegate.design.programs.atrial.judge import FORGET_MS
from pulsegate.design.programs.atrial.tuning import NAT
from pulsegate.recordings.labels import RhythmLabel
from pulsegate.recordings.reading import open_source
from pulsegate.recordings.references import Reference
from pulsegate.recordings.spans import Spans, contains

_SEED = 1
_STRETCHES, _STRETCH_BEATS = 12, 600
_DISTURBED_STRETCHES, _DISTURBED_BEATS = 16, 250
# Strips are run this many to a case, since one alone takes less time than choosing it.
_STRIPS_A_CASE = 20
# The loss of a logistic regression, by the averaged score in favour of the true label.
_REACH = 2 * MAX_EVIDENCE
_LOG_LOSS = np.logaddexp(0, -np.arange(-_REACH, _REACH + 1) / NAT)


def holter_cases(data: Path) -> Iterator[Case]:
    """Two for each patient: random stretches as they are, and others that are disturbed."""
    random = np.random.default_rng(_SEED)
    for path in records.halves(records.records_of(data, "ltafdb"))["fitted"]:
        reference, patient = records.holter_reference(path), f"ltafdb/{path.stem}"
        plain = list(_stretches(reference, _STRETCHES, _STRETCH_BEATS, random))
        disturbed = []
        stretches = _stretches(reference, _DISTURBED_STRETCHES, _DISTURBED_BEATS, random)
        for number, (beats_s, is_af) in enumerate(stretches):
            if is_af.all() or not is_af.any():
                moved_s = DISTURBANCES[number % len(DISTURBANCES)](beats_s, random)
                disturbed.append((np.sort(moved_s), np.full(len(moved_s), is_af[0])))
        for group, chosen in (("ltafdb", plain), ("ltafdb, disturbed", disturbed)):
            if chosen:
                scorer = _Stretches(chosen)
                yield Case(f"{group}/{path.stem}", patient, group, len(scorer.marks), scorer)


def strip_cases(data: Path, *, has_ecg: bool) -> Iterator[Case]:
    """Each strip is weighted so that the labels have the shares of the whole challenge."""
    strips = records.halves(records.strips_of(data))["fitted"]
    counts = Counter(strip.label for strip in strips)
    ready = []
    for path, label in strips:
        tape = record_tape(open_source(path))
        marks = marks_of(tape)
        run = partial(trace_ecg, tape) if has_ecg else partial(trace_intervals, marks)
        weight = records.STRIP_SHARES[label] / 100 * len(strips) / counts[label]
        usable_s = records.usable_s(marks, tape.duration_s)
        ready.append(_Strip(run, label == "A", weight, usable_s, tape.duration_s))
    total = -(-len(ready) // _STRIPS_A_CASE)
    for number in range(total):
        name, batch = f"cinc2017/{number}", ready[number::total]
        yield Case(name, name, "cinc2017", 1000 * len(batch), partial(_count_strips, batch))


def _stretches(
    reference: Reference, count: int, length: int, random: np.random.Generator
) -> Iterator[tuple[Times, NDArray[np.bool_]]]:
    for first in random.integers(len(reference.beats_s) - length, size=count):
        beats_s = reference.beats_s[first : first + length]
        if not contains(reference.spans_of(RhythmLabel.UNLABELLED), beats_s).any():
            yield beats_s, contains(reference.spans_of(records.AF), beats_s)


class _Stretches:
    """Joins stretches by gaps in which the program forgets, and counts their beats."""

    def __init__(self, stretches: list[tuple[Times, NDArray[np.bool_]]]) -> None:
        steps_s = [np.append(FORGET_MS / 1000, np.diff(beats_s)) for beats_s, _ in stretches]
        self.marks = records.marks_of_beats(np.cumsum(np.concatenate(steps_s)))
        self._times_ms = self.marks[:, 0].copy()
        self._is_af = np.concatenate([is_af for _, is_af in stretches])
        self._af_before = np.append(0, np.cumsum(self._is_af))

    def __call__(self, tuning: Weights) -> Counts:
        trace = trace_intervals(self.marks, tuning)
        af_count, other_count = int(self._af_before[-1]), int(np.sum(~self._is_af))
        hits, false = self._flagged(trace.dated_ms)
        live_hits, live_false = self._flagged(trace.sent_ms)
        return {
            "af": af_count,
            "other": other_count,
            "missed": af_count - int(hits.sum()),
            "false": int(false.sum()),
            "live_errors": af_count - int(live_hits.sum()) + int(live_false.sum()),
            "false_episodes": int(np.sum(hits == 0)),
            "episodes": len(hits),
            "log_loss": float(_log_loss(trace.averages, self._is_af).sum()),
        }

    def _flagged(self, changes_ms: NDArray[np.int64]) -> tuple[NDArray[np.int64], ...]:
        """For each episode, its beats in AF and its other beats."""
        edges = np.searchsorted(self._times_ms, changes_ms)
        edges = np.append(edges, np.full(len(edges) % 2, len(self.marks)))
        hits = self._af_before[edges[1::2]] - self._af_before[edges[::2]]
        return hits, edges[1::2] - edges[::2] - hits


@dataclass(frozen=True)
class _Strip:
    run: Callable[[Weights], Trace]
    is_af: bool
    weight: float
    usable_s: Spans
    duration_s: float


def _count_strips(strips: list[_Strip], tuning: Weights) -> Counts:
    counts = dict.fromkeys(("af", "other", "missed", "false", "log_loss"), 0.0)
    for strip in strips:
        trace = strip.run(tuning)
        is_flagged = len(trace.dated_ms) > 0 and (
            records.burden(records.episodes_s(trace.dated_ms, strip.duration_s), strip.usable_s)
            >= records.MIN_STRIP_BURDEN
        )
        counts["af" if strip.is_af else "other"] += strip.weight
        counts["missed" if strip.is_af else "false"] += strip.weight * (is_flagged != strip.is_af)
        # The score is a likelihood ratio, so it is fitted as if AF were as common as the rest.
        prior = records.STRIP_SHARES["A"] / 100
        balance = 0.5 / (prior if strip.is_af else 1 - prior)
        if len(later := trace.averages[len(trace.averages) // 2 :]):
            counts["log_loss"] += balance * strip.weight * _log_loss(later, strip.is_af).mean()
    return counts


def _log_loss(averages: NDArray[np.int64], is_af: NDArray[np.bool_] | bool) -> Times:
    return _LOG_LOSS.take(np.where(is_af, averages, -averages) + _REACH, mode="clip")
