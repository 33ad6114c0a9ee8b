"""IEEE 754 single precision, and second-order sections in it."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from pulsegate.design.streams.payloads import Field

FLOAT_LAYOUT = (Field("value", 32, signed=False),)
QUIET_NAN = 0x7FC00000


def coefficients(sections: ArrayLike) -> NDArray[np.float32]:
    """A row of ``b0, b1, b2, -a1, -a2`` for each of SciPy's second-order sections."""
    given = np.asarray(sections, np.float64)
    if given.ndim != 2 or given.shape[1] != 6 or not len(given):
        raise ValueError(
            f"sections must be rows of 6 numbers, as from output='sos', not of shape {given.shape}"
        )
    if not np.all(np.abs(given) <= np.finfo(np.float32).max) or np.any(given[:, 3] != 1):
        raise ValueError("sections must be finite in float32, and each must have a0 = 1")
    rows = np.column_stack((given[:, :3], -given[:, 4:])).astype(np.float32)
    if np.any((given[:, [0, 1, 2, 4, 5]] != 0) & (np.abs(rows) < np.finfo(np.float32).tiny)):
        raise ValueError("a coefficient is too small for float32: share the gain among sections")
    return rows
