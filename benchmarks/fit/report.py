"""Scores the outcome of a fit, and says whether its weights should replace the shipped ones."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import asdict
from typing import Any

from benchmarks.fit.problem import Problem, Weights
from benchmarks.fit.running import Outcome
from benchmarks.fit.search import check
from benchmarks.fit.validation import Plan

Report = dict[str, Any]

_COLUMNS = {
    "shipped": "Shipped, in-sample",
    "start": "Start",
    "fitted": "Fitted, in-sample",
    "left_out_start": "Folds' starts",
    "left_out": "Cross-validated",
}


def report_of(problem: Problem, plan: Plan, outcomes: Sequence[Outcome]) -> Report:
    """Ready for JSON. In ``left_out``, each patient is scored by the fold that left them out."""
    whole, *folds = outcomes
    scores = {
        "shipped": _score(problem, lambda _: problem.shipped),
        "start": _score(problem, lambda _: whole.job.start),
        "fitted": _score(problem, lambda _: whole.best.weights),
    }
    if folds:
        fold_of = {patient: fold for fold in folds for patient in fold.job.left_out}
        scores["left_out_start"] = _score(problem, lambda name: fold_of[name].job.start)
        scores["left_out"] = _score(problem, lambda name: fold_of[name].best.weights)
    return {
        "version": 1,
        "plan": asdict(plan),
        "constraints": len(problem.constraints),
        "scores": scores,
        "kept_because": _objection(problem, whole, scores),
        "searches": [_search(problem, outcome) for outcome in outcomes],
    }


def table_of(report: Report) -> str:
    """A Markdown table with a row for each figure of each group."""
    scores = report["scores"]
    rows = [["Data", *map(_COLUMNS.get, scores)], ["---", *["--:"] * len(scores)]]
    for group, shipped in scores["shipped"]["groups"].items():
        for figure in shipped["figures"]:
            values = (each["groups"][group]["figures"][figure] for each in scores.values())
            rows.append([f"{group}: {figure}", *map(_cell, values)])
    rows.append(["Loss", *(f"{each['loss']:.0f}" for each in scores.values())])
    return "\n".join(f"| {' | '.join(row)} |" for row in rows)


def _cell(value: float | None) -> str:
    return "" if value is None else f"{value:.2f}"


def _score(problem: Problem, weights_for: Callable[[str], Weights]) -> dict[str, Any]:
    sums: dict[str, Counter[str]] = {}
    loss = 0.0
    for case in problem.cases:
        counts = case.run(weights_for(case.patient))
        sums.setdefault(case.group, Counter()).update(counts)
        loss += problem.loss(case.group, counts)
    groups = {
        group: {"counts": dict(counts), "figures": problem.figures(counts)}
        for group, counts in sums.items()
    }
    return {"loss": round(loss, 3), "groups": groups}


def _search(problem: Problem, outcome: Outcome) -> dict[str, Any]:
    return {
        "name": outcome.job.name,
        "left_out": list(outcome.job.left_out),
        "trials": outcome.trials,
        "cpu_s": round(outcome.cpu_s),
        "broken_at_start": len(check(problem, outcome.job.start).broken),
        "broken": list(outcome.best.broken),
        "start": vars(outcome.job.start),
        "weights": vars(outcome.best.weights),
    }


def _objection(problem: Problem, whole: Outcome, scores: dict[str, Any]) -> str | None:
    """Why the shipped weights stay, or ``None`` if the fitted ones are to replace them."""
    if whole.best.broken:
        return f"the fitted weights break constraints: {'; '.join(whole.best.broken)}"
    try:
        problem.verify(whole.best.weights)
    except (ValueError, ArithmeticError) as error:
        return f"the fitted weights do not suit a sequencer: {error}"
    if "left_out" not in scores:
        return "no patient was left out"
    if scores["left_out"]["loss"] >= scores["shipped"]["loss"]:
        return "the folds are no better than they are, on the patients left out"
    if scores["fitted"]["loss"] >= scores["shipped"]["loss"]:
        return "the fit to all patients is no better than they are"
    return None
