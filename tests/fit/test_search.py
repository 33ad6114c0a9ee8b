"""The search, on a toy problem."""

from collections import Counter
from dataclasses import replace

import numpy as np
from support.toy_fit import POOR, TRUE, Line

from benchmarks.fit.problem import Constraint, Range
from benchmarks.fit.running import Job, run
from benchmarks.fit.sampling import CaseSampler
from benchmarks.fit.search import TRIALS_A_ROUND, Search, moved


def search(problem, rounds, start=POOR, seed=1, left_out=()):
    return run(problem, Job("test", start, left_out, seed, rounds * TRIALS_A_ROUND))


def test_it_finds_the_integers(toy):
    assert search(toy, 6).best.weights == TRUE


def test_it_keeps_a_start_that_it_cannot_better(toy):
    assert search(toy, 1, TRUE).best.weights == TRUE


def test_it_stays_within_the_ranges(toy):
    problem = replace(toy, ranges=toy.ranges | {"slope": Range(0, 5, 1)})
    assert search(problem, 4).best.weights.slope == 5


def test_a_constraint_wins_though_its_first_penalty_is_too_small(toy):
    limit = Constraint("low", None, 1, lambda line: max(line.slope - 5, 0))
    best = search(replace(toy, constraints=[limit], penalty=30), 10, TRUE).best
    assert (best.weights.slope, best.broken) == (5, ())


def test_a_patient_left_out_is_never_run(toy):
    def fail(line):
        raise AssertionError

    cases = [replace(case, run=fail) if case.patient == "p0" else case for case in toy.cases]
    problem = replace(toy, cases=cases, constraints=[Constraint("theirs", "p0", 1, fail)])
    assert search(problem, 1, left_out=("p0",)).best.weights != POOR


def test_a_search_that_is_taken_up_again_ends_as_an_unbroken_one(toy, monkeypatch):
    def trials_of(rounds, seed=1):
        tried = []
        first = replace(toy.cases[-1], run=lambda line: tried.append(line) or {"errors": 0})
        search(replace(toy, cases=[first, *toy.cases]), rounds, seed=seed)
        return tried[1:]

    unbroken = trials_of(3)
    # The checkpoint is beyond this budget, so the search starts afresh.
    before = trials_of(1)
    assert before + trials_of(3) == unbroken
    assert len(unbroken) > len(before) > 0
    assert trials_of(1, seed=2) != before
    monkeypatch.delattr(Search, "advance")
    assert trials_of(3) == []


def test_a_damaged_checkpoint_is_passed_over(toy, tmp_path):
    first = search(toy, 1)
    (path,) = tmp_path.rglob("search.pickle")
    path.write_bytes(path.read_bytes()[:100])
    assert search(toy, 1).best == first.best


def test_moved_weights_spread_over_the_share(toy):
    problem = replace(toy, shipped=Line(slope=10, offset=-500, unfitted=100))
    lines = [moved(problem, 0.3, seed) for seed in range(200)]
    assert {line.slope for line in lines} == set(range(7, 14))
    assert -650 <= min(line.offset for line in lines) < -640
    assert -360 < max(line.offset for line in lines) <= -350
    assert {line.unfitted for line in lines} == {100}
    assert moved(problem, 0, 1) == problem.shipped


def test_the_sampler_spends_its_runs_where_trials_differ():
    runs = Counter()

    def loss(trial, case):
        runs[case] += 1
        return 100 + (8 - trial) * (case >= 36)

    sampler = CaseSampler(np.ones(40), np.random.default_rng(0))
    sampler.race(loss, 8)
    runs.clear()
    for _ in range(20):
        order, _ = sampler.race(loss, 8)
        assert order == list(range(7, -1, -1))
    assert min(runs[case] for case in range(36, 40)) > 3 * max(runs[case] for case in range(36))
    assert sum(runs[case] for case in range(36)) > 0
    assert runs.total() < 0.2 * 20 * 8 * 40
