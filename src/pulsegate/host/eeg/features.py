"""Tables of ready-made features, whose columns stand in for the levels of band powers."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from pulsegate.design.eeg.bands import LEVEL_BITS, NO_LEVEL
from pulsegate.design.eeg.neighbours import MAX_FEATURES
from pulsegate.errors import InputError
from pulsegate.recordings.eeg_tables import Table
from pulsegate.recordings.names import listed, words

Values = NDArray[np.float64]

_MIDDLE_LEVEL = 1 << (LEVEL_BITS - 1)
# About the spread of a band's level, with room for 32 standard deviations to either side.
_LEVELS_PER_DEVIATION = 128
_LARGEST_VALUE = 1e100
# Such a column follows the order of recording, and so would give the class deviation.
_METADATA_NAME = re.compile(
    r"|unnamed \d+|(label|class|target|subject|participant|person|user|trial|session|run|video"
    r"|group|fold|window|epoch|segment|sample|row)( (id|no|nr|number|index))?"
    r"|id|index|no|nr|#|(time|timestamps?|start|end|onset)( m?s)?"
)


@dataclass(frozen=True)
class FeatureColumn:
    """A feature, and the offset and scale that turn its values into levels."""

    name: str
    centre: float
    levels_per_unit: float


def fit_columns(names: Sequence[str], values: Values) -> tuple[FeatureColumn, ...]:
    """Standardise each column: its mean goes to mid-scale, its standard deviation to 128 levels."""
    columns = []
    for name, column in zip(names, values.T, strict=True):
        present = column[np.isfinite(column)]
        is_varied = len(present) and np.ptp(present) > 1 / _LARGEST_VALUE
        levels_per_unit = _LEVELS_PER_DEVIATION / float(present.std()) if is_varied else 0.0
        columns.append(
            FeatureColumn(name, float(present.mean()) if is_varied else 0.0, levels_per_unit)
        )
    return tuple(columns)


def as_levels(values: Values, columns: Sequence[FeatureColumn]) -> NDArray[np.int64]:
    """Return rows × features of levels, with ``NO_LEVEL`` where a value is missing."""
    deviation = (values - [c.centre for c in columns]) * [c.levels_per_unit for c in columns]
    levels = np.rint(_MIDDLE_LEVEL + deviation).clip(NO_LEVEL + 1, (1 << LEVEL_BITS) - 1)
    return np.where(np.isnan(levels), NO_LEVEL, levels).astype(np.int64)


def feature_names(table: Table, taken: Collection[int]) -> tuple[list[str], list[str]]:
    """Return the names of the columns that hold features, and of the others not ``taken``."""
    chosen: list[str] = []
    others: list[str] = []
    for position, name in enumerate(table.names):
        if position not in taken:
            is_feature = table.is_numeric(position) and not _METADATA_NAME.fullmatch(words(name))
            (chosen if is_feature else others).append(name or f"column {position + 1}")
    if not chosen:
        raise InputError(
            f"{table.file}: has neither a column 'file' nor columns of features, only "
            f"{listed(table.names)}; name the column of recordings 'file'"
        )
    return chosen, others


def feature_values(table: Table, names: Sequence[str]) -> Values:
    """Return rows × features, matched by name, with NaN for an empty cell."""
    if len(names) > MAX_FEATURES:
        raise InputError(
            f"{table.file}: has {len(names)} features and a model holds {MAX_FEATURES}; "
            "delete some, or choose with --channels"
        )
    positions = [table.find(name) for name in names]
    if missing := [name for name, found in zip(names, positions, strict=True) if found is None]:
        raise InputError(
            f"{table.file}: has no column {listed(missing)}; it has {listed(table.names)}; "
            "give the features the same names throughout"
        )
    if len(set(positions)) < len(positions):
        raise InputError("--channels names a column twice; name each once")
    values = np.column_stack([table.numbers(found) for found in positions if found is not None])
    return np.asarray(values.clip(-_LARGEST_VALUE, _LARGEST_VALUE))
