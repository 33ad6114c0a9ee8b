import numpy as np
import pytest

from benchmarks.accuracy import classifier as benchmark
from pulsegate.design.eeg.neighbours import MAX_NEIGHBOURS, Metric, Model
from pulsegate.model.eeg import classifier as twin
from pulsegate.sim import eeg_engine

pytestmark = pytest.mark.slow


def random_case(metric, examples=1024, features=160, lowest=0):
    """Labels that mean nothing make close votes, which show any wrong neighbour."""
    rng = np.random.default_rng(features)
    table = rng.integers(lowest, 256, (examples + 300, features), np.uint8)
    labels = rng.integers(0, 8, examples, np.uint8)
    return Model(table[:examples], labels, metric=metric), table[examples:]


def test_a_query_takes_at_most_10500_cycles_even_with_the_most_neighbours():
    assert 1024 * 160 // 16 < benchmark.query_cycles(MAX_NEIGHBOURS) <= 10_500


def test_manhattan_neighbours_are_those_of_scikit_learn_but_for_ties():
    found = benchmark.agreement(*random_case(Metric.MANHATTAN))
    assert found.untied_same_votes == found.untied_same_neighbours == found.queries - found.tied
    assert found.tied < found.queries / 4


@pytest.mark.parametrize(("features", "lowest"), [(160, 128), (4, 0)])
def test_canberra_gives_the_class_of_scikit_learn(features, lowest):
    found = benchmark.agreement(*random_case(Metric.CANBERRA, features=features, lowest=lowest))
    assert found.same_class >= 0.99 * found.queries


@pytest.mark.parametrize("metric", list(Metric))
@pytest.mark.parametrize(("examples", "features"), [(1024, 160), (1009, 127), (37, 5)])
def test_engine_matches_the_twin_at_full_size(metric, examples, features):
    model, queries = random_case(metric, examples, features)
    usable = np.random.default_rng(0).random((20, features)) < np.linspace(0.3, 1, 20)[:, None]
    got = eeg_engine.Classifier(model).process(queries[:20], usable)
    np.testing.assert_array_equal(got, twin.Classifier(model).process(queries[:20], usable))
    assert set(got["valid"]) == {0, 1}
