"""Prints the figures of docs/rates.md."""

import argparse
from functools import partial
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from pulsegate.design.dsp.rates import METHODS
from pulsegate.host.analysis.analyzing import analyze_source
from pulsegate.host.scoring.rates import RateErrors, score_rates, total
from pulsegate.recordings.references import find_records
from pulsegate.recordings.synthetic import Patient
from pulsegate.sim.simulation import Simulation

RATE_HZ = 100
Rows = NDArray[np.int64]


def score(folder: Path, method: str) -> RateErrors:
    analyze = partial(analyze_source, method=method)
    return total(score_rates(path, analyze) for path in find_records(folder))


def busy_samples() -> Rows:
    """Rows of value, status and red at RATE_HZ that give the programs the most to do."""
    rng = np.random.default_rng(0)
    times_s = np.arange(14 * RATE_HZ) / RATE_HZ
    waves = [rng.normal(0, 1000, len(times_s)), rng.choice([-(2**23), 2**23 - 1], len(times_s))]
    for bpm in (290, 240, 30, 72):
        waves.append(Patient(rate_bpm=bpm, noise=0.05).record(16, RATE_HZ).infrared_counts)
    for hz in (4.9, 7, 11):
        tones = np.sin(2 * np.pi * hz * times_s) + np.sin(2 * np.pi * 0.4 * times_s)
        waves.append(1000 * tones)
    waves.append(1000 * (times_s % 2.3 < 0.05))
    values = np.rint(np.concatenate(waves)).astype(np.int64)
    return np.column_stack((values, np.zeros_like(values), (values // 2 + 50_000).clip(0, 200_000)))


def longest_cycles(simulation: Simulation) -> int:
    """The longest time between readings in the last run, a second's samples included."""
    return int(np.diff(simulation.arrival_cycles["o"]).max())


def main(parser: argparse.ArgumentParser, arguments: list[str]) -> None:
    parser.add_argument("data", type=Path, help="holds bidmc, welltory and mitdb")
    data = parser.parse_args(arguments).data
    for name in ("bidmc", "welltory", "mitdb"):
        for method in METHODS:
            print(name, method, score(data / name, method).to_dict(), flush=True)
