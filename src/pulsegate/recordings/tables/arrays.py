"""NumPy and MATLAB files: arrays whose longer side is time."""

import re
import warnings
from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pulsegate.errors import InputError
from pulsegate.recordings.contents import ChannelKind, Contents, Samples
from pulsegate.recordings.names import kind_of, short_name, words
from pulsegate.recordings.tables.columns import Column, table_contents
from pulsegate.recordings.tables.splitting import check_width

_RATE_NAME = re.compile(r"(\w+ )?(f ?s|sr|s ?rate|sfreq|sampl\w* ?(rate|freq\w*))( hz)?|rate( hz)?")
_NUMERIC_TYPES = "iuf"


def read_npy(path: Path, rate_hz: float | None) -> Contents:
    """Read one array, plain or with named fields. Pickles are never loaded."""
    try:
        array = np.load(path, mmap_mode="r", allow_pickle=False)
    except ValueError:
        raise InputError("is cut off, or holds Python objects; save an array of numbers") from None
    fields = {name: array[name] for name in array.dtype.names or ()}
    return _contents(fields or {"": array}, rate_hz)


def read_npz(path: Path, rate_hz: float | None) -> Contents:
    """Read the named arrays of an archive."""
    with np.load(path, allow_pickle=False) as archive:
        return _contents(dict(archive), rate_hz)


def read_mat(path: Path, rate_hz: float | None) -> Contents:
    """Read the variables of a MATLAB file, those inside structs too."""
    from scipy.io import loadmat

    with path.open("rb") as stream, warnings.catch_warnings(action="ignore"):
        variables = loadmat(stream, simplify_cells=True)
    return _contents(dict(_flattened(variables)), rate_hz)


def _flattened(
    variables: Mapping[str, Any], prefix: str = ""
) -> Iterator[tuple[str, NDArray[Any]]]:
    for name, value in variables.items():
        if isinstance(value, dict):
            yield from _flattened(value, f"{prefix}{name}.")
        elif isinstance(value, np.ndarray | int | float) and not name.startswith("__"):
            yield prefix + name, np.asarray(value)


def _contents(arrays: Mapping[str, NDArray[Any]], given_hz: float | None) -> Contents:
    """Make channels of the numeric vectors and matrices. A scalar such as ``fs`` is the rate."""
    stated_hz = None
    tables: dict[int, list[Column]] = {}
    for name, array in arrays.items():
        array = np.squeeze(array)
        if array.dtype.kind not in _NUMERIC_TYPES or array.ndim > 2 or not array.size:
            continue
        if array.ndim:
            matrix = array.reshape(len(array), -1)
            matrix = matrix.T if matrix.shape[1] > len(matrix) else matrix
            check_width(matrix.shape[1])
            tables.setdefault(len(matrix), []).extend(_columns(short_name(name), matrix))
        elif _RATE_NAME.fullmatch(words(name.rpartition(".")[2])):
            stated_hz = stated_hz or float(array)
    if not tables:
        raise InputError("holds no vector or matrix of real numbers; save samples × channels")
    # Arrays of one length share a clock. The longest come first, ahead of labels and settings.
    parts = [
        table_contents(tables[length], length, stated_hz, given_hz)
        for length in sorted(tables, reverse=True)
    ]
    return replace(parts[0], channels=[channel for part in parts for channel in part.channels])


def _columns(name: str, matrix: NDArray[Any]) -> Iterator[Column]:
    count = matrix.shape[1]
    own_name = name.rpartition(".")[2]
    kind = kind_of(name) if kind_of(own_name) is ChannelKind.UNKNOWN else kind_of(own_name)
    is_fixed = count == 1 and kind not in (ChannelKind.UNKNOWN, ChannelKind.BPM)
    for index in range(count):
        label = f"{name} {index}" if name and count > 1 else name
        yield Column(label, partial(_read, matrix[:, index]), kind=kind if is_fixed else None)


def _read(vector: NDArray[Any], start: int, stop: int) -> Samples:
    values = np.array(vector[start:stop], dtype=np.float64)
    values[~np.isfinite(values)] = np.nan
    return values
