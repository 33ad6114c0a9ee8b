"""The training of the classifier's network."""

from pathlib import Path

import numpy as np

from benchmarks.fit.classes.examples import Examples
from benchmarks.fit.classes.features import Described, classify
from benchmarks.fit.classes.fitting import source_of
from benchmarks.fit.classes.training import train
from pulsegate.design.programs.classes import weights
from pulsegate.design.programs.classes.features import Feature


def test_the_rounded_network_has_learnt_a_plain_rule():
    features = np.random.default_rng(0).integers(-100, 100, (3000, len(Feature)))
    labels = np.where(features[:, Feature.WIDTH] > 30, 2, features[:, Feature.BEFORE] < -50)
    beats = Described(np.arange(3000.0), np.full(3000, 1000), features)
    trained = train([Examples("a", "b", beats, None, labels, np.ones(3000))], seed=1, steps=200)
    assert np.mean(classify(beats, trained) == np.array(list("NSV"))[labels]) > 0.9


def test_the_shipped_weights_are_as_the_fit_writes_them():
    assert source_of(weights.CLASS_WEIGHTS) == Path(weights.__file__).read_text("utf-8")
