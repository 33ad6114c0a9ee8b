"""Twin of the nearest-neighbour classifier."""

import numpy as np
from numpy.typing import NDArray

from pulsegate.design.eeg.neighbours import CLASSES, Model, Verdict, weights


def distances(
    model: Model, query: NDArray[np.uint8], usable: NDArray[np.bool_]
) -> NDArray[np.int64]:
    """From ``query`` to each example, over the usable features."""
    examples, wanted = model.examples[:, usable].astype(np.int16), query[usable].astype(np.int16)
    terms = np.abs(examples - wanted) * weights(model.metric)[examples + wanted]
    total: NDArray[np.int64] = terms.sum(axis=1)
    return total >> model.features.bit_length()


def nearest(model: Model, query: NDArray[np.uint8], usable: NDArray[np.bool_]) -> NDArray[np.intp]:
    """The examples that vote, nearest first. Of two that are as near, the earlier is first."""
    return np.argsort(distances(model, query, usable), kind="stable")[: model.voters]


class Classifier:
    def __init__(self, model: Model | None) -> None:
        self._model = model

    def process(
        self, features: NDArray[np.uint8], usable: NDArray[np.bool_] | None = None
    ) -> NDArray[np.int64]:
        """A row of :class:`Verdict` fields for each row of ``features``."""
        flags = np.ones(features.shape, bool) if usable is None else usable.astype(bool)
        verdicts = np.zeros((len(features), len(Verdict.layout())), np.int64)
        model = self._model
        if model is None or features.shape[1] != model.features:
            return verdicts
        for row in np.flatnonzero(2 * flags.sum(axis=1) >= model.features):
            labels = model.labels[nearest(model, features[row], flags[row])]
            votes = np.bincount(labels.astype(np.intp), minlength=CLASSES)
            verdicts[row] = np.r_[1, votes.argmax(), votes]
        return verdicts
