"""The EEG monitor and its parts."""

from typing import Any

import numpy as np

from pulsegate.design.eeg.bands import BANDS, MAX_CHANNELS, MAX_FEATURES, SCALING, WINDOW_S
from pulsegate.design.eeg.neighbours import (
    CLASSES,
    MAX_EXAMPLES,
    MAX_NEIGHBOURS,
    Metric,
    Model,
    model_rows,
)
from pulsegate.design.streams.payloads import Status
from pulsegate.design.streams.records import to_rows
from pulsegate.export.core import Core, Rows, Words
from pulsegate.export.parameters import Parameter, Values
from pulsegate.export.stimuli import as_rows
from pulsegate.gateware.axi.eeg import ClassifierPeripheral, EegPeripheral
from pulsegate.gateware.eeg.band_power import BandPower
from pulsegate.gateware.eeg.classifier import Classifier
from pulsegate.model.eeg import band_power, classifier, monitor
from pulsegate.recordings.eeg_synthetic import RELAXED, synthetic_eeg

# The testbenches use little of a core's room, to be quick.
_CHANNELS, _FEATURES, _EXAMPLES, _NEIGHBOURS, _QUERIES = 2, 10, 40, 5, 12
_COUNTS_PER_UV = 16
# Spreads the made-up EEG's levels over the features' range.
_SCALING = (2200, 32, 128)

_SAMPLING = (
    Parameter("rate_hz", 250.0, "Sample rate"),
    Parameter("channels", MAX_CHANNELS, "The most channels", span=(1, MAX_CHANNELS)),
)
_MAX_FEATURES = Parameter("features", MAX_FEATURES, "The most features")
_ROOM = (
    Parameter("examples", MAX_EXAMPLES, "The most examples: a power of two"),
    Parameter("most_neighbours", MAX_NEIGHBOURS, "The most neighbours that vote"),
    Parameter("lanes", 16, "Examples that are compared at once: a power of two"),
    Parameter(
        "metric", "any", "What a model may ask for", ("any", *(m.name.lower() for m in Metric))
    ),
)
_PERIOD = {"last": "the last channel of a sample period"}
_QUERY = {"value": "A feature", "last": "a query's last feature"}


def _room(p: Values) -> dict[str, Any]:
    metrics = tuple(Metric) if p.metric == "any" else (Metric[p.metric.upper()],)
    sizes = {name: getattr(p, name) for name in ("lanes", "examples", "most_neighbours")}
    return {**sizes, "metrics": metrics}


def _model(p: Values) -> Model:
    """Random examples, with scaling for a core that takes samples."""
    has_scaler = hasattr(p, "channels")
    features = min(p.channels, _CHANNELS) * len(BANDS) if has_scaler else min(p.features, _FEATURES)
    rng, count = np.random.default_rng(0), min(p.examples, _EXAMPLES)
    return Model(
        examples=rng.integers(0, 256, (count, features), np.uint8),
        labels=rng.integers(0, CLASSES, count, np.uint8),
        neighbours=min(p.most_neighbours, _NEIGHBOURS),
        metric=_room(p)["metrics"][0],
        scaling=np.array([_SCALING] * features, SCALING).tobytes() if has_scaler else b"",
    )


def _interleaved(table: Rows, flag: int) -> Rows:
    """A word for each cell: its value, ``flag``, and whether it is the last of its row."""
    is_last = np.arange(table.size) % table.shape[1] == table.shape[1] - 1
    return as_rows(table.ravel(), flag, is_last)


def _periods(p: Values) -> Rows:
    microvolts = synthetic_eeg(
        RELAXED,
        duration_s=1.02 * WINDOW_S,
        rate_hz=p.rate_hz,
        channel_count=min(p.channels, _CHANNELS),
    )
    words = _interleaved(np.rint(microvolts * _COUNTS_PER_UV).astype(np.int64), Status.PRESENT)
    return as_rows(*words.T, 0)


def _queries(p: Values) -> Rows:
    return _interleaved(
        np.random.default_rng(1).integers(0, 256, (_QUERIES, _model(p).features)), 1
    )


def _tables(rows: Rows, dtype: type[np.integer]) -> tuple[Any, Any]:
    """Undoes ``_interleaved``, as far as the table's rows are whole."""
    ends = np.flatnonzero(rows[:, 2]) + 1
    whole = rows[: ends[-1]].reshape(len(ends), ends[0], -1) if len(ends) else rows[:0, np.newaxis]
    return whole[..., 0].astype(dtype), whole[..., 1].astype(np.uint8)


def _monitored(p: Values, rows: Rows) -> Words:
    readings = monitor.EegMonitor(rate_hz=p.rate_hz, model=_model(p)).process(
        *_tables(rows, np.int32)
    )
    return {"o": to_rows(readings.verdicts), "bands": to_rows(readings.bands)}


def _classified(p: Values, rows: Rows) -> Words:
    return {"o": to_rows(classifier.Classifier(_model(p)).process(*_tables(rows, np.uint8)))}


CORES = (
    Core(
        name="eeg-monitor",
        summary="The whole EEG monitor: samples to band powers and a class, with registers",
        own_parameters=(*_SAMPLING, *_ROOM),
        build=lambda p: EegPeripheral(rate_hz=p.rate_hz, channels=p.channels, **_room(p)),
        stimulus=lambda p: {"model": model_rows(_model(p)), "i": _periods(p)},
        twin=_monitored,
        blocks=lambda p: {"i": p.channels},
        omitted=lambda _: ("red",),
        meanings=_PERIOD,
    ),
    Core(
        name="classifier",
        summary="Features to a class by their nearest neighbours, with registers",
        own_parameters=(_MAX_FEATURES, *_ROOM),
        build=lambda p: ClassifierPeripheral(features=p.features, **_room(p)),
        stimulus=lambda p: {"model": model_rows(_model(p)), "i": _queries(p)},
        twin=_classified,
        blocks=lambda p: {"i": p.features},
        meanings=_QUERY,
    ),
    Core(
        name="band-power",
        summary=f"Five EEG band powers of each channel every {WINDOW_S} s, by Welch's method",
        own_parameters=_SAMPLING,
        build=lambda p: BandPower(rate_hz=p.rate_hz, channels=p.channels),
        stimulus=lambda p: {"i": _periods(p)},
        twin=lambda p, rows: {
            "o": band_power.BandPower(rate_hz=p.rate_hz).process(*_tables(rows, np.int32))
        },
        blocks=lambda p: {"i": p.channels},
        omitted=lambda _: ("red",),
        meanings=_PERIOD,
    ),
    Core(
        name="neighbours",
        summary="The classifier with streams only: its model comes in on a second one",
        own_parameters=(_MAX_FEATURES, *_ROOM),
        build=lambda p: Classifier(features=p.features, **_room(p)),
        stimulus=lambda p: {"load": model_rows(_model(p)), "i": _queries(p)},
        twin=_classified,
        blocks=lambda p: {"i": p.features},
        meanings=_QUERY,
    ),
)
