"""What a fit needs to know of a program: its weights, and how to judge a set of them."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

# A frozen dataclass whose fields are all integers.
Weights = Any
# What can be summed over cases, such as hits, false beats and missed beats.
Counts = Mapping[str, float]


@dataclass(frozen=True)
class Range:
    """The values that a weight may take, ends included, and a change that is worth trying."""

    lowest: int
    highest: int
    step: float


@dataclass(frozen=True)
class Case:
    """A labelled recording. Scores are summed over each ``group``, such as a database.

    ``cost`` is the work of one run, in any unit that a problem's cases and constraints share. It
    must not be measured with a clock, since a seed has to give the same fit again.
    """

    name: str
    patient: str
    group: str
    cost: float
    run: Callable[[Weights], Counts]


@dataclass(frozen=True)
class Constraint:
    """A rule that the weights must keep. ``violation`` is 0 if they do, and else how far off.

    One that is made from a recording names its ``patient``, and is left out with that patient.
    """

    name: str
    patient: str | None
    cost: float
    violation: Callable[[Weights], float]


@dataclass(frozen=True, kw_only=True)
class Problem:
    """The fit looks for the least sum of ``loss`` over the cases that breaks no constraint.

    Attributes
    ----------
    shipped, constant, source
        Today's weights, their name in the source, and the file that holds nothing else.
    ranges
        The weights to fit, by name. The others keep their value.
    loss
        From a case's group and counts.
    figures
        What to report, such as F1, from the counts summed over a group.
    penalty
        The loss that a broken constraint adds at first. It rises while the constraint stays broken.
    verify
        Raises ``ValueError`` or ``ArithmeticError`` if the weights cannot go into a ROM.
    solve
        For a convex loss: the best weights without the given patients. Each search starts there.
    """

    shipped: Weights
    constant: str
    source: Path
    ranges: Mapping[str, Range]
    cases: Sequence[Case]
    constraints: Sequence[Constraint]
    loss: Callable[[str, Counts], float]
    figures: Callable[[Counts], Mapping[str, float | None]]
    penalty: float
    verify: Callable[[Weights], None]
    solve: Callable[[Collection[str]], Weights] | None = None
