"""Makes a model of examples: fits the scaling, and keeps as many as the store holds."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pulsegate.design.eeg.bands import LEVEL_BITS, NO_LEVEL, SCALING
from pulsegate.design.eeg.neighbours import (
    DEFAULT_NEIGHBOURS,
    MAX_EXAMPLES,
    MAX_NEIGHBOURS,
    Metric,
    Model,
)
from pulsegate.errors import InputError
from pulsegate.host.eeg.examples import Examples
from pulsegate.host.eeg.features import FeatureColumn, as_levels, fit_columns
from pulsegate.host.eeg.model_file import TrainedModel
from pulsegate.host.eeg.scaling import fit_constants
from pulsegate.model.eeg.scaler import scale


@dataclass(frozen=True)
class Voting:
    """A classifier's k and distance metric. ``neighbours=None`` chooses k from the data."""

    neighbours: int | None = None
    metric: Metric = Metric.CANBERRA

    def __post_init__(self) -> None:
        if self.neighbours is not None and not 1 <= self.neighbours <= MAX_NEIGHBOURS:
            raise InputError(
                f"{self.neighbours} neighbours cannot vote; "
                f"pass --neighbours from 1 to {MAX_NEIGHBOURS}"
            )

    def voters(self, examples: Examples) -> int:
        """Return k: as given, or else the default but at most the mean size of a class.

        If nearly all examples voted, every query would get the same answer.
        """
        share = len(examples.labels) // len(np.unique(examples.labels))
        return self.neighbours or min(DEFAULT_NEIGHBOURS, share)


def fit_model(examples: Examples, voting: Voting) -> TrainedModel:
    """Fit the scaling to ``examples`` alone, and store as many of them as the gateware holds."""
    channels = examples.names
    columns: tuple[FeatureColumn, ...] = ()
    if examples.open_row is None:
        channels, columns = (), fit_columns(examples.names, examples.values)
        levels = as_levels(examples.values, columns)
    else:
        levels = np.nan_to_num(examples.values, nan=NO_LEVEL).astype(np.int64)
    constants = fit_constants(levels, examples.labels).view(SCALING)
    if columns:
        # With no shift nothing is taken for common to a band, which a table's columns do not share.
        constants["centre_and_shift"] %= 1 << LEVEL_BITS
    scaling = constants.tobytes()
    kept = thinned(examples.labels, MAX_EXAMPLES)
    stored = scale(levels[kept], scaling), examples.labels[kept].astype(np.uint8)
    core = Model(*stored, voting.voters(examples), voting.metric, scaling)
    return TrainedModel(core, examples.classes, channels, columns)


def thinned(labels: NDArray[np.int64], max_count: int) -> NDArray[np.intp]:
    """Choose up to ``max_count`` examples: an equal share of each class, evenly spaced within it.

    What a small class leaves of its share goes to the others.
    """
    members = sorted((np.flatnonzero(labels == label) for label in np.unique(labels)), key=len)
    kept = []
    for done, own in enumerate(members):
        count = min(len(own), max_count // (len(members) - done))
        kept.append(own[(2 * np.arange(count) + 1) * len(own) // (2 * count)])
        max_count -= count
    return np.sort(np.concatenate(kept))


def training_notices(examples: Examples, voting: Voting) -> Iterator[str]:
    """Warn if examples must be dropped to fit, or if a class is too small to win a majority."""
    total = len(examples.labels)
    if total > MAX_EXAMPLES:
        yield f"{total:,} examples are thinned evenly by class to the {MAX_EXAMPLES:,} that fit."
    counts = np.bincount(examples.labels)
    voters = voting.voters(examples)
    if 2 * counts.min() <= voters:
        yield (
            f"{examples.classes[counts.argmin()]} has too few examples ({counts.min()}) for a "
            f"majority of {voters} neighbours; record more, or lower --neighbours."
        )


def training_summary(model: TrainedModel, examples: Examples) -> dict[str, Any]:
    """Describe a trained model in a dictionary that can be written as JSON."""
    return {
        "classes": list(model.classes),
        "channels": list(model.channels) or None,
        "columns": [column.name for column in model.columns] or None,
        "neighbours": model.core.neighbours,
        "metric": model.core.metric.name.lower(),
        "examples_found": len(examples.labels),
        "examples_stored": model.example_counts(),
    }
