"""What the twins of the two band-passes share."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pulsegate.model.dsp.samples import Samples, Statuses, Values


class Filtered(NamedTuple):
    """A band-pass's output, with the status and the input value that belong to each sample."""

    values: Values
    statuses: Statuses
    unfiltered: Values


def joined(earlier: Samples, later: Samples) -> Samples:
    return Samples(
        np.concatenate((earlier.values, later.values)),
        np.concatenate((earlier.statuses, later.statuses)),
    )


def changes(samples: Samples) -> NDArray[np.int64]:
    """Return the first differences; 0 beside an absent sample, so that a gap makes no step."""
    is_known = (samples.statuses[1:] | samples.statuses[:-1]) == 0
    return np.where(is_known, np.diff(samples.values.astype(np.int64)), 0)


def saturated(values: NDArray[np.int64] | NDArray[np.float64], bits: int) -> Values:
    """Clip to the range of a signed word of ``bits`` bits."""
    limit = 1 << (bits - 1)
    return values.clip(-limit, limit - 1).astype(np.int32)
