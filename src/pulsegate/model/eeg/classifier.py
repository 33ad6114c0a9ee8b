"""Twin of the nearest-neighbour classifier."""

import numpy as np
from numpy.typing import NDArray

from pulsegate.design.eeg.neighbours import CLASSES, Model, Verdict, weights
from pulsegate.design.streams.records import Records, to_records


def distances(
    model: Model, query: NDArray[np.uint8], usable: NDArray[np.bool_]
) -> NDArray[np.int64]:
    """Return the distance, by the model's metric, from ``query`` to each stored example.

    Only the usable features count. The scale is the gateware's, which fits ``DISTANCE_BITS``.
    """
    examples, wanted = model.examples[:, usable].astype(np.int16), query[usable].astype(np.int16)
    terms = np.abs(examples - wanted) * weights(model.metric)[examples + wanted]
    total: NDArray[np.int64] = terms.sum(axis=1)
    return total >> model.features.bit_length()


def nearest(model: Model, query: NDArray[np.uint8], usable: NDArray[np.bool_]) -> NDArray[np.intp]:
    """Return the indices of the examples that vote, nearest first; in a tie, the earlier first."""
    return np.argsort(distances(model, query, usable), kind="stable")[: model.voters]


class Classifier:
    """A k-nearest-neighbour classifier: the examples of ``model`` nearest to a query vote on it.

    A verdict is all 0 if there is no model, if the query has another number of features, or if
    fewer than half of them are usable.
    """

    def __init__(self, model: Model | None) -> None:
        self._model = model

    def process(
        self, features: NDArray[np.uint8], usable: NDArray[np.bool_] | None = None
    ) -> Records:
        """A :class:`Verdict` record for each row of ``features``."""
        flags = np.ones(features.shape, bool) if usable is None else usable.astype(bool)
        verdicts = np.zeros((len(features), len(Verdict.layout())), np.int64)
        model = self._model
        if model is None or features.shape[1] != model.features:
            return to_records(verdicts, Verdict)
        for row in np.flatnonzero(2 * flags.sum(axis=1) >= model.features):
            labels = model.labels[nearest(model, features[row], flags[row])]
            votes = np.bincount(labels.astype(np.intp), minlength=CLASSES)
            verdicts[row] = np.r_[1, votes.argmax(), votes]
        return to_records(verdicts, Verdict)
