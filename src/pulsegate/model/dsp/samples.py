"""A run of words from a stream of samples."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Values = NDArray[np.int32]
Statuses = NDArray[np.uint8]


class Samples(NamedTuple):
    values: Values
    statuses: Statuses


class Recent:
    """The delay line of a filter, which starts full of zeros."""

    def __init__(self, length: int) -> None:
        self._kept: Values = np.zeros(length, np.int32)

    def joined(self, values: Values) -> Values:
        """``values``, led by the ones that came before."""
        both = np.concatenate((self._kept, values))
        self._kept = both[len(values) :]
        return both
