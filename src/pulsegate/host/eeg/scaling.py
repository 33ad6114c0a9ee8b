"""Chooses the scaler's constants from training data."""

import math

import numpy as np
from numpy.typing import ArrayLike, NDArray

from pulsegate.design.eeg.bands import (
    BANDS,
    GAIN_FRACTION_BITS,
    LEVEL_BITS,
    MAX_FEATURES,
    NO_LEVEL,
    SCALING,
)
from pulsegate.errors import InputError
from pulsegate.model.eeg.scaler import subtract_common_mode

# The features' mean: far from 0, where Canberra distance overweights a difference, and with room
# for outliers on both sides.
_MIDDLE = 192
# The standard deviation of a feature of typical weight.
_SPREAD = 12
# Taking out all of a band's mean over the channels would also take what tells states apart.
_COMMON_SHARE = 1 / 4
# A few windows estimate a feature's class separation only roughly, so its square root is used.
_SEPARATION_POWER = 1 / 2
_SEPARATION_RANGE = (0.01, 4.0)


def fit_constants(levels: ArrayLike, labels: ArrayLike) -> NDArray[np.uint8]:
    """Fit the scaler's centre, common-mode shift and gain for each feature; return their bytes.

    ``levels`` is windows × features, with one of ``labels`` for each window. The centre is the
    feature's mean, and the shift takes out about a quarter of each band's mean over the channels.
    ``NO_LEVEL`` is left out of every statistic; a feature that has no other level gets no gain.
    """
    known, names = np.asarray(levels, np.int64), np.asarray(labels)
    if known.ndim != 2 or not len(known) or names.shape != known.shape[:1]:
        raise InputError("scaling needs at least one window of levels, and a label for each")
    if not 1 <= known.shape[1] <= MAX_FEATURES:
        raise InputError(f"scaling takes 1 to {MAX_FEATURES} features, not {known.shape[1]}")
    if not 0 <= known.min() <= known.max() < 1 << LEVEL_BITS:
        raise InputError(f"levels must be from 0 to {(1 << LEVEL_BITS) - 1}")
    usable = known != NO_LEVEL
    centres = np.rint(_mean(known, usable)).astype(np.int64)
    shift = round(math.log2(math.ceil(known.shape[1] / len(BANDS)) / _COMMON_SHARE))
    residual = subtract_common_mode(np.where(usable, known - centres, 0), shift)

    table = np.zeros(known.shape[1], SCALING)
    table["centre_and_shift"] = centres | shift << LEVEL_BITS
    table["gain"] = np.rint(_gains(residual, usable, names) * (1 << GAIN_FRACTION_BITS)).clip(
        0, 255
    )
    table["middle"] = _MIDDLE
    return table.view(np.uint8)


def _gains(
    residual: NDArray[np.int64], usable: NDArray[np.bool_], names: NDArray[np.generic]
) -> NDArray[np.float64]:
    """Return gains that standardise each feature, then weight it by its class separation.

    Separation is the ratio of the standard deviations between and within classes, which is the
    square root of Fisher's criterion.
    """
    centred = residual - _mean(residual, usable)
    class_means = np.zeros(residual.shape)
    for name in np.unique(names):
        rows = names == name
        class_means[rows] = _mean(centred[rows], usable[rows])
    # Nothing is known of a spread of less than one level.
    spread = np.sqrt(_mean(centred**2, usable)).clip(min=1)
    within = np.sqrt(_mean((centred - class_means) ** 2, usable)).clip(min=1)
    between = np.sqrt(_mean(class_means**2, usable))
    weights = (between / within).clip(*_SEPARATION_RANGE) ** _SEPARATION_POWER
    seen = usable.any(axis=0)
    typical = math.sqrt(np.mean(weights[seen] ** 2)) if seen.any() else 1.0
    return np.where(seen, _SPREAD * weights / typical / spread, 0.0)


def _mean(values: ArrayLike, usable: NDArray[np.bool_]) -> NDArray[np.float64]:
    means: NDArray[np.float64] = np.sum(values, 0, where=usable) / usable.sum(0).clip(min=1)
    return means
