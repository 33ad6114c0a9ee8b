"""Scores the program that finds asystole and ventricular fibrillation."""

import argparse
import json
from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import partial
from pathlib import Path

from scipy.signal import resample_poly

from benchmarks.fit.arrest.problem import Windows, regress
from benchmarks.fit.arrest.records import (
    HELD_OUT_NOISE_LEAD,
    SEEN_MITDB,
    labels_in,
    noisy_strips,
    records_in,
    seen_recordings,
)
from benchmarks.rhythms import arrest_cases as cases
from benchmarks.rhythms import arrest_scores as scores
from benchmarks.rhythms.arrest_run import Wave, outcome_of, read_lead, tape_of
from benchmarks.rhythms.arrest_scores import ASYSTOLE, FIBRILLATION, Change, Figures
from pulsegate.errors import InputError

RESULTS = Path(__file__).parents[1] / "results" / "arrest.json"
# Their flutter and their pauses of up to 6 s are true.
WITH_ARREST = ("207", "232")

Table = Iterator[tuple[str, Figures]]


def _resampled(to_hz: int, samples: Wave, rate_hz: float) -> tuple[Wave, float]:
    ratio = Fraction(to_hz, round(rate_hz)).as_integer_ratio()
    return resample_poly(samples, *ratio, padtype="edge"), to_hz


def _faint(samples: Wave, rate_hz: float) -> tuple[Wave, float]:
    """The host would scale a mere change of gain away, so the ADC's steps grow tenfold instead."""
    return (samples * 20).round() / 20, rate_hz


_CHANGES: dict[str, Change] = {
    "inverted": lambda samples, rate_hz: (-samples, rate_hz),
    "at 128 Hz": partial(_resampled, 128),
    "at 500 Hz": partial(_resampled, 500),
    "in steps of 50 µV": _faint,
}


def held_out_mitdb(data: Path) -> list[Path]:
    return [p for p in records_in(data / "mitdb") if p.stem not in (*SEEN_MITDB, *WITH_ARREST)]


def held_out_grafts(data: Path) -> list[cases.Graft]:
    return [cases.Graft.of(data, p.stem, HELD_OUT_NOISE_LEAD) for p in held_out_mitdb(data)]


def _made_up(data: Path) -> Table:
    grafts = held_out_grafts(data)
    for group, figures_of in (
        (cases.STOPPED, scores.stopped_figures),
        (cases.BEATING, scores.beating_figures),
        (cases.LOST, scores.lost_figures),
    ):
        for name, after in group.items():
            yield name, figures_of(scores.grafted(grafts, after))
    faded = scores.grafted(grafts, cases.Graft.fading_fibrillation)
    no_gap = sum(
        scores.covers(each.alarms_s(ASYSTOLE, FIBRILLATION), cases.BEFORE_S + 5, each.duration_s)
        and scores.covers(each.alarms_s(ASYSTOLE), cases.BEFORE_S + 60, each.duration_s)
        for each in faded
    )
    yield "fading fibrillation", {"records": len(faded), "into_asystole_with_no_gap": no_gap}
    for bpm in (12, 17):
        yield f"{bpm} bpm from the start", scores.slow_figures(grafts, bpm)


def _fibrillation(data: Path) -> Table:
    """Each patient is scored with weights that were fitted without them."""
    windows = [Windows.of(recording) for recording in seen_recordings(data)]
    paths = records_in(data / "vfdb")
    weights = {path: regress(windows, [f"vfdb/{path.stem}"]) for path in paths}

    def figures(lead: int, change: Change = lambda *signal: signal) -> Figures:
        return scores.fibrillation_figures(
            (outcome_of(tape_of(*change(*read_lead(p, lead))), weights[p]), scores.labels_of(p))
            for p in paths
        )

    yield "vfdb", figures(0)
    yield "vfdb, second lead", figures(1)
    for name, change in _CHANGES.items():
        yield f"vfdb {name}", figures(0, change)


def _false_alarms(data: Path) -> Table:
    mitdb, held_out = records_in(data / "mitdb"), held_out_mitdb(data)
    nstdb = records_in(data / "nstdb")
    noise = [path for path in nstdb if not path.stem[0].isdigit()]
    bidmc = [p for p in records_in(data / "bidmc") if scores.labels_of(p).lead == "II"]
    yield "mitdb", scores.false_alarm_figures(mitdb)
    yield "mitdb, second lead", scores.false_alarm_figures(mitdb, 1)
    yield "mitdb, held out", scores.false_alarm_figures(held_out)
    for name, change in _CHANGES.items():
        yield f"mitdb, held out, {name}", scores.false_alarm_figures(held_out, 0, change)
    yield "nstdb", scores.false_alarm_figures(path for path in nstdb if path not in noise)
    yield "nstdb, noise alone", scores.false_alarm_figures(noise, HELD_OUT_NOISE_LEAD)
    yield "svdb", scores.false_alarm_figures(records_in(data / "svdb"))
    yield "bidmc", scores.false_alarm_figures(bidmc, "II")
    yield "cinc2017, noisy, held out", scores.false_alarm_figures(noisy_strips(data)[1::2])


def _true_alarms(data: Path) -> Table:
    yield "mitdb/207, the long flutter", scores.long_flutter_figures(data)
    yield "mitdb, pauses", scores.pause_figures(records_in(data / "mitdb"))
    folder = data / "cinc2015"
    for half, rows in (("seen", labels_in(folder)[::2]), ("held out", labels_in(folder)[1::2])):
        for alarm in ("Asystole", "Ventricular_Flutter_Fib"):
            chosen = [row for row in rows if row["alarm"] == alarm]
            yield f"cinc2015, {alarm}, {half}", scores.challenge_figures(folder, chosen)


_TABLES: dict[str, Callable[[Path], Table]] = {
    "made-up": _made_up,
    "fibrillation": _fibrillation,
    "false-alarms": _false_alarms,
    "true-alarms": _true_alarms,
}


def main(parser: argparse.ArgumentParser, arguments: list[str]) -> None:
    parser.add_argument("data", type=Path, help="the data folder")
    parser.add_argument("--only", choices=_TABLES, nargs="+", default=list(_TABLES))
    options = parser.parse_args(arguments)
    results = json.loads(RESULTS.read_text("utf-8")) if RESULTS.is_file() else {"version": 1}
    try:
        for table in options.only:
            results[table] = {}
            for name, figures in _TABLES[table](options.data):
                rounded = {
                    k: round(v, 3) if isinstance(v, float) else v for k, v in figures.items()
                }
                results[table][name] = rounded
                print(f"{name}: " + ", ".join(f"{k} {v}" for k, v in rounded.items()), flush=True)
    except InputError as error:
        parser.exit(2, f"{error}\n")
    RESULTS.write_text(json.dumps(results, indent=1, ensure_ascii=False) + "\n", "utf-8")
