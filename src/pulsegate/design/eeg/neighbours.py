"""The k-nearest-neighbour classifier's limits, stream words, distances and memory map."""

from dataclasses import dataclass
from enum import IntEnum
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pulsegate.design.eeg.bands import CONSTANT_BYTES_PER_FEATURE
from pulsegate.design.eeg.bands import MAX_FEATURES as MAX_FEATURES
from pulsegate.design.streams.payloads import Payload, bit_field
from pulsegate.errors import InputError

MAX_EXAMPLES = 1024
MAX_NEIGHBOURS = 63
DEFAULT_NEIGHBOURS = 21
LABEL_BITS = 3
CLASSES = 1 << LABEL_BITS
VOTE_BITS = MAX_NEIGHBOURS.bit_length()
WINDOW_BITS = 32

# A distance is the sum of |a - b| × weight[a + b] over the features, shifted right by the bit
# length of their count. So it fills its word whether there are few features or many.
DISTANCE_BITS = 18
# More than any distance.
DISTANCE_FULL_SCALE = (1 << DISTANCE_BITS) - 1
_SUMS = 512

ADDRESS_BITS = 18
# Feature f of example e lies at f × MAX_EXAMPLES + e, from address 0. The rest lies in pages.
PAGE_BYTES = 0x1000
LABELS_ADDRESS = 0x30000
SCALING_ADDRESS = 0x31000
HEADER_ADDRESS = 0x32000
# Written to ``Header.READY`` last. A write to any other address withdraws it.
MAP_VERSION = 1


class Header(IntEnum):
    """The address of each byte of the header."""

    READY = HEADER_ADDRESS
    EXAMPLES_LOW = HEADER_ADDRESS + 1
    EXAMPLES_HIGH = HEADER_ADDRESS + 2
    FEATURES = HEADER_ADDRESS + 3
    NEIGHBOURS = HEADER_ADDRESS + 4
    METRIC = HEADER_ADDRESS + 5


class Metric(IntEnum):
    """The distance between two rows of features, ``a`` and ``b``.

    Canberra distance is the sum of ``|a - b| / (a + b)``, and Manhattan distance that of
    ``|a - b|``.
    """

    CANBERRA = 0
    MANHATTAN = 1


@dataclass
class ModelByte(Payload):
    """One write to the model's memory."""

    address: int = bit_field(ADDRESS_BITS)
    byte: int = bit_field(8)


@dataclass
class Verdict(Payload):
    """The result of a vote: the winning class (the lowest in a tie) and each class's votes.

    Every field is 0 if there is no model, if the count of features is not the model's, or if fewer
    than half of them are usable.
    """

    valid: int = bit_field(1)
    label: int = bit_field(LABEL_BITS)
    votes_0: int = bit_field(VOTE_BITS)
    votes_1: int = bit_field(VOTE_BITS)
    votes_2: int = bit_field(VOTE_BITS)
    votes_3: int = bit_field(VOTE_BITS)
    votes_4: int = bit_field(VOTE_BITS)
    votes_5: int = bit_field(VOTE_BITS)
    votes_6: int = bit_field(VOTE_BITS)
    votes_7: int = bit_field(VOTE_BITS)


@dataclass
class WindowVerdict(Verdict):
    """A :class:`Verdict`, then the number of its window, from 0 at reset."""

    window: int = bit_field(WINDOW_BITS)


class EegReadings(NamedTuple):
    """What came out of a monitor: a record for each BandLevel and :class:`WindowVerdict`."""

    bands: NDArray[np.void]
    verdicts: NDArray[np.void]


@dataclass(frozen=True, eq=False)
class Model:
    """All that is loaded into a classifier or a monitor.

    ``examples`` has a row of 8-bit features for each of ``labels``. ``scaling`` is the image of the
    scaler's memory, which only a monitor needs.
    """

    examples: NDArray[np.uint8]
    labels: NDArray[np.uint8]
    neighbours: int = DEFAULT_NEIGHBOURS
    metric: Metric = Metric.CANBERRA
    scaling: bytes = b""

    def __post_init__(self) -> None:
        if self.examples.ndim != 2 or self.labels.shape != self.examples.shape[:1]:
            raise InputError("a model needs a table of examples, and one label for each row")
        if self.examples.dtype.kind not in "iu" or self.labels.dtype.kind not in "iu":
            raise InputError("a model's examples and labels must be integers: scale them first")
        _require("count of examples", len(self.examples), 1, MAX_EXAMPLES)
        _require("count of features", self.features, 1, MAX_FEATURES)
        _require("count of neighbours", self.neighbours, 1, MAX_NEIGHBOURS)
        _require("metric", self.metric, min(Metric), max(Metric))
        if len(self.scaling) not in (0, needed := self.features * CONSTANT_BYTES_PER_FEATURE):
            raise InputError(f"this model needs {needed} bytes of scaling, not {len(self.scaling)}")
        for extreme in (np.min, np.max):
            _require("features", int(extreme(self.examples)), 0, 255)
            _require("labels", int(extreme(self.labels)), 0, CLASSES - 1)

    @property
    def features(self) -> int:
        return int(self.examples.shape[1])

    @property
    def voters(self) -> int:
        """How many examples vote: all of them, if there are fewer than ``neighbours``."""
        return min(self.neighbours, len(self.examples))


def require_scaling(model: Model | None) -> None:
    """Raise ``InputError`` if ``model`` lacks the scaling constants that a monitor needs."""
    if model is not None and not model.scaling:
        raise InputError("this model has no scaling for band powers: train it on recordings")


def _require(what: str, value: int, minimum: int, maximum: int) -> None:
    if not minimum <= value <= maximum:
        raise InputError(f"a model's {what} must be from {minimum} to {maximum}, not {value}")


def weights(metric: Metric) -> NDArray[np.int64]:
    """Return the factor on ``|a - b|`` for each sum ``a + b`` of two 8-bit features.

    For Canberra distance it is a scaled reciprocal, so that no divider is needed. For Manhattan
    distance it is constant.
    """
    if metric == Metric.MANHATTAN:
        # No shift is longer than 8 bits, so this loses nothing.
        return np.full(_SUMS, 1 << (DISTANCE_BITS - 8), np.int64)
    return np.rint(DISTANCE_FULL_SCALE / np.maximum(np.arange(_SUMS), 1)).astype(np.int64)


def model_blocks(model: Model) -> list[tuple[int, bytes]]:
    """The (address, bytes) to write, in this order, to load ``model``."""
    count = len(model.examples).to_bytes(2, "little")
    columns = model.examples.astype(np.uint8).T
    blocks = [
        (int(Header.EXAMPLES_LOW), count + bytes([model.features, model.voters, model.metric])),
        (SCALING_ADDRESS, model.scaling),
        (LABELS_ADDRESS, model.labels.astype(np.uint8).tobytes()),
        *((number * MAX_EXAMPLES, column.tobytes()) for number, column in enumerate(columns)),
        (int(Header.READY), bytes([MAP_VERSION])),
    ]
    return [block for block in blocks if block[1]]


def model_rows(model: Model) -> NDArray[np.int64]:
    """Return the writes of :func:`model_blocks` as a row for each :class:`ModelByte`."""
    rows = [
        np.column_stack((address + np.arange(len(block)), np.frombuffer(block, np.uint8)))
        for address, block in model_blocks(model)
    ]
    return np.concatenate(rows).astype(np.int64)
