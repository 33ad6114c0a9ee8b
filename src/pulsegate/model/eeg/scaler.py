"""The twin of the scaler."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from pulsegate.design.eeg.bands import BANDS, GAIN_FRACTION_BITS, LEVEL_BITS, NO_LEVEL, SCALING


def scale(levels: ArrayLike, constants: bytes | NDArray[np.uint8]) -> NDArray[np.uint8]:
    """Turn log band powers into 8-bit features: centre, reduce the common mode, scale and clip.

    ``levels`` is windows × features, and ``constants`` has the four bytes of ``SCALING`` for each
    feature. ``NO_LEVEL`` gives the feature's ``middle``.
    """
    known = np.asarray(levels, np.int64)
    if len(constants) != known.shape[-1] * SCALING.itemsize:
        raise ValueError(
            f"{known.shape[-1]} features need {known.shape[-1] * SCALING.itemsize} bytes of "
            f"constants, not {len(constants)}"
        )
    table = np.frombuffer(bytes(constants), SCALING)
    shift, centre = np.divmod(table["centre_and_shift"].astype(np.int64), 1 << LEVEL_BITS)
    deviation = np.where(known == NO_LEVEL, 0, known - centre)
    residual = np.where(known == NO_LEVEL, 0, subtract_common_mode(deviation, shift))
    scaled = (residual * table["gain"] + (1 << GAIN_FRACTION_BITS - 1)) >> GAIN_FRACTION_BITS
    values: NDArray[np.uint8] = (table["middle"] - scaled).clip(0, 255).astype(np.uint8)
    return values


def subtract_common_mode(
    deviation: NDArray[np.int64], shift: NDArray[np.int64] | int
) -> NDArray[np.int64]:
    """Subtract from each feature its band's sum over all channels, divided by ``2**shift``.

    A ``shift`` of 0 subtracts nothing.
    """
    band = np.arange(deviation.shape[-1]) % len(BANDS)
    sums = deviation @ (band[:, np.newaxis] == np.arange(len(BANDS)))
    return deviation - np.where(shift, sums[..., band] >> shift, 0)
