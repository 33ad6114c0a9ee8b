"""How the arrest program is scored. The benchmark prints these; a slow test holds floors."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.rhythms.arrest_cases import AFTER_S, BEFORE_S, RATE_HZ, After, Graft
from benchmarks.rhythms.arrest_run import (
    Outcome,
    Wave,
    detector_beats_s,
    outcome_of,
    read_lead,
    tape_of,
)
from pulsegate.design.streams.rhythms import EcgState, RhythmKind
from pulsegate.host.scoring.matching import match_ecg
from pulsegate.host.scoring.rhythms import RhythmScore, match_episodes
from pulsegate.host.scoring.score import DetectionScore
from pulsegate.recordings.labels import RhythmLabel
from pulsegate.recordings.references import Reference, load_reference
from pulsegate.recordings.spans import Spans, overlap_s, total_s, union, without

ASYSTOLE, FIBRILLATION = RhythmKind.ASYSTOLE, RhythmKind.VENTRICULAR_FIBRILLATION
PAUSE_MS = 2000
Figures = dict[str, Any]
Change = Callable[[Wave, float], tuple[Wave, float]]

_ALARM_WITHIN_S = 5
_END_S = BEFORE_S + AFTER_S
_LONG_EPISODE_S = 4


def labels_of(path: Path) -> Reference:
    reference = load_reference(path)
    assert reference is not None
    return reference


def covers(spans: Spans, start_s: float, end_s: float) -> bool:
    return len(without((start_s, end_s), spans)) == 0


def grafted(grafts: Iterable[Graft], after: After) -> list[Outcome]:
    return [outcome_of(tape_of(graft.then(after(graft)), RATE_HZ)) for graft in grafts]


def stopped_figures(outcomes: Sequence[Outcome]) -> Figures:
    """Counts of records. Some alarm is also a pause, fibrillation, or a signal that is no use."""
    from_s = BEFORE_S + _ALARM_WITHIN_S
    held = some = beats = 0
    for each in outcomes:
        asystole_s = each.alarms_s(ASYSTOLE)
        unusable_s = each.states_s(EcgState.UNREADABLE, EcgState.LOST)
        alarms_s = union(each.alarms_s(*RhythmKind), each.pauses_s(PAUSE_MS), unusable_s)
        held += covers(asystole_s, from_s, _END_S)
        some += covers(alarms_s, from_s, _END_S)
        beats += int(np.sum(each.beats_s > from_s))
    return {"records": len(outcomes), "asystole_held": held, "some_alarm": some, "beats": beats}


def beating_figures(outcomes: Sequence[Outcome]) -> Figures:
    lengths_s = np.array([total_s(each.alarms_s(ASYSTOLE)) for each in outcomes])
    return {
        "records": len(outcomes),
        "no_asystole": int(np.sum(lengths_s == 0)),
        "asystole_under_10_s": int(np.sum((lengths_s > 0) & (lengths_s < 10))),
        "longer": int(np.sum(lengths_s >= 10)),
    }


def lost_figures(outcomes: Sequence[Outcome]) -> Figures:
    lost = (covers(each.states_s(EcgState.LOST), BEFORE_S + 4, _END_S) for each in outcomes)
    asystole = (len(each.alarms_s(ASYSTOLE)) > 0 for each in outcomes)
    return {"records": len(outcomes), "lost": sum(lost), "asystole": sum(asystole)}


def slow_figures(grafts: Sequence[Graft], bpm: float) -> Figures:
    alarmed, scores = 0, []
    for graft in grafts:
        samples, beats_s = graft.slowed(bpm)
        outcome = outcome_of(tape_of(samples, RATE_HZ))
        alarms_s = outcome.alarms_s(ASYSTOLE) if bpm < 14 else outcome.pauses_s(PAUSE_MS)
        waits_s = np.column_stack([beats_s[2:-1] + 2, beats_s[3:]])
        alarmed += bool(np.all(overlap_s(waits_s, alarms_s) > 0))
        scores.append(match_ecg(outcome.beats_s, Reference(beats_s)))
    f1_percent = DetectionScore.total(scores).f1_percent
    return {"records": len(grafts), "each_wait_alarmed": alarmed, "beat_f1_percent": f1_percent}


def fibrillation_figures(scored: Iterable[tuple[Outcome, Reference]]) -> Figures:
    """Noise is left out but for the last pair. Delays are to the alarm, of either kind."""
    scores: dict[str, list[RhythmScore]] = {}
    for outcome, reference in scored:
        span_s, episodes_s = (0.0, outcome.duration_s), outcome.episodes_s(FIBRILLATION)
        true_s = reference.spans_of(RhythmLabel.VENTRICULAR_FIBRILLATION)
        long_s = true_s[np.diff(true_s)[:, 0] >= _LONG_EPISODE_S]
        unlabelled_s = reference.spans_of(RhythmLabel.UNLABELLED)
        unknown_s = union(unlabelled_s, reference.spans_of(RhythmLabel.NOISE))
        doubtful_s = union(unknown_s, reference.spans_of(RhythmLabel.VENTRICULAR_TACHYCARDIA))
        alarms_s = outcome.alarms_s(ASYSTOLE, FIBRILLATION)
        for name, score in {
            "all": match_episodes(episodes_s, true_s, span_s, unknown_s),
            "no_vt": match_episodes(episodes_s, true_s, span_s, doubtful_s),
            "noise": match_episodes(episodes_s, true_s, span_s, unlabelled_s),
            "alarms": match_episodes(alarms_s, true_s, span_s, unknown_s),
            "long": match_episodes(alarms_s, long_s, span_s, unknown_s),
        }.items():
            scores.setdefault(name, []).append(score)
    total = {name: RhythmScore.total(parts) for name, parts in scores.items()}
    return {
        "episodes": total["alarms"].reference_count,
        "within_10_s_percent": total["alarms"].percent_within(10),
        "episodes_of_4_s": total["long"].reference_count,
        "of_4_s_within_10_s_percent": total["long"].percent_within(10),
        "median_delay_s": total["long"].median_delay_s,
        "episode_se_percent": total["all"].episode_sensitivity_percent,
        "episode_ppv_percent": total["all"].episode_positive_predictivity_percent,
        "se_percent": total["all"].duration_sensitivity_percent,
        "ppv_percent": total["all"].duration_positive_predictivity_percent,
        "sp_percent": total["all"].duration_specificity_percent,
        "sp_without_vt_percent": total["no_vt"].duration_specificity_percent,
        "se_with_noise_percent": total["noise"].duration_sensitivity_percent,
        "sp_with_noise_percent": total["noise"].duration_specificity_percent,
    }


def long_flutter_figures(data: Path) -> Figures:
    path = data / "mitdb" / "207.hea"
    flutter_s = labels_of(path).excluded_s
    start_s, end_s = flutter_s[np.argmax(np.diff(flutter_s))]
    alarms_s = outcome_of(tape_of(*read_lead(path))).alarms_s(FIBRILLATION)
    score = match_episodes(alarms_s, (start_s, end_s), (start_s, end_s))
    uncovered_s = total_s(without((start_s + 10, end_s), alarms_s))
    return {"delay_s": score.median_delay_s, "uncovered_from_10_s": uncovered_s}


def false_alarm_figures(
    paths: Iterable[Path], lead: int | str = 0, change: Change | None = None
) -> Figures:
    """An alarm is false unless the labels have flutter there, or a wait that is nearly as long."""
    figures: Figures = {"hours": 0.0, "asystole": [], "fibrillation": [], "pauses": 0}
    before, after = [], []
    for path in paths:
        signal = read_lead(path, lead)
        tape = tape_of(*(change(*signal) if change else signal))
        outcome, reference = outcome_of(tape), load_reference(path) or Reference(np.empty(0))
        flutter_s = reference.spans_of(RhythmLabel.VENTRICULAR_FIBRILLATION) + np.array([0, 3])
        waits_s = np.column_stack([reference.beats_s[:-1], reference.beats_s[1:] + 0.5])
        lengths_s = np.diff(reference.beats_s)
        for name, alarms_s, true_s in (
            ("asystole", outcome.alarms_s(ASYSTOLE), waits_s[lengths_s > 3.9]),
            ("fibrillation", outcome.alarms_s(FIBRILLATION), flutter_s),
        ):
            false_s = alarms_s[overlap_s(alarms_s, true_s) == 0, 0]
            figures[name] += [f"{path.stem} at {time_s:.0f} s" for time_s in false_s]
        pauses_s = outcome.pauses_s(PAUSE_MS)
        figures["pauses"] += int(np.sum(overlap_s(pauses_s, waits_s[lengths_s > 1.9]) == 0))
        figures["hours"] += tape.duration_s / 3600
        if len(reference.beats_s):
            start_s = 300 if path.parent.name == "nstdb" else 0
            before.append(match_ecg(detector_beats_s(tape), reference, start_s))
            after.append(match_ecg(outcome.beats_s, reference, start_s))
    for name, scores in (("detector", before), ("vetted", after)):
        figures[f"{name}_f1_percent"] = DetectionScore.total(scores).f1_percent
    return figures


def pause_figures(paths: Iterable[Path]) -> Figures:
    """Of the labelled waits of 2.2 s or more: how long after the limit each is announced."""
    scores = []
    for path in paths:
        outcome, reference = outcome_of(tape_of(*read_lead(path))), labels_of(path)
        beats_s = reference.beats_s
        over_s = np.column_stack([beats_s[:-1] + PAUSE_MS / 1000, beats_s[1:] + 0.2])
        over_s = over_s[(np.diff(beats_s) >= 2.2) & (overlap_s(over_s, reference.excluded_s) == 0)]
        scores.append(match_episodes(outcome.pauses_s(PAUSE_MS), over_s, (0, outcome.duration_s)))
    total = RhythmScore.total(scores)
    return {
        "pauses": total.reference_count,
        "within_half_a_second_percent": total.percent_within(0.5),
        "median_delay_s": total.median_delay_s,
    }


def challenge_figures(folder: Path, rows: Iterable[Mapping[str, str]]) -> Figures:
    """An alarm of the 2015 challenge is kept if either of ours is on in the last 10 s."""
    figures = dict.fromkeys(("true", "true_kept", "false", "false_kept"), 0)
    for row in rows:
        outcome = outcome_of(tape_of(*read_lead(folder / f"{row['record']}.hea")))
        verdict = "true" if row["true"] == "1" else "false"
        alarms_s = outcome.alarms_s(ASYSTOLE, FIBRILLATION)
        figures[verdict] += 1
        figures[f"{verdict}_kept"] += bool(np.any(alarms_s[:, 1] > outcome.duration_s - 10))
    return figures
