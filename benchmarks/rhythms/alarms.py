"""Scores the alarm manager behind all the programs that feed it: docs/rhythms/alarms.md."""

import argparse
import json
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.fit.arrest.records import labels_in
from benchmarks.report.page import RESULTS
from benchmarks.rhythms.alarms_run import Outcome, played
from benchmarks.rhythms.arrest_run import read_lead
from pulsegate.design.programs.alarms.delays import FAST_RATES, RATES, SLOW_RATES
from pulsegate.design.settings import Settings
from pulsegate.design.streams.alarms import HIGH_ALARMS, AlarmFlag
from pulsegate.errors import InputError
from pulsegate.host.scoring.rhythms import RhythmScore, match_rhythm
from pulsegate.recordings.labels import RhythmLabel
from pulsegate.recordings.references import Reference, find_records, load_reference
from pulsegate.recordings.spans import Spans, overlap_s

RECORDED = RESULTS / "alarms.json"
_ANY_ALARM = sum(AlarmFlag)
_REPEAT_S, _TRUE_EPISODE_S, _PROMPT_S = 10, 15, 10
# The challenge's alarms sound at the last sample, for an event in the 10 s before it.
_EVENT_S = 10
_MISS_COST = 5
_ICU_LIMITS = Settings(extreme_bradycardia_bpm=45, extreme_tachycardia_bpm=130)
_ICU_ALARMS = {
    "Asystole": AlarmFlag.ASYSTOLE,
    "Bradycardia": AlarmFlag.EXTREME_BRADYCARDIA,
    "Tachycardia": AlarmFlag.EXTREME_TACHYCARDIA,
    "Ventricular_Tachycardia": AlarmFlag.VENTRICULAR_TACHYCARDIA,
    "Ventricular_Flutter_Fib": AlarmFlag.VENTRICULAR_FIBRILLATION,
}


def _labelled(folder: Path) -> Iterator[tuple[Outcome, Reference]]:
    for path in find_records(folder):
        if reference := load_reference(path):
            yield played(*read_lead(path)), reference


def holter_alarms(data: Path) -> dict[str, Any]:
    """Every alarm in ``mitdb``, and how the rate alarms compare with the labelled beats.

    A ``missed`` episode has no alarm for its rate, and a ``silent`` one has no alarm at all.
    """
    counts, rates = Counter[str](), Counter[str]()
    for outcome, reference in _labelled(data / "mitdb"):
        for flag in AlarmFlag:
            spans_s = outcome.alarms_s(flag)
            counts[str(flag.name).lower()] += len(spans_s)
            if flag & RATES:
                rates["repeated"] += int(np.sum(spans_s[1:, 0] - spans_s[:-1, 1] < _REPEAT_S))
        for flags, true_s in _true_rate_episodes(reference.beats_s).items():
            missed_s = true_s[overlap_s(true_s, outcome.alarms_s(flags)) == 0]
            rates["episodes"] += len(true_s)
            rates["missed"] += len(missed_s)
            rates["silent"] += int(np.sum(overlap_s(missed_s, outcome.alarms_s(_ANY_ALARM)) == 0))
    rates["alarms"] = sum(counts[str(flag.name).lower()] for flag in RATES)
    return {"counts": dict(counts), "rates": dict(rates)}


def _true_rate_episodes(beats_s: Spans) -> dict[int, Spans]:
    """Where the rate of the last 16 labelled intervals stays beyond a default limit for 15 s."""
    limits = Settings()
    count = limits.average_beats
    bpm, times_s = np.rint(60 * count / (beats_s[count:] - beats_s[:-count])), beats_s[count:]
    beyond = {SLOW_RATES: bpm < limits.bradycardia_bpm, FAST_RATES: bpm > limits.tachycardia_bpm}
    episodes = {}
    for flags, is_beyond in beyond.items():
        edges = np.flatnonzero(np.diff(is_beyond, prepend=False, append=False))
        spans_s = times_s[edges.clip(max=len(times_s) - 1)].reshape(-1, 2)
        episodes[int(flags)] = spans_s[spans_s[:, 1] - spans_s[:, 0] >= _TRUE_EPISODE_S]
    return episodes


def fibrillation_alarms(data: Path) -> dict[str, Any]:
    """How soon any high alarm is on after the onset of fibrillation or flutter in ``vfdb``."""
    score = RhythmScore.total(
        match_rhythm(
            outcome.alarms_s(HIGH_ALARMS),
            reference,
            RhythmLabel.VENTRICULAR_FIBRILLATION,
            (0, outcome.duration_s),
        )
        for outcome, reference in _labelled(data / "vfdb")
    )
    return {
        "episodes": score.reference_count,
        "within_10_s": int(np.sum(score.delays_s <= _PROMPT_S)),
    }


def icu_alarms(data: Path) -> dict[str, Any]:
    """An alarm of ``cinc2015`` is kept if ours of the same kind, or else any high one, is on."""
    tables: dict[str, dict[str, Counter[str]]] = {"same_kind": {}, "any_high": {}}
    for row in labels_in(data / "cinc2015"):
        samples, rate_hz = read_lead(data / "cinc2015" / f"{row['record']}.hea")
        outcome, is_true = played(samples, rate_hz, settings=_ICU_LIMITS), row["true"] == "1"
        for rule, flags in (("same_kind", _ICU_ALARMS[row["alarm"]]), ("any_high", HIGH_ALARMS)):
            is_kept = (outcome.alarms_s(flags)[:, 1] > outcome.duration_s - _EVENT_S).any()
            verdict = f"{'true' if is_true else 'false'}_{'kept' if is_kept else 'dropped'}"
            tables[rule].setdefault(row["alarm"], Counter())[verdict] += 1
    return {rule: {"score": _icu_score(kinds), "kinds": kinds} for rule, kinds in tables.items()}


def _icu_score(kinds: dict[str, Counter[str]]) -> float:
    total = sum(kinds.values(), Counter[str]())
    right = total["true_kept"] + total["false_dropped"]
    return round(
        100 * right / (right + total["false_kept"] + _MISS_COST * total["true_dropped"]), 1
    )


def measure(data: Path) -> dict[str, Any]:
    for name in ("mitdb", "vfdb", "cinc2015"):
        if not (data / name).is_dir():
            raise InputError(f"{data} holds no {name}: docs/accuracy.md says where to get it")
    figures = {"mitdb": holter_alarms(data), "vfdb": fibrillation_alarms(data)}
    return figures | {"cinc2015": icu_alarms(data)}


def main(parser: argparse.ArgumentParser, arguments: list[str]) -> None:
    parser.add_argument("data", type=Path, help="holds mitdb, vfdb and cinc2015")
    try:
        text = json.dumps(measure(parser.parse_args(arguments).data), indent=1, sort_keys=True)
    except InputError as error:
        parser.error(str(error))
    RECORDED.write_text(text + "\n", "utf-8")
    print(text)
