"""A fit problem with a known answer: three weights, and patients who each want nearly the same."""

from dataclasses import dataclass
from functools import partial

from benchmarks.fit.problem import Case, Constraint, Problem, Range


@dataclass(frozen=True, kw_only=True)
class Line:
    slope: int
    offset: int
    unfitted: int


TRUE = Line(slope=7, offset=-300, unfitted=5)
POOR = Line(slope=3, offset=-200, unfitted=5)


def errors(x, line):
    return {"errors": abs((line.slope - TRUE.slope) * x + line.offset - TRUE.offset), "points": 1}


def toy_problem(source, shipped=POOR, **changes):
    """Each of six patients has two cases, and the last two patients are a group of their own."""
    cases = [
        Case(f"{x}", f"p{number // 2}", "near" if number < 8 else "far", 1, partial(errors, x))
        for number, x in enumerate([-20, 20, -30, 30, -10, 10, -5, 5, -50, 50, -60, 60])
    ]
    fields = {
        "shipped": shipped,
        "constant": "LINE",
        "source": source,
        "ranges": {"slope": Range(0, 15, 1), "offset": Range(-1000, 1000, 50)},
        "cases": cases,
        "constraints": [Constraint("rising", "p0", 1, lambda line: max(1 - line.slope, 0))],
        "loss": lambda group, counts: counts["errors"],
        "figures": lambda counts: {"mean_error": counts["errors"] / counts["points"]},
        "penalty": 1,
        "verify": lambda line: None,
    }
    return Problem(**fields | changes)
