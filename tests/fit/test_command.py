"""Folds, the report, and the rule for replacing the shipped weights, on a toy problem."""

import argparse
import json
import runpy
from dataclasses import replace
from functools import partial

import pytest
from support.toy_fit import POOR, TRUE, toy_problem

from benchmarks.fit import command
from benchmarks.fit.patients import deal, patient_of
from benchmarks.fit.problem import Constraint
from benchmarks.fit.report import report_of
from benchmarks.fit.running import Outcome, run
from benchmarks.fit.search import check
from benchmarks.fit.validation import Plan, jobs_of, run_apart

PLAN = Plan(seed=1, move_percent=30, trials=576, folds=2, fold_trials=384)


def fit(problem, folder, plan=PLAN, **options):
    command.fit("toy", lambda: problem, plan, folder / "out", **options)
    return json.loads((folder / "out/fit-toy.json").read_text())


def report_for(problem, *weights):
    """As if the fit to all patients, and then each fold, had found these."""
    jobs = jobs_of(problem, PLAN)
    outcomes = [
        Outcome(job, check(problem, each), 0, 0) for job, each in zip(jobs, weights, strict=True)
    ]
    return report_of(problem, PLAN, outcomes)


def test_records_of_one_person():
    assert patient_of("mitdb/202") == patient_of("mitdb/201") != patient_of("mitdb/200")
    assert patient_of("nstdb/118e06") == patient_of("mitdb/118") != patient_of("nstdb/119e06")
    assert len({patient_of(f"bidmc/bidmc{number:02}") for number in range(1, 54)}) == 46


def test_each_patient_is_in_one_fold_and_each_group_in_all(toy):
    deals = [deal(toy, 2, seed) for seed in range(10)]
    for first, second in deals:
        assert sorted(first + second) == [f"p{number}" for number in range(6)]
        assert len(first) == 3
        assert ("p4" in first) != ("p5" in first)
    assert len({tuple(first) for first, _ in deals}) > 3


def test_better_weights_become_the_source(toy, tmp_path, capsys):
    report = fit(toy, tmp_path)
    assert runpy.run_path(toy.source)["LINE"] == TRUE
    assert report["kept_because"] is None
    assert [each["trials"] for each in report["searches"]] == [576, 384, 384]
    assert len({str(each["start"]) for each in report["searches"]}) == 3
    assert "| far: mean_error | 220.00 |" in capsys.readouterr().out


def test_keep_leaves_the_source(toy, tmp_path):
    assert fit(toy, tmp_path, keep=True)["kept_because"] is None
    assert not toy.source.exists()
    assert runpy.run_path(tmp_path / "out/line.py")["LINE"] == TRUE


def test_without_folds_the_source_stays(toy, tmp_path):
    assert "no patient" in fit(toy, tmp_path, replace(PLAN, folds=0))["kept_because"]
    assert not toy.source.exists()


def test_each_patient_is_scored_by_the_fold_that_left_them_out(toy):
    off = replace(TRUE, offset=TRUE.offset + 1)
    left_out = jobs_of(toy, PLAN)[1].left_out

    def run_as(case):
        return lambda line: {"errors": (line == off) * (case.patient in left_out), "points": 1}

    problem = replace(toy, cases=[replace(case, run=run_as(case)) for case in toy.cases])
    assert report_for(problem, TRUE, off, TRUE)["scores"]["left_out"]["loss"] == 6
    assert report_for(problem, TRUE, TRUE, off)["scores"]["left_out"]["loss"] == 0


def too_large(line):
    raise ValueError("too many words")


@pytest.mark.parametrize(
    ("changes", "weights", "reason"),
    [
        ({}, (TRUE, POOR, POOR), "the folds are no better"),
        ({}, (POOR, TRUE, TRUE), "all patients is no better"),
        ({"constraints": [Constraint("never", None, 1, lambda _: 1)]}, (TRUE,) * 3, "never"),
        ({"verify": too_large}, (TRUE,) * 3, "too many words"),
    ],
)
def test_why_the_shipped_weights_stay(toy, changes, weights, reason):
    assert reason in report_for(replace(toy, **changes), *weights)["kept_because"]


@pytest.mark.slow
def test_other_processes_find_the_same_weights(toy, tmp_path, monkeypatch):
    monkeypatch.setenv("PULSEGATE_CACHE", str(tmp_path / "theirs"))
    jobs = jobs_of(toy, replace(PLAN, trials=96, fold_trials=96))
    apart = run_apart(partial(toy_problem, toy.source), jobs, 2)
    assert [each.best for each in apart] == [run(toy, job).best for job in jobs]


@pytest.mark.parametrize(
    ("arguments", "remedy"),
    [
        ("toy", "set PULSEGATE_DATA"),
        ("toy . --folds 1", "pass --folds 2 to 6"),
        ("toy . --folds 7", "pass --folds 2 to 6"),
        ("toy . --move 101", "from 0 to 100"),
        ("toy . --out file", "another folder"),
        ("ecg_detector nowhere", "docs/accuracy.md"),
    ],
)
def test_bad_arguments(toy, tmp_path, monkeypatch, capsys, arguments, remedy):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("PULSEGATE_DATA", raising=False)
    monkeypatch.setitem(command.PROBLEMS, "toy", lambda data: toy)
    (tmp_path / "file").touch()
    with pytest.raises(SystemExit, match="2"):
        command.main(argparse.ArgumentParser(), arguments.split())
    assert remedy in capsys.readouterr().err.splitlines()[-1]


def test_a_solver_gives_each_search_a_start_that_has_not_seen_its_patients(toy):
    solved = replace(toy, solve=lambda left_out: replace(TRUE, offset=len(left_out)))
    assert [job.start.offset for job in jobs_of(solved, PLAN)] == [0, 3, 3]
