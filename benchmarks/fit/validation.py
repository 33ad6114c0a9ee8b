"""A fit to all patients, and one for each fold, which is scored on the patients left out of it."""

from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from multiprocessing import get_context

from benchmarks.fit.patients import deal
from benchmarks.fit.problem import Problem
from benchmarks.fit.running import Job, Outcome, run
from benchmarks.fit.search import moved


@dataclass(frozen=True)
class Plan:
    """``move_percent`` is the most by which a start differs from the shipped weights."""

    seed: int
    move_percent: float
    trials: int
    folds: int
    fold_trials: int


def jobs_of(problem: Problem, plan: Plan) -> list[Job]:
    """The fit to all patients comes first. No job starts from another's result, or its start."""
    jobs = []
    for number, left_out in enumerate([[], *deal(problem, plan.folds, plan.seed)]):
        seed = 1000 * plan.seed + 2 * number
        if problem.solve:
            start = problem.solve(left_out)
        else:
            start = moved(problem, plan.move_percent / 100, seed)
        name, trials = (f"fold {number}", plan.fold_trials) if number else ("all", plan.trials)
        jobs.append(Job(name, start, tuple(left_out), seed + 1, trials))
    return jobs


def run_apart(load: Callable[[], Problem], jobs: list[Job], processes: int) -> list[Outcome]:
    """Run jobs side by side. Each process loads the problem for itself."""
    with ProcessPoolExecutor(processes, get_context("spawn"), _load, (load,)) as pool:
        return list(pool.map(_run_loaded, jobs))


_loaded: list[Problem] = []


def _load(load: Callable[[], Problem]) -> None:
    _loaded.append(load())


def _run_loaded(job: Job) -> Outcome:
    return run(_loaded[0], job)
