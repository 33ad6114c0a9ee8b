"""Many words of one payload as a NumPy array.

The compiled cores and the twin's kernels exchange plain *rows* of integers, one column a field.
All other code gets *records*: a structured array over the same memory, whose fields are read by
name, as in ``beats["time_ms"]``.
"""

import functools
from typing import NamedTuple, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from pulsegate.design.streams.payloads import Field, Payload

Rows = NDArray[np.int64]
Records = NDArray[np.void]

_Word = TypeVar("_Word", bound=Payload)


def _dtype_of(payload: type[Payload]) -> np.dtype[np.void]:
    return _dtype(payload.layout())


@functools.cache
def _dtype(layout: tuple[Field, ...]) -> np.dtype[np.void]:
    return np.dtype([(field.name, np.int64) for field in layout])


def to_records(rows: Rows, payload: type[Payload]) -> Records:
    """Name the columns of ``rows`` after the fields of ``payload``."""
    width = len(payload.layout())
    if rows.shape[1:] != (width,):
        raise ValueError(f"a {payload.__name__} has {width} fields, so {rows.shape} is no table")
    return np.ascontiguousarray(rows, np.int64).view(_dtype_of(payload)).reshape(-1)


def to_rows(records: Records) -> Rows:
    """Undo :func:`to_records`."""
    return np.ascontiguousarray(records).view(np.int64).reshape(-1, len(records.dtype.names or ()))


def named_rows(streams: NamedTuple) -> dict[str, Rows]:
    """The records of several streams as rows by stream, which is how a simulation gives them."""
    return {name: to_rows(records) for name, records in streams._asdict().items()}


def no_records(payload: type[Payload]) -> Records:
    return np.zeros(0, _dtype_of(payload))


def rows_of(payload: type[Payload], **fields: ArrayLike) -> Rows:
    """Rows from columns by name. A single number fills its column, and 0 any that is left out."""
    records = np.zeros(np.broadcast_shapes(*map(np.shape, fields.values())), _dtype_of(payload))
    for name, column in fields.items():
        records[name] = column
    return to_rows(records)


def payloads_in(records: Records, payload: type[_Word]) -> list[_Word]:
    """Each record as an object of its own."""
    return [payload(*values) for values in records.tolist()]
