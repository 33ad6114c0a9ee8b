"""Which records are of one person, and folds that keep each person on one side."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np

from benchmarks.fit.problem import Problem
from pulsegate.errors import InputError

_SAME_PERSON = (
    ("mitdb/201", "mitdb/202"),
    ("bidmc/bidmc06", "bidmc/bidmc07", "bidmc/bidmc08", "bidmc/bidmc09"),
    ("bidmc/bidmc20", "bidmc/bidmc21", "bidmc/bidmc22", "bidmc/bidmc23"),
    ("bidmc/bidmc38", "bidmc/bidmc39"),
)


def patient_of(record: str) -> str:
    """The first record of the same person. Both are spelt as ``mitdb/100``."""
    database, _, name = record.partition("/")
    if database == "nstdb":
        # 118e06 is mitdb's 118 with noise.
        record = f"mitdb/{name.partition('e')[0]}"
    return next((records[0] for records in _SAME_PERSON if record in records), record)


def deal(problem: Problem, count: int, seed: int) -> list[list[str]]:
    """Deal the patients at random into ``count`` folds, each group's as evenly as can be."""
    groups: dict[str, set[str]] = {}
    for case in problem.cases:
        groups.setdefault(case.patient, set()).add(case.group)
    if count == 1 or not 0 <= count <= len(groups):
        raise InputError(
            f"{len(groups)} patients make no {count} folds: pass --folds 2 to {len(groups)}, or 0"
        )
    shuffled = np.random.default_rng(seed).permutation(sorted(groups)).tolist()
    shuffled.sort(key=lambda patient: sorted(groups[patient]))
    return [sorted(shuffled[first::count]) for first in range(count)]


def without(problem: Problem, patients: Collection[str]) -> Problem:
    return replace(
        problem,
        cases=[each for each in problem.cases if each.patient not in patients],
        constraints=[each for each in problem.constraints if each.patient not in patients],
    )
