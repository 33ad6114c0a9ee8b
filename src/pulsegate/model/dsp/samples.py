"""Chunks of a sample stream, and the delay line that carries a filter from one to the next.

A twin's ``process`` takes the next chunk and keeps its state, so the output does not depend on how
the stream is cut up.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Values = NDArray[np.int32]
Statuses = NDArray[np.uint8]


class Samples(NamedTuple):
    """Consecutive samples, and the ``Status`` of each: 0 if it is present."""

    values: Values
    statuses: Statuses


class DelayLine:
    """The delay line of a filter, which starts full of zeros."""

    def __init__(self, length: int) -> None:
        self._kept: Values = np.zeros(length, np.int32)

    def joined(self, values: Values) -> Values:
        """Return ``values`` after the ``length`` samples before them, and keep the newest."""
        both = np.concatenate((self._kept, values))
        self._kept = both[len(values) :]
        return both
