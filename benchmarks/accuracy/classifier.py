"""Prints the figures of docs/classifier.md."""

import argparse
import csv
import functools
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from sklearn.neighbors import KNeighborsClassifier

import pulsegate
from pulsegate.design.eeg.bands import MAX_FEATURES, BandLevel
from pulsegate.design.eeg.neighbours import MAX_EXAMPLES, Metric, Model, model_rows
from pulsegate.design.streams.records import to_records
from pulsegate.model.eeg.band_power import BandPower
from pulsegate.model.eeg.classifier import nearest
from pulsegate.sim import eeg_engine
from pulsegate.sim.simulation import Simulation


def query_cycles(neighbours: int) -> int:
    """From the cycle that takes the first feature to the one that gives the verdict, with both."""
    rng = np.random.default_rng(0)
    examples = rng.integers(0, 256, (MAX_EXAMPLES, MAX_FEATURES), np.uint8)
    model = Model(examples, rng.integers(0, 8, MAX_EXAMPLES, np.uint8), neighbours)
    simulation = Simulation(eeg_engine.compiled_classifier())
    simulation.run(model_rows(model), "load")
    start = simulation.cycle
    ((valid, *_),) = simulation.run(eeg_engine.feature_rows(examples[:1]))["o"]
    assert valid
    return int(simulation.arrival_cycles["o"][0]) - start + 1


class Agreement(NamedTuple):
    """Counts of queries. In a tied one, the K-th example is as near as the next."""

    queries: int
    same_class: int
    tied: int
    untied_same_votes: int
    untied_same_neighbours: int


def agreement(model: Model, queries: NDArray[np.uint8]) -> Agreement:
    """Classes and votes are the gateware's. It keeps no example numbers: those are the twin's."""
    k = model.neighbours
    reference = KNeighborsClassifier(k, metric=model.metric.name.lower(), algorithm="brute")
    reference.fit(model.examples.astype(float), model.labels)
    distances, numbers = reference.kneighbors(queries.astype(float), k + 1)
    untied = distances[:, -2] != distances[:, -1]
    verdicts = eeg_engine.Classifier(model).process(queries)
    votes = np.rint(k * reference.predict_proba(queries.astype(float)))
    our_votes = np.column_stack([verdicts[f"votes_{label}"] for label in reference.classes_])
    same_votes = (our_votes == votes).all(axis=1)
    ours = np.array([nearest(model, query, np.ones(len(query), bool)) for query in queries])
    same_neighbours = (np.sort(ours) == np.sort(numbers[:, :k])).all(axis=1)
    same_class = (verdicts["valid"] == 1) & (
        verdicts["label"] == reference.predict(queries.astype(float))
    )
    kinds = (same_class, ~untied, untied & same_votes, untied & same_neighbours)
    return Agreement(len(queries), *(int(kind.sum()) for kind in kinds))


@functools.cache
def sam40_levels(data: Path) -> tuple[NDArray[np.int64], NDArray[np.uint8], NDArray[np.str_]]:
    """Each window's band levels, task and trial."""
    levels, tasks, trials = [], [], []
    with (data / "sam40" / "labels.csv").open() as index:
        for entry in csv.DictReader(index):
            recording = pulsegate.read(data / "sam40" / entry["file"])
            counts = np.rint(100 * recording.samples).astype(np.int32)
            rows = BandPower(rate_hz=recording.rate_hz).process(counts, np.zeros_like(counts, "u1"))
            windows = to_records(rows, BandLevel)["level"].reshape(-1, MAX_FEATURES)
            levels.append(windows)
            tasks += [entry["task"]] * len(windows)
            trials += [entry["trial"]] * len(windows)
    labels = np.unique(tasks, return_inverse=True)[1].astype(np.uint8)
    return np.concatenate(levels), labels, np.array(trials)


def sam40_agreement(data: Path, metric: Metric, lowest: int) -> Agreement:
    """Each trial against the other two, with each feature's range spread over ``lowest`` to 255."""
    levels, labels, trials = sam40_levels(data)
    spread = (levels - levels.min(axis=0)) / np.ptp(levels, axis=0)
    features = np.rint(lowest + (255 - lowest) * spread).astype(np.uint8)
    folds = [
        agreement(Model(features[~out], labels[~out], metric=metric), features[out])
        for out in (trials == trial for trial in np.unique(trials))
    ]
    return Agreement(*map(int, np.sum(folds, axis=0)))


def main(parser: argparse.ArgumentParser, arguments: list[str]) -> None:
    parser.add_argument("data", type=Path, help="holds sam40")
    data = parser.parse_args(arguments).data
    for metric in Metric:
        for lowest in (0, 128):
            print(metric.name, f"{lowest}-255:", sam40_agreement(data, metric, lowest))
