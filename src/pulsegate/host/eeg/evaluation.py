"""Measures accuracy by leave-one-group-out cross-validation.

The group that is left out has no part in the scaling constants or in the stored examples.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pulsegate.design.signals import Engine
from pulsegate.errors import InputError
from pulsegate.host.eeg.examples import Examples
from pulsegate.host.eeg.features import as_levels
from pulsegate.host.eeg.labels import Labels
from pulsegate.host.eeg.playing import NO_CLASS, classify_levels, play
from pulsegate.host.eeg.training import Voting, fit_model
from pulsegate.recordings.names import listed


@dataclass(frozen=True, eq=False)
class Score:
    """A confusion matrix: counts of examples by true class (row) and predicted class (column)."""

    confusion: NDArray[np.int64]

    @property
    def count(self) -> int:
        return int(self.confusion.sum())

    @property
    def accuracy_percent(self) -> float:
        return 100 * int(self.confusion.trace()) / self.count

    @property
    def chance_percent(self) -> float:
        """What always naming the largest class would score."""
        return 100 * int(self.confusion.sum(axis=1).max()) / self.count

    def to_dict(self) -> dict[str, Any]:
        return {
            "accuracy_percent": round(self.accuracy_percent, 2),
            "chance_percent": round(self.chance_percent, 2),
            "examples": self.count,
            "confusion": self.confusion.tolist(),
        }


@dataclass(frozen=True)
class Evaluation:
    """The cross-validated score over all examples and, if people were named, for each person."""

    total: Score
    people: dict[str, Score] | None
    notices: tuple[str, ...]

    def to_dict(self) -> dict[str, Any]:
        people = {name: score.to_dict() for name, score in (self.people or {}).items()}
        return self.total.to_dict() | {"per": people or None}


def evaluate(
    examples: Examples, labels: Labels, voting: Voting, *, engine: Engine = Engine.MODEL
) -> Evaluation:
    """Classify each group with a model trained on the other groups, and score the results.

    If ``labels`` names people, each model is trained on one person's groups alone.
    """
    groups = np.array(labels.groups)[examples.rows]
    people = np.array(labels.people or [""] * len(labels.labels))[examples.rows]
    scores: dict[str, Score] = {}
    alone: list[str] = []
    unseen: set[int] = set()
    for person in dict.fromkeys(people.tolist()):
        is_own = people == person
        if len(own_groups := np.unique(groups[is_own])) < 2:
            alone.append(person)
            continue
        confusion = np.zeros((len(examples.classes),) * 2, np.int64)
        for group in own_groups:
            training = examples.only(is_own & (groups != group))
            left_out = examples.only(is_own & (groups == group))
            unseen.update(np.setdiff1d(left_out.labels, training.labels).tolist())
            np.add.at(confusion, (left_out.labels, _predict(training, left_out, voting, engine)), 1)
        scores[person] = Score(confusion)
    if not scores:
        whose = " for each of --per" if labels.people else ""
        raise InputError(
            f"--group has one value{whose}, so leaving it out leaves nothing to train on; "
            "name a column with two or more, such as the trial"
        )
    notices = [f"Not measured, having only one group: {listed(alone)}."] if alone else []
    if unseen:
        names = listed([examples.classes[number] for number in sorted(unseen)])
        notices.append(f"Leaving out a group left no example of {names}; those count as wrong.")
    total = Score(np.sum([score.confusion for score in scores.values()], axis=0))
    return Evaluation(total, scores if labels.people else None, tuple(notices))


def _predict(
    training: Examples, left_out: Examples, voting: Voting, engine: Engine
) -> NDArray[np.int64]:
    """Train on ``training``, and classify ``left_out`` exactly as ``eeg classify`` would.

    Recordings are therefore run again from their samples.
    """
    model = fit_model(training, voting)
    if left_out.open_row is None:
        levels = as_levels(left_out.values, model.columns)
        return classify_levels(levels, model.core, engine=engine).winners
    sources = map(left_out.open_row, np.unique(left_out.rows).tolist())
    played = (play(source, model.core, engine=engine) for source in sources)
    winners = np.concatenate([each.verdicts.winners for each in played])
    return np.asarray(winners[winners != NO_CLASS])
