"""Prints the figures of docs/accuracy.md."""

import argparse
from pathlib import Path

import numpy as np

from benchmarks.accuracy import measures
from pulsegate.host.scoring.score import DetectionScore


def print_row(name: str, result: DetectionScore, is_ppg: bool = False) -> None:
    error_ms = result.interval_error_mean_ms if is_ppg else result.timing_error_p95_ms
    counts = f"{result.reference_count:,} | {result.false_count:,} | {result.missed_count:,}"
    print(f"| {name} | {counts} | {result.f1_percent:.2f} | {error_ms:.1f} |", flush=True)


def main(parser: argparse.ArgumentParser, arguments: list[str]) -> None:
    parser.add_argument("data", type=Path, help="holds mitdb, nstdb, bidmc and welltory")
    data = parser.parse_args(arguments).data
    mitdb = data / "mitdb"

    print("| Data | Beats | False | Missed | F1 % | Error ms |\n|---|--:|--:|--:|--:|--:|")
    print_row("`mitdb`", measures.score(mitdb))
    print_row("`mitdb`, second lead", measures.score(mitdb, channel="1"))
    for name, analyze in measures.COPIES.items():
        print_row(f"`mitdb`, {name}", measures.score(mitdb, analyze))
    for noise_db in (24, 12, 6):
        result = measures.score(data / "nstdb", ending=f"e{noise_db:02}", start_s=300)
        print_row(f"`nstdb`, {noise_db} dB", result)
    print_row("`bidmc`, lead II", measures.score(data / "bidmc", channel="II"))
    print_row("`bidmc`, PPG", measures.score(data / "bidmc"), is_ppg=True)
    print_row("`welltory`, PPG", measures.score(data / "welltory"), is_ppg=True)

    for name, errors in zip(("SDNN", "RMSSD"), measures.hrv_errors_percent(mitdb).T, strict=True):
        print(f"{name} error: median {np.median(errors):.1f} %, worst {errors.max():.1f} %")
    count, rated, result = measures.strips(mitdb)
    print(
        f"10 s strips: {rated} of {count} give a rate; from 1.5 s on, {result.missed_count} of "
        f"{result.reference_count:,} beats are missed and {result.false_count} are false"
    )
