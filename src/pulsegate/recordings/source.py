"""One channel of a recording, read a piece at a time."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray


@dataclass(frozen=True)
class Source:
    """The channel chosen from a file, with what was worked out about it.

    Each call of ``chunks`` reads the channel again from its start, in pieces of bounded size:
    evenly spaced samples with NaN where one is missing or, for ``"rr"``, intervals in ms.
    ``notices`` tell the user what was chosen or passed over, a line each.
    """

    file: str | None
    channel: str | None
    signal: str
    rate_hz: float | None
    chunks: Callable[[], Iterator[NDArray[np.float64]]]
    unit: str | None = None
    notices: tuple[str, ...] = ()
