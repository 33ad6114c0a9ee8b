"""The twin of the scaler."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from pulsegate.design.eeg.bands import BANDS, GAIN_FRACTION_BITS, LEVEL_BITS, NO_LEVEL, SCALING


def scale(levels: ArrayLike, constants: bytes | NDArray[np.uint8]) -> NDArray[np.uint8]:
    """``levels`` is windows × features, and ``constants`` has four bytes for each feature."""
    known = np.asarray(levels, np.int64)
    if len(constants) != known.shape[-1] * SCALING.itemsize:
        raise ValueError(
            f"{known.shape[-1]} features need {known.shape[-1] * SCALING.itemsize} bytes of "
            f"constants, not {len(constants)}"
        )
    table = np.frombuffer(bytes(constants), SCALING)
    shift, centre = np.divmod(table["centre_and_shift"].astype(np.int64), 1 << LEVEL_BITS)
    away = np.where(known == NO_LEVEL, 0, known - centre)
    own = np.where(known == NO_LEVEL, 0, less_common(away, shift))
    scaled = (own * table["gain"] + (1 << GAIN_FRACTION_BITS - 1)) >> GAIN_FRACTION_BITS
    values: NDArray[np.uint8] = (table["middle"] - scaled).clip(0, 255).astype(np.uint8)
    return values


def less_common(away: NDArray[np.int64], shift: NDArray[np.int64] | int) -> NDArray[np.int64]:
    """Take from each feature a share of what all channels have in its band."""
    band = np.arange(away.shape[-1]) % len(BANDS)
    sums = away @ (band[:, np.newaxis] == np.arange(len(BANDS)))
    return away - np.where(shift, sums[..., band] >> shift, 0)
