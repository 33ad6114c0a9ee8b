"""Prints the tables of docs/rhythms/atrial.md, and records them in benchmarks/results."""

import argparse
import json
from collections.abc import Callable, Iterator
from dataclasses import replace
from fractions import Fraction
from functools import partial
from pathlib import Path

import numpy as np
from scipy.signal import resample_poly

from benchmarks.rhythms.atrial_records import STRIP_SHARES, halves, records_of, strips_of
from benchmarks.rhythms.atrial_scores import (
    Figures,
    score_ecgs,
    score_holters,
    score_ppgs,
    score_strips,
)
from pulsegate.design.signals import SignalKind
from pulsegate.errors import InputError
from pulsegate.host.scoring.beats import Skipped, open_labelled
from pulsegate.recordings.contents import Samples, whole
from pulsegate.recordings.reading import open_source
from pulsegate.recordings.references import Reference, load_reference
from pulsegate.recordings.source import Source

RESULTS = Path(__file__).parents[1] / "results" / "atrial.json"
_PROGRAMS = {"intervals": "Intervals", "ecg": "ECG"}


def _with_samples(source: Source, samples: Samples) -> Source:
    return replace(source, chunks=lambda: iter([samples]))


def _resampled(rate_hz: int, source: Source) -> Source:
    ratio = Fraction(rate_hz, round(source.rate_hz or 0)).as_integer_ratio()
    samples = resample_poly(whole(source.chunks), *ratio, padtype="edge")
    return replace(_with_samples(source, samples), rate_hz=rate_hz)


def _cut(duration_s: int, source: Source) -> Source:
    """The end of a strip, since the hands settle in its first seconds."""
    return _with_samples(source, whole(source.chunks)[-round(duration_s * (source.rate_hz or 0)) :])


def _inverted_and_coarse(source: Source) -> Source:
    """A tenth of mitdb's gain leaves 20 counts a mV."""
    return _with_samples(source, np.round(-20 * whole(source.chunks)))


def _noisy(noise: Samples, source: Source) -> Source:
    """``noise`` has mitdb's rate and length, and is scaled to 50 µV rms."""
    return _with_samples(source, whole(source.chunks) + 0.05 * noise / noise.std())


def _ecgs(
    data: Path, database: str, alter: Callable[[Source], Source] | None = None, channel: int = 0
) -> Iterator[tuple[str, Source, Reference | None]]:
    """Only mitdb's rhythms are labelled."""
    for path in records_of(data, database):
        source = open_source(path, channel=channel, signal=SignalKind.ECG)
        reference = load_reference(path) if database == "mitdb" else None
        yield path.stem, alter(source) if alter else source, reference


def _ppgs(data: Path, database: str) -> Iterator[tuple[str, Source]]:
    for path in records_of(data, database):
        opened = open_labelled(path, signal=SignalKind.PPG, channel=None, rate=None)
        if not isinstance(opened, Skipped):
            yield opened[:2]


def measure(data: Path) -> Figures:
    holters, strips = halves(records_of(data, "ltafdb")), halves(strips_of(data))
    sources = {name: [open_source(each.path) for each in half] for name, half in strips.items()}
    by_strip = {name: score_strips(half, sources[name]) for name, half in strips.items()}
    for duration_s in (20, 15, 10):
        cut = map(partial(_cut, duration_s), sources["left out"])
        by_strip[f"left out, last {duration_s} s"] = score_strips(strips["left out"], cut)
    muscle = whole(open_source(data / "nstdb/ma.hea", channel=0, signal=SignalKind.ECG).chunks)
    ecgs = {
        "`mitdb`": _ecgs(data, "mitdb"),
        "second lead": _ecgs(data, "mitdb", channel=1),
        "at 128 Hz": _ecgs(data, "mitdb", partial(_resampled, 128)),
        "at 500 Hz": _ecgs(data, "mitdb", partial(_resampled, 500)),
        "inverted, a tenth of the gain": _ecgs(data, "mitdb", _inverted_and_coarse),
        "with 50 µV of `nstdb`'s `ma`": _ecgs(data, "mitdb", partial(_noisy, muscle)),
        "`svdb`": _ecgs(data, "svdb"),
    }
    return {
        "version": 1,
        "ltafdb": {name: score_holters(half) for name, half in holters.items()},
        "cinc2017": by_strip,
        "ecg": {name: score_ecgs(labelled) for name, labelled in ecgs.items()},
        "ppg": {name: score_ppgs(_ppgs(data, name)) for name in ("welltory", "bidmc")},
    }


def _print_row(*cells: object) -> None:
    texts = ("" if c is None else f"{c:.1f}" if isinstance(c, float) else str(c) for c in cells)
    print(f"| {' | '.join(texts)} |")


def _print_head(*cells: str) -> None:
    print()
    _print_row(*cells)
    print("|---" + "|--:" * (len(cells) - 1) + "|")


def print_tables(figures: Figures) -> None:
    sides = [f"{side}_percent" for side in ("sensitivity", "specificity")]
    _print_head("`ltafdb`", "Se", "Sp", "Live Se", "Live Sp", "Median delay, s", "90th percentile")
    for name, half in figures["ltafdb"].items():
        by_beat = (half[flag][side] for flag in ("dated", "live") for side in sides)
        _print_row(name, *by_beat, half["median_delay_s"], half["p90_delay_s"])
    _print_head("`cinc2017`", "Program", *STRIP_SHARES, "F1")
    for name, half in figures["cinc2017"].items():
        for key, program in _PROGRAMS.items():
            _print_row(
                name, program, *half[key]["flagged_percent"].values(), half[key]["f1_percent"]
            )
    columns = {
        "Episode Se": "episode_sensitivity_percent",
        "Episode +P": "episode_positive_predictivity_percent",
        "Duration Se": "duration_sensitivity_percent",
        "Duration +P": "duration_positive_predictivity_percent",
        "Duration Sp": "duration_specificity_percent",
        "False episodes": "false_count",
    }
    _print_head("Data", "Program", *columns)
    for name, half in figures["ltafdb"].items():
        _print_row(f"`ltafdb`, {name}", "Intervals", *map(half["episodes"].get, columns.values()))
    for name, scores in figures["ecg"].items():
        for key, program in _PROGRAMS.items():
            _print_row(name, program, *map(scores[key].get, columns.values()))
    _print_head("`mitdb`, ECG program", "AF, s", "Found, s", "False, s")
    for record, seconds in figures["ecg"]["`mitdb`"]["ecg"]["seconds"].items():
        _print_row(record, *seconds)
    for name, found in figures["ppg"].items():
        print(f"\n{name}: seconds flagged in {found['records']} records: {found['flagged_s']}")


def main(parser: argparse.ArgumentParser, arguments: list[str]) -> None:
    folders = "ltafdb, cinc2017, mitdb, svdb, nstdb, bidmc and welltory"
    parser.add_argument("data", type=Path, help=f"holds {folders}")
    try:
        figures = measure(parser.parse_args(arguments).data)
    except InputError as error:
        parser.exit(2, f"{error}\n")
    rounded = json.loads(json.dumps(figures), parse_float=lambda text: round(float(text), 2))
    RESULTS.write_text(json.dumps(rounded, indent=1) + "\n", "utf-8")
    print_tables(rounded)
