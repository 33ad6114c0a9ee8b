"""Takes one search to the end of its budget, and keeps a checkpoint on the way."""

import pickle
import sys
import time
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import cma

from benchmarks.fit import sampling, search
from benchmarks.fit.patients import without
from benchmarks.fit.problem import Problem, Weights
from benchmarks.fit.search import Checked, Search, check
from pulsegate.toolchain.cache import cache_folder


@dataclass(frozen=True)
class Job:
    """One search, on all patients but those ``left_out``."""

    name: str
    start: Weights
    left_out: tuple[str, ...]
    seed: int
    trials: int


@dataclass(frozen=True)
class Outcome:
    """``best`` is judged on the patients that the job fitted to."""

    job: Job
    best: Checked
    trials: int
    cpu_s: float


def run(problem: Problem, job: Job) -> Outcome:
    """The same job gives the same weights, however often it was interrupted."""
    problem = without(problem, job.left_out)
    start = check(problem, job.start)
    path = _checkpoint(problem, start, job.seed)
    state, cpu_s = Search(problem, start, job.seed), 0.0
    # A checkpoint that cannot be read only costs time.
    with suppress(OSError, EOFError, pickle.UnpicklingError):
        saved, saved_cpu_s = pickle.loads(path.read_bytes())
        if saved.trials < job.trials + search.TRIALS_A_ROUND:
            state, cpu_s = saved, saved_cpu_s
    since_s = time.process_time()
    while state.trials < job.trials:
        state.advance(problem)
        cpu_s, since_s = cpu_s + time.process_time() - since_s, time.process_time()
        draft = path.with_suffix(f".{time.time_ns()}")
        draft.write_bytes(pickle.dumps((state, cpu_s)))
        draft.replace(path)
        print(
            f"{job.name}: {state.trials} of {job.trials} trials, {cpu_s:.0f} s, "
            f"loss {state.best.loss:.1f}, {len(state.best.broken)} constraints broken",
            file=sys.stderr,
            flush=True,
        )
    return Outcome(job, state.best, state.trials, cpu_s)


def _checkpoint(problem: Problem, start: Checked, seed: int) -> Path:
    """A change of the program, the data or the loss shows in the start's loss."""
    names = [each.name for each in (*problem.cases, *problem.constraints)]
    method = [Path(str(module.__file__)).read_text("utf-8") for module in (search, sampling)]
    subject = repr((start, seed, names, problem.ranges, problem.penalty, cma.__version__))
    return cache_folder("fit", subject, *method) / "search.pickle"
