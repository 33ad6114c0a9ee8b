"""Scores the AF programs on each database. Every figure is ready for JSON."""

from collections import Counter
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.fit.detector.twin import Prepared
from benchmarks.rhythms import atrial_records as records
from benchmarks.rhythms.atrial_records import AF, STRIP_SHARES, Strip, episodes_s
from benchmarks.rhythms.atrial_twins import Trace, marks_of, trace_ecg, trace_intervals
from benchmarks.rhythms.tape import record_tape
from pulsegate.design.programs.detector.ppg_weights import PPG_TUNING
from pulsegate.host.scoring.rhythms import RhythmScore, match_episodes, match_rhythm
from pulsegate.host.scoring.score import percent
from pulsegate.recordings.labels import RhythmLabel
from pulsegate.recordings.references import Reference
from pulsegate.recordings.source import Source
from pulsegate.recordings.spans import Spans, contains, total_s

Figures = dict[str, Any]

# The guidelines call a shorter run no episode.
_MIN_EPISODE_S = 30


def score_holters(paths: Iterable[Path]) -> Figures:
    """From the labelled beats' times alone. ``live`` is the flag as it stood at each beat."""
    sums: dict[str, Counter[str]] = {"dated": Counter(), "live": Counter()}
    by_record, scores, long_scores, delays_s = {}, [], [], []
    for path in paths:
        reference = records.holter_reference(path)
        end_s = reference.beats_s[-1] + 1
        trace = trace_intervals(records.marks_of_beats(reference.beats_s))
        dated_s, live_s = episodes_s(trace.dated_ms, end_s), episodes_s(trace.sent_ms, end_s)
        by_record[path.stem] = counts = _count_beats(dated_s, reference)
        sums["dated"].update(counts)
        sums["live"].update(_count_beats(live_s, reference))
        scores.append(match_rhythm(dated_s, reference, AF, (0, end_s)))
        long_s = reference.spans_of(AF)[np.diff(reference.spans_of(AF))[:, 0] >= _MIN_EPISODE_S]
        long_scores.append(match_episodes(dated_s, long_s, (0, end_s)))
        delays_s += [*match_episodes(live_s, long_s, (0, end_s)).delays_s]
    # A delay of 0 is an episode that began while the one before was still flagged.
    late_s = [delay_s for delay_s in delays_s if delay_s > 0] or [0]
    long_episodes = RhythmScore.total(long_scores)
    return {
        **{name: _beat_figures(counts) for name, counts in sums.items()},
        "episodes": RhythmScore.total(scores).to_dict(),
        "long_episodes": long_episodes.reference_count,
        "long_episode_sensitivity_percent": long_episodes.episode_sensitivity_percent,
        "median_delay_s": float(np.median(late_s)),
        "p90_delay_s": float(np.percentile(late_s, 90)),
        **{f"most_{key}": _worst(by_record, key) for key in ("missed", "false")},
    }


def score_strips(strips: Sequence[Strip], sources: Iterable[Source]) -> Figures:
    """For each program, the % of each label that it flags, and F1 at the challenge's shares."""
    totals = Counter(strip.label for strip in strips)
    flagged: dict[str, Counter[str]] = {"intervals": Counter(), "ecg": Counter()}
    for strip, source in zip(strips, sources, strict=True):
        traces, usable_s, duration_s = _run_both(source)
        for name, trace in traces.items():
            burden = records.burden(episodes_s(trace.dated_ms, duration_s), usable_s)
            flagged[name][strip.label] += burden >= records.MIN_STRIP_BURDEN
    figures = {}
    for name, counts in flagged.items():
        rates = {label: 100 * counts[label] / totals[label] for label in STRIP_SHARES}
        called = sum(share * rates[label] / 100 for label, share in STRIP_SHARES.items())
        f1_percent = 2 * STRIP_SHARES["A"] * rates["A"] / (STRIP_SHARES["A"] + called)
        figures[name] = {"flagged_percent": rates, "f1_percent": f1_percent}
    return figures


def score_ecgs(labelled: Iterable[tuple[str, Source, Reference | None]]) -> Figures:
    """By episode and duration, with our own beats. A record with no reference has no AF."""
    scores: dict[str, dict[str, RhythmScore]] = {"intervals": {}, "ecg": {}}
    for record, source, reference in labelled:
        traces, _, duration_s = _run_both(source)
        for name, trace in traces.items():
            found_s, span_s = episodes_s(trace.dated_ms, duration_s), (0, duration_s)
            scores[name][record] = (
                match_rhythm(found_s, reference, AF, span_s)
                if reference
                else match_episodes(found_s, (), span_s)
            )
    return {
        name: RhythmScore.total(each.values()).to_dict() | {"seconds": _seconds(each)}
        for name, each in scores.items()
    }


def score_ppgs(sources: Iterable[tuple[str, Source]]) -> Figures:
    """These have no rhythm labels, so this lists the seconds that are flagged."""
    flagged_s, count = {}, 0
    for record, source in sources:
        prepared, count = Prepared(source), count + 1
        trace = trace_intervals(np.ascontiguousarray(prepared.marks(PPG_TUNING)[:, :4]))
        if len(trace.dated_ms):
            flagged_s[record] = round(total_s(episodes_s(trace.dated_ms, prepared.duration_s)))
    return {"records": count, "flagged_s": flagged_s}


def _run_both(source: Source) -> tuple[dict[str, Trace], Spans, float]:
    tape = record_tape(source)
    marks = marks_of(tape)
    traces = {"intervals": trace_intervals(marks), "ecg": trace_ecg(tape)}
    return traces, records.usable_s(marks, tape.duration_s), tape.duration_s


def _count_beats(found_s: Spans, reference: Reference) -> dict[str, int]:
    beats_s = reference.beats_s
    beats_s = beats_s[~contains(reference.spans_of(RhythmLabel.UNLABELLED), beats_s)]
    is_af, is_found = contains(reference.spans_of(AF), beats_s), contains(found_s, beats_s)
    kinds = {"af": is_af, "other": ~is_af, "missed": is_af & ~is_found, "false": is_found & ~is_af}
    return {name: int(chosen.sum()) for name, chosen in kinds.items()}


def _beat_figures(counts: Counter[str]) -> Figures:
    return {
        "beats": counts["af"] + counts["other"],
        "sensitivity_percent": percent(counts["af"] - counts["missed"], counts["af"]),
        "specificity_percent": percent(counts["other"] - counts["false"], counts["other"]),
    }


def _worst(by_record: dict[str, dict[str, int]], key: str) -> dict[str, int]:
    worst = sorted(by_record, key=lambda record: -by_record[record][key])[:3]
    return {record: by_record[record][key] for record in worst}


def _seconds(scores: dict[str, RhythmScore]) -> dict[str, list[int]]:
    """The labelled, the found and the false time of each record that has any."""
    return {
        record: [round(s) for s in (one.labelled_s, one.overlap_s, one.detected_s - one.overlap_s)]
        for record, one in scores.items()
        if one.labelled_s or one.detected_s
    }
