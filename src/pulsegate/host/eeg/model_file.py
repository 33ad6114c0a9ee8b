"""A trained model, and the JSON file that holds it. ``docs/eeg.md`` describes the format."""

import hashlib
import json
import math
import os
from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from pulsegate.design.eeg.bands import (
    BANDS,
    CONSTANT_BYTES_PER_FEATURE,
    DB_PER_LEVEL,
    LEVEL_BITS,
    SCALING,
)
from pulsegate.design.eeg.neighbours import CLASSES, Metric, Model, model_blocks
from pulsegate.errors import InputError
from pulsegate.host.eeg.adc import MICROVOLTS_PER_COUNT
from pulsegate.host.eeg.features import FeatureColumn
from pulsegate.recordings.writing import check_writable, write_atomically

FORMAT = "pulsegate-eeg-model"
VERSION = 1
# A full model takes a tenth of this.
_MAX_BYTES = 4 << 20


@dataclass(frozen=True, eq=False)
class TrainedModel:
    """What the gateware holds, and the names that go with it.

    A model of recordings has ``channels``, in the order in which the monitor takes them. One of
    ready-made features has ``columns`` instead.
    """

    core: Model
    classes: tuple[str, ...]
    channels: tuple[str, ...] = ()
    columns: tuple[FeatureColumn, ...] = ()

    def __post_init__(self) -> None:
        features = len(self.channels) * len(BANDS) or len(self.columns)
        if (self.channels and self.columns) or features != self.core.features:
            raise InputError("a model needs channels, or else columns, that match its features")
        if len(self.core.scaling) != features * CONSTANT_BYTES_PER_FEATURE:
            raise InputError("a model needs scaling constants for each feature")
        if not self.core.labels.max() < len(self.classes) <= CLASSES:
            raise InputError(f"a model needs a name for each class, and holds {CLASSES}")

    def blocks(self, microvolts_per_count: float = MICROVOLTS_PER_COUNT) -> list[tuple[int, bytes]]:
        """The (address, bytes) to write, in this order, to a board whose counts have that size."""
        if not 1e-4 <= microvolts_per_count <= 1e3:
            raise InputError(f"{microvolts_per_count:g} µV a count is no EEG: give 0.0001 to 1000")
        # A level is a logarithm, so another gain only moves each feature's centre.
        gain_db = 20 * math.log10(MICROVOLTS_PER_COUNT / microvolts_per_count)
        table = np.frombuffer(self.core.scaling, SCALING).copy()
        shifts, centres = np.divmod(table["centre_and_shift"].astype(np.int64), 1 << LEVEL_BITS)
        centres = (centres + round(gain_db / DB_PER_LEVEL)).clip(0, (1 << LEVEL_BITS) - 1)
        table["centre_and_shift"] = shifts << LEVEL_BITS | centres
        return model_blocks(replace(self.core, scaling=table.tobytes()))

    def example_counts(self) -> dict[str, int]:
        """Return the number of stored examples of each class."""
        counts = np.bincount(self.core.labels, minlength=len(self.classes))
        return dict(zip(self.classes, counts.tolist(), strict=True))


def check_model_path(path: Path, inputs: Sequence[str]) -> None:
    """Refuse all but a new file or an earlier model."""
    check_writable(path, inputs)
    if path.is_file() and (content := _read(path)) and FORMAT.encode() not in content:
        raise InputError(f"{path}: exists and is no model; choose another name, or delete it")


def save_model(path: str | os.PathLike[str], model: TrainedModel) -> None:
    """Write ``model`` as JSON with a SHA-256 checksum, whole or not at all."""
    content = {
        "format": FORMAT,
        "version": VERSION,
        "classes": model.classes,
        "channels": model.channels,
        "microvolts_per_count": MICROVOLTS_PER_COUNT if model.channels else None,
        "columns": [asdict(column) for column in model.columns],
        "neighbours": model.core.neighbours,
        "metric": model.core.metric.name.lower(),
        "scaling": model.core.scaling.hex(),
        "labels": model.core.labels.astype(np.uint8).tobytes().hex(),
        "examples": [row.tobytes().hex() for row in model.core.examples.astype(np.uint8)],
    }
    text = json.dumps(content | {"sha256": _digest(content)}, indent=1, allow_nan=False)
    write_atomically(path, f"{text}\n".encode())


def load_model(path: str | os.PathLike[str]) -> TrainedModel:
    """Read a model file of this version or an earlier one."""
    stored = _read(Path(path))
    damaged = InputError(f"{path}: the model is damaged or cut off; copy it again, or train anew")
    try:
        content = json.loads(stored)
    except (ValueError, RecursionError):
        if FORMAT.encode() in stored:
            raise damaged from None
        content = None
    if not isinstance(content, dict) or content.get("format") != FORMAT:
        raise InputError(f"{path}: is no EEG model; pass the file that 'eeg train --out' wrote")
    version = content.get("version")
    if isinstance(version, int) and version > VERSION:
        raise InputError(
            f"{path}: is a model of version {version}, and this Pulsegate reads up to {VERSION}; "
            "upgrade Pulsegate, or train anew"
        )
    try:
        if version != VERSION or content.pop("sha256") != _digest(content):
            raise damaged
        return _decoded(content)
    except (ValueError, TypeError, KeyError, AttributeError, OverflowError, RecursionError):
        raise damaged from None


def _read(path: Path) -> bytes:
    try:
        with path.open("rb") as stream:
            return stream.read(_MAX_BYTES)
    except OSError as error:
        cause = (error.strerror or "cannot be read").lower()
        raise InputError(f"{path}: {cause}; pass the path of a model from 'eeg train'") from None


def _digest(content: dict[str, Any]) -> str:
    """Return the SHA-256 of the content as canonical JSON, which line ends do not affect."""
    canonical = json.dumps(content, sort_keys=True, separators=(",", ":"), allow_nan=False)
    return hashlib.sha256(canonical.encode()).hexdigest()


def _decoded(content: dict[str, Any]) -> TrainedModel:
    core = Model(
        np.array([list(bytes.fromhex(row)) for row in content["examples"]], np.uint8),
        np.frombuffer(bytes.fromhex(content["labels"]), np.uint8),
        int(content["neighbours"]),
        Metric[content["metric"].upper()],
        bytes.fromhex(content["scaling"]),
    )
    columns = tuple(
        FeatureColumn(str(each["name"]), float(each["centre"]), float(each["levels_per_unit"]))
        for each in content["columns"]
    )
    channels = tuple(map(str, content["channels"]))
    if channels and not math.isclose(content["microvolts_per_count"], MICROVOLTS_PER_COUNT):
        raise ValueError("version 1 has one scale")
    return TrainedModel(core, tuple(map(str, content["classes"])), channels, columns)
