"""Trains the network in floating point, by Adam on the cross-entropy, and rounds its weights."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from benchmarks.fit.classes.examples import UNLABELLED, Examples
from pulsegate.design.programs.classes.features import Feature
from pulsegate.design.programs.classes.network import (
    MAX_WEIGHT,
    WEIGHT_BITS,
    NetworkWeights,
    UnitWeights,
)
from pulsegate.design.streams.rhythms import BeatClass

_Floats = NDArray[np.float32]

_UNITS = 16
_FEATURE_UNIT = 128
_STEPS, _BATCH = 8000, 1024
_LEARNING_RATE = 0.02
_WEIGHT_DECAY = 3e-4


def train(records: Sequence[Examples], seed: int, steps: int = _STEPS) -> NetworkWeights:
    random = np.random.default_rng(seed)
    features, targets, weights = _sample(records, random)
    mean = features.mean(axis=0)
    features -= mean
    shapes = ((len(Feature), _UNITS), (1, _UNITS), (_UNITS, len(BeatClass)), (1, len(BeatClass)))
    layers = [random.normal(0, 0.2 * (shape[0] > 1), shape).astype(np.float32) for shape in shapes]
    moments = [np.zeros((2, *shape), np.float32) for shape in shapes]
    for step in range(steps):
        first = random.integers(max(len(features) - _BATCH, 1))
        batch = slice(first, first + _BATCH)
        gradients = _gradients(layers, features[batch], targets[batch], weights[batch])
        for layer, moment, gradient in zip(layers, moments, gradients, strict=True):
            moment[0] += 0.1 * (gradient - moment[0])
            moment[1] += 0.01 * (gradient**2 - moment[1])
            layer -= _LEARNING_RATE * (1 - step / steps) * moment[0] / (np.sqrt(moment[1]) + 1e-7)
    inputs, biases, votes, class_biases = layers
    return _rounded(inputs, biases[0] - mean @ inputs, votes, class_biases[0])


def _sample(records: Sequence[Examples], random: np.random.Generator) -> tuple[_Floats, ...]:
    """Shuffled examples. Of the plainly normal beats few are drawn, and those count for more."""
    features = np.concatenate([each.beats.features for each in records])
    labels = np.concatenate([each.labels for each in records])
    weights = np.concatenate([each.weights for each in records])
    is_plain = (features[:, Feature.DISTANCE] < 110) & (features[:, Feature.BEFORE] > -50)
    chance = np.where(labels == BeatClass.N, np.where(is_plain, 0.1, 0.5), labels != UNLABELLED)
    drawn = random.permutation(np.flatnonzero(random.random(len(labels)) < chance))
    weights = weights[drawn] / chance[drawn]
    columns = (
        features[drawn] / _FEATURE_UNIT,
        np.eye(len(BeatClass))[labels[drawn]],
        weights[:, None] / weights.mean(),
    )
    return tuple(each.astype(np.float32) for each in columns)


def _gradients(
    layers: list[_Floats], features: _Floats, targets: _Floats, weights: _Floats
) -> list[_Floats]:
    inputs, biases, votes, class_biases = layers
    activity = np.maximum(features @ inputs + biases, 0)
    odds = np.exp((activity @ votes + class_biases).clip(-60, 60))
    errors = (odds / odds.sum(axis=1, keepdims=True) - targets) * weights / len(weights)
    blame = errors @ votes.T * (activity > 0)
    return [
        features.T @ blame + _WEIGHT_DECAY * inputs,
        blame.sum(axis=0),
        activity.T @ errors + _WEIGHT_DECAY * votes,
        errors.sum(axis=0),
    ]


def _rounded(
    inputs: _Floats, biases: _Floats, votes: _Floats, class_biases: _Floats
) -> NetworkWeights:
    """Only the differences between the classes' sums matter, so that of N is made 0."""
    weights = np.vstack([inputs, (votes[:, 1:] - votes[:, :1]).T]).T * (1 << WEIGHT_BITS)
    rows = np.column_stack([biases * _FEATURE_UNIT, weights.clip(-MAX_WEIGHT, MAX_WEIGHT)])
    s, v, q = (round(float(each - class_biases[0]) * _FEATURE_UNIT) for each in class_biases[1:])
    units = tuple(UnitWeights(*row) for row in np.rint(rows).astype(int).tolist())
    return NetworkWeights(s_bias=s, v_bias=v, q_bias=q, units=units)
