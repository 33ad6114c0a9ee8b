"""The records that AF is fitted and scored on, their split, and how a program is run on them."""

import hashlib
import time
from pathlib import Path
from typing import NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from benchmarks.fit.arrest.records import labels_in
from pulsegate.design.streams.payloads import TIME_BITS
from pulsegate.design.wire.heart import Quality
from pulsegate.errors import InputError
from pulsegate.model.sequencer import Rows
from pulsegate.recordings.labels import RhythmLabel
from pulsegate.recordings.references import Reference, find_records, load_reference
from pulsegate.recordings.spans import Spans, paired, total_s, without
from pulsegate.toolchain.cache import cache_folder

_Item = TypeVar("_Item")

AF = RhythmLabel.ATRIAL_FIBRILLATION
# Normal, AF, other and noisy strips, in % of the whole training set of the 2017 challenge.
STRIP_SHARES = {"N": 59.5, "A": 8.9, "O": 28.3, "~": 3.3}
MIN_STRIP_BURDEN = 0.5


class Strip(NamedTuple):
    """A record of ``cinc2017``. Its label is a key of ``STRIP_SHARES``."""

    path: Path
    label: str


def halves(items: list[_Item]) -> dict[str, list[_Item]]:
    """Every other record, in the order of their names, is left out of all fitting and tuning."""
    return {"fitted": items[::2], "left out": items[1::2]}


def records_of(data: Path, database: str) -> list[Path]:
    folder = data / database
    if not folder.is_dir() or not (paths := find_records(folder)):
        raise InputError(f"{folder} holds no record: docs/rhythms/atrial.md says where to get it")
    return paths


def strips_of(data: Path) -> list[Strip]:
    paths = {path.stem: path for path in records_of(data, "cinc2017")}
    return sorted(Strip(paths[row["record"]], row["label"]) for row in labels_in(data / "cinc2017"))


def holter_reference(path: Path) -> Reference:
    """The beats and the AF of a record of ``ltafdb``. Its labels take a second to read, once."""
    digest = hashlib.sha256(path.with_suffix(".atr").read_bytes()).hexdigest()
    kept = cache_folder("af-labels", digest) / "labels.npz"
    if not kept.is_file():
        reference = load_reference(path)
        assert reference is not None
        draft = kept.with_name(f"{time.time_ns()}.npz")
        unlabelled_s = reference.spans_of(RhythmLabel.UNLABELLED)
        np.savez(draft, reference.beats_s, reference.spans_of(AF), unlabelled_s)
        draft.replace(kept)
    with np.load(kept) as arrays:
        beats_s, af_s, unlabelled_s = arrays.values()
    return Reference(beats_s, rhythms_s={AF: af_s, RhythmLabel.UNLABELLED: unlabelled_s})


def marks_of_beats(beats_s: NDArray[np.float64]) -> Rows:
    marks = np.zeros((len(beats_s), 4), np.int64)
    marks[:, 0] = np.rint(1000 * beats_s).astype(np.int64) % (1 << TIME_BITS)
    marks[:, 1:3] = Quality.GOOD, 1
    return marks


def episodes_s(changes_ms: NDArray[np.int64], end_s: float) -> Spans:
    """Pair the times of changes, of which the first is an onset. The last episode may be open."""
    return paired(changes_ms / 1000, end_s)


def usable_s(marks: Rows, duration_s: float) -> Spans:
    """The time that is good, or not known yet."""
    edges_s = np.append(marks[:, 0] / 1000, np.inf)
    is_unusable = marks[:, 1] > Quality.GOOD
    return without((0, duration_s), np.column_stack([edges_s[:-1], edges_s[1:]])[is_unusable])


def burden(af_s: Spans, usable: Spans) -> float:
    """The share of the usable time that is AF, or 0 if there is none."""
    whole_s = total_s(usable)
    return 1 - total_s(without(usable, af_s)) / whole_s if whole_s else 0.0
