"""Measures everything in docs/performance.md, and writes that page and its plots."""

import argparse
import json
import math
import warnings
from pathlib import Path

from benchmarks.accuracy import contest
from benchmarks.hardware import figures as hardware
from benchmarks.hardware import fits
from benchmarks.remembering import start_nothing_after
from benchmarks.report import page
from benchmarks.speed import throughput

# The quickest come first.
_SECTIONS = {
    "sizes": lambda _: hardware.sizes(),
    "cycles": lambda _: hardware.cycles(),
    "accuracy": contest.accuracy,
    "speed": throughput.speed,
    "delay": contest.delay,
    "monitor-clocks": lambda _: hardware.monitor_clocks(),
    "core-clocks": lambda _: hardware.core_clocks(),
    "boards": lambda _: hardware.boards(),
    "fits": lambda _: fits.fits(),
}
_ON_RECORDINGS = {"accuracy", "speed", "delay"}


def main(parser: argparse.ArgumentParser, arguments: list[str]) -> None:
    parser.add_argument("data", type=Path, nargs="?", help="holds mitdb, nstdb, bidmc and welltory")
    parser.add_argument(
        "--only",
        nargs="*",
        choices=_SECTIONS,
        default=list(_SECTIONS),
        metavar="SECTION",
        help=f"measure these, and keep the others' figures: {', '.join(_SECTIONS)}",
    )
    parser.add_argument(
        "--minutes", type=float, default=math.inf, help="start no slow measurement after this long"
    )
    options = parser.parse_args(arguments)
    folders = sorted({database.folder for database in contest.DATABASES.values()})
    has_data = options.data and all((options.data / name).is_dir() for name in folders)
    if _ON_RECORDINGS & set(options.only) and not has_data:
        parser.error(f"pass a data folder that holds {', '.join(folders)}: see docs/accuracy.md")

    # A core whose figures are known is never built.
    warnings.filterwarnings("ignore", message=".* created but never used")
    start_nothing_after(options.minutes)
    for name in options.only:
        print(f"Measuring {name}", flush=True)
        figures = json.dumps(_SECTIONS[name](options.data), indent=1, ensure_ascii=False)
        (page.RESULTS / f"{name}.json").write_text(figures + "\n", "utf-8")
    print(f"Wrote {page.write()}")
