"""Beat classes and ventricular patterns, scored on the public databases. See docs/rhythms."""

import argparse
import json
from collections.abc import Callable, Iterable, Sequence
from functools import cache, partial
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.signal import resample_poly

from benchmarks.fit.arrest.records import labels_in
from benchmarks.fit.classes.records import DS1, DS2, names_in, open_lead, open_record, with_samples
from benchmarks.rhythms.classes_tables import class_table, table
from benchmarks.rhythms.classes_twin import Judged, judge
from benchmarks.rhythms.tape import record_tape
from pulsegate.design.streams.rhythms import RhythmKind
from pulsegate.errors import InputError
from pulsegate.host.scoring.classes import ClassScore, match_classes
from pulsegate.host.scoring.rhythms import RhythmScore, match_episodes
from pulsegate.recordings.contents import whole
from pulsegate.recordings.labels import RhythmLabel
from pulsegate.recordings.references import Reference
from pulsegate.recordings.spans import overlap_s, union

RESULTS = Path(__file__).parents[1] / "results" / "classes.json"
FITTED = [f"mitdb/{number}" for number in DS1]
HELD_OUT = [f"mitdb/{number}" for number in DS2]

_Floats = NDArray[np.float64]
_Runs = Iterable[tuple[Judged, Reference]]
_VT = RhythmKind.VENTRICULAR_TACHYCARDIA
# Each takes samples at 360 Hz, and gives others and their rate.
_ALTERATIONS: dict[str, Callable[[_Floats], tuple[_Floats, float]]] = {
    "inverted": lambda x: (-x, 360),
    "at 128 Hz": lambda x: (resample_poly(x, 16, 45), 128),
    "at 500 Hz": lambda x: (resample_poly(x, 25, 18), 500),
    "in steps of 50 µV": lambda x: (np.rint(x * 20), 360),
    "at a tenth of the gain after 15 minutes": lambda x: (
        np.where(np.arange(len(x)) < 900 * 360, x, x / 10),
        360,
    ),
}
_NOISE_START_S = 300
# A challenge record ends with its alarm, whose cause began in the last 10 s.
_ALARM_WINDOW_S = 10
_MISSED_ALARM_COST = 5
_EPISODE_COLUMNS = {
    "reference_count": "Episodes",
    "episode_sensitivity_percent": "Se",
    "episode_positive_predictivity_percent": "+P",
    "duration_sensitivity_percent": "Duration Se",
    "duration_positive_predictivity_percent": "Duration +P",
    "false_count": "False",
    "false_per_hour": "False an hour",
}


@cache
def run(data: Path, name: str, lead: int = 0, alteration: str = "") -> tuple[Judged, Reference]:
    source, reference = open_record(data, name, lead)
    if alteration:
        source = with_samples(source, *_ALTERATIONS[alteration](whole(source.chunks)))
    return judge(record_tape(source)), reference


def class_figures(runs: _Runs, start_s: float = 0) -> dict[str, Any]:
    scores = (match_classes(j.beats_s, j.classes, reference, start_s) for j, reference in runs)
    return ClassScore.total(filter(None, scores)).to_dict()


def episode_figures(runs: _Runs, kind: RhythmKind, by_beats: bool = False) -> dict[str, Any]:
    """Against the rhythm labels or, ``by_beats``, the tachycardias among the labelled beats.

    Fibrillation and flutter count neither way, nor does an episode that overlaps only those.
    """
    scores = []
    for judged, reference in runs:
        labelled_s = _fast_runs_s(reference) if by_beats else reference.spans_of(kind.name.lower())
        flutter_s = reference.spans_of(RhythmLabel.VENTRICULAR_FIBRILLATION)
        found_s = judged.episodes_s(kind)
        is_flutter = (overlap_s(found_s, flutter_s) > 0) & (overlap_s(found_s, labelled_s) == 0)
        span_s = (0, judged.duration_s)
        scores.append(match_episodes(found_s[~is_flutter], labelled_s, span_s, flutter_s))
    return RhythmScore.total(scores).to_dict()


def _fast_runs_s(reference: Reference) -> _Floats:
    """Wherever five beats in a row are labelled V, and their mean rate is above 100 bpm."""
    firsts_s, lasts_s = reference.beats_s[:-4], reference.beats_s[4:]
    is_run = np.convolve(reference.classes == "V", np.ones(5), "valid") == 5
    return union(np.column_stack([firsts_s, lasts_s])[is_run & (lasts_s - firsts_s < 2.4)])


def alarm_figures(data: Path, half: int) -> dict[str, float]:
    """Every other true and every other false tachycardia alarm of cinc2015."""
    rows = [row for row in labels_in(data / "cinc2015") if row["record"].startswith("v")]

    def kept(truth: str) -> list[bool]:
        names = [f"cinc2015/{row['record']}" for row in rows if row["true"] == truth][half::2]
        runs = (judge(record_tape(open_lead(data, name))) for name in names)
        return [any(j.episodes_s(_VT)[:, 1] > j.duration_s - _ALARM_WINDOW_S) for j in runs]

    true, false = kept("1"), kept("0")
    right = sum(true) + false.count(False)
    score = 100 * right / (right + sum(false) + _MISSED_ALARM_COST * true.count(False))
    counts = {"true": len(true), "true_kept": sum(true)}
    return counts | {"false": len(false), "false_kept": sum(false), "score": score}


def measure(data: Path) -> dict[str, Any]:
    def runs(names: Sequence[str], **options: Any) -> _Runs:
        return list(map(partial(run, data, **options), names))

    svdb, nstdb, vfdb = (names_in(data, name) for name in ("svdb", "nstdb", "vfdb"))
    classes = {
        "DS2": class_figures(runs(HELD_OUT)),
        "DS2 without 232": class_figures(runs([n for n in HELD_OUT if n != "mitdb/232"])),
        "DS2, second lead": class_figures(runs(HELD_OUT, lead=1)),
        **{f"DS2, {a}": class_figures(runs(HELD_OUT, alteration=a)) for a in _ALTERATIONS},
        "DS1 (fitted)": class_figures(runs(FITTED)),
        "svdb (fitted)": class_figures(runs(svdb)),
        "nstdb (patients fitted)": class_figures(runs(nstdb), _NOISE_START_S),
    }
    mitdb = {"DS2": HELD_OUT, "DS1 (fitted)": FITTED}
    by_beats = mitdb | {"svdb (fitted)": svdb, "nstdb (patients fitted)": nstdb}
    by_rhythm = mitdb | {"vfdb, held out": vfdb[1::2], "vfdb (fitted)": vfdb[::2]}
    episodes = {
        f"{title}: {name}": episode_figures(runs(names), kind, groups is by_beats)
        for title, kind, groups in (
            ("VT by beat labels", _VT, by_beats),
            ("VT", _VT, by_rhythm),
            ("Bigeminy", RhythmKind.BIGEMINY, mitdb),
            ("Trigeminy", RhythmKind.TRIGEMINY, mitdb),
        )
        for name, names in groups.items()
    }
    return {
        "version": 1,
        "classes": classes,
        "records": {name: class_figures(runs([name])) for name in HELD_OUT},
        "episodes": episodes,
        "alarms": {"Held out": alarm_figures(data, 1), "Tuned on": alarm_figures(data, 0)},
    }


def tables(figures: dict[str, Any]) -> list[str]:
    confusion = figures["classes"]["DS2"]["confusion"]
    worst = {
        name: score
        for name, score in figures["records"].items()
        if sum(score[c]["missed_count"] + score[c]["false_count"] for c in "VS") >= 40
    }
    episodes = {
        name: [each[key] for key in _EPISODE_COLUMNS] for name, each in figures["episodes"].items()
    }
    alarms = {name: each.values() for name, each in figures["alarms"].items()}
    return [
        class_table(figures["classes"]),
        table(
            ["Label", *confusion["N"]], {label: row.values() for label, row in confusion.items()}
        ),
        class_table(worst),
        table(["Rhythm", *_EPISODE_COLUMNS.values()], episodes),
        table(["Half", "True alarms", "Kept", "False alarms", "Kept", "Score"], alarms),
    ]


def main(parser: argparse.ArgumentParser, arguments: list[str]) -> None:
    parser.add_argument("data", type=Path, help="holds mitdb, nstdb, svdb, vfdb and cinc2015")
    try:
        figures = measure(parser.parse_args(arguments).data)
    except (InputError, OSError) as error:
        parser.exit(2, f"{error}\n")
    RESULTS.write_text(json.dumps(figures, indent=1) + "\n", "utf-8")
    print("\n\n".join(tables(figures)))
