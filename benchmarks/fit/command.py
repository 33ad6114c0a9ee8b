"""``python -m benchmarks fit``: fits a program's weights, and writes them if they are better."""

import argparse
import json
import os
from collections.abc import Callable
from functools import partial
from pathlib import Path

from benchmarks.fit.catalogue import PROBLEMS, TRAINED
from benchmarks.fit.problem import Problem
from benchmarks.fit.report import report_of, table_of
from benchmarks.fit.running import run
from benchmarks.fit.source import source_of
from benchmarks.fit.validation import Plan, jobs_of, run_apart
from pulsegate.errors import InputError


def main(parser: argparse.ArgumentParser, arguments: list[str]) -> None:
    add = parser.add_argument
    add("program", choices=[*PROBLEMS, *TRAINED])
    add("data", type=Path, nargs="?", help="the data folder; by default, PULSEGATE_DATA")
    add("--seed", type=_within(0, 10**9), default=1)
    add("--move", type=_within(0, 100), default=0, help="start up to this many %% off, at random")
    add("--trials", type=_within(0, 10**9), default=5760, help="for the fit to all patients")
    add("--folds", type=_within(0, 499), default=3, help="0 for no cross-validation")
    add("--fold-trials", type=_within(0, 10**9), help="for each fold; by default, as --trials")
    add("--jobs", type=_within(1, 500), default=1, help="how many searches run side by side")
    add("--out", type=Path, default=Path("build/fit"), help="the folder for the results")
    add("--keep", action="store_true", help="leave the shipped weights, even for better ones")
    options = parser.parse_args(arguments)
    data = options.data or os.environ.get("PULSEGATE_DATA")
    if not data:
        parser.error("name the data folder, or set PULSEGATE_DATA")
    fold_trials = options.trials if options.fold_trials is None else options.fold_trials
    plan = Plan(options.seed, options.move, options.trials, options.folds, fold_trials)
    try:
        if options.program in TRAINED:
            _make_folder(options.out)
            TRAINED[options.program](Path(data), plan, options.out, options.keep)
            return
        load = partial(PROBLEMS[options.program], Path(data))
        fit(options.program, load, plan, options.out, processes=options.jobs, keep=options.keep)
    except InputError as error:
        parser.exit(2, f"{error}\n")
    except KeyboardInterrupt:
        parser.exit(130, "Stopped. The same command goes on from the last checkpoint.\n")


def fit(
    program: str,
    load: Callable[[], Problem],
    plan: Plan,
    out: Path,
    *,
    processes: int = 1,
    keep: bool = False,
) -> None:
    """Write the report and the fitted weights into ``out``, and better weights into the source."""
    _make_folder(out)
    problem = load()
    jobs = jobs_of(problem, plan)
    if processes > 1:
        outcomes = run_apart(load, jobs, processes)
    else:
        outcomes = [run(problem, job) for job in jobs]
    report = report_of(problem, plan, outcomes)
    source = source_of(program, problem.constant, outcomes[0].best.weights)
    (out / f"fit-{program}.json").write_text(json.dumps(report, indent=1) + "\n", "utf-8")
    (out / problem.source.name).write_text(source, "utf-8", newline="\n")
    print(table_of(report))
    print(f"The report and the fitted weights are in {out}.")
    if report["kept_because"]:
        print(f"The shipped weights stay: {report['kept_because']}.")
    elif keep:
        print("The fitted weights are better. Without --keep, they would replace the shipped ones.")
    else:
        problem.source.write_text(source, "utf-8", newline="\n")
        print(f"The fitted weights are better, and are now in {problem.source}.")


def _make_folder(out: Path) -> None:
    try:
        out.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{out}: {error.strerror}; pass another folder as --out") from None


def _within(lowest: int, highest: int) -> Callable[[str], int]:
    def whole_number(text: str) -> int:
        if not lowest <= int(text) <= highest:
            raise argparse.ArgumentTypeError(f"{text} is not from {lowest} to {highest}")
        return int(text)

    return whole_number
