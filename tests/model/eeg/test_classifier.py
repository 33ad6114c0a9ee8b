import numpy as np
import pytest

from pulsegate.design.eeg.neighbours import DISTANCE_FULL_SCALE, Metric, Model, model_blocks
from pulsegate.design.streams.records import to_rows
from pulsegate.errors import InputError
from pulsegate.model.eeg.classifier import Classifier, distances


def verdict(examples, labels, query, usable=None, **settings):
    model = Model(np.array(examples), np.array(labels), **settings)
    flags = None if usable is None else np.array([usable])
    return to_rows(Classifier(model).process(np.array([query]), flags))[0].tolist()


def test_the_earlier_of_two_equally_near_examples_votes():
    assert verdict([[9], [11]], [5, 2], [10], neighbours=1, metric=Metric.MANHATTAN)[1] == 5


def test_the_lower_class_wins_a_tied_vote_and_all_of_too_few_examples_vote():
    assert verdict([[10], [90]], [5, 2], [10]) == [1, 2, 0, 0, 1, 0, 0, 1, 0, 0]


def test_unusable_features_are_left_out_until_they_are_the_majority():
    examples, query = [[10, 0, 0, 10], [20, 200, 200, 20]], [10, 200, 200, 10]
    assert verdict(examples, [0, 1], query, neighbours=1)[:2] == [1, 1]
    assert verdict(examples, [0, 1], query, [1, 0, 0, 1], neighbours=1)[:2] == [1, 0]
    assert verdict(examples, [0, 1], query, [1, 0, 0, 0]) == [0] * 10


@pytest.mark.parametrize("metric", list(Metric))
@pytest.mark.parametrize("features", [1, 127, 128, 160])
def test_no_distance_reaches_that_of_an_empty_place(metric, features):
    examples = np.repeat(np.arange(256)[:, None], features, axis=1)
    model = Model(examples, np.zeros(256, int), metric=metric)
    farthest = distances(model, examples[0], np.ones(features, bool)).max()
    assert DISTANCE_FULL_SCALE // 3 < farthest < DISTANCE_FULL_SCALE


def test_the_memory_map_stays_as_released():
    model = Model(np.array([[1, 2], [3, 4], [5, 6]]), np.array([7, 0, 1]), 2, 1, b"abcdefgh")
    assert model_blocks(model) == [
        (0x32001, bytes([3, 0, 2, 2, 1])),
        (0x31000, b"abcdefgh"),
        (0x30000, bytes([7, 0, 1])),
        (0, bytes([1, 3, 5])),
        (1024, bytes([2, 4, 6])),
        (0x32000, bytes([1])),
    ]


@pytest.mark.parametrize(
    ("change", "complaint"),
    [
        ({"examples": np.zeros((1025, 1), int), "labels": np.zeros(1025, int)}, "1 to 1024"),
        ({"examples": np.zeros((1, 161), int)}, "1 to 160"),
        ({"examples": np.array([[256]])}, "0 to 255"),
        ({"examples": np.array([[0.5]])}, "integers"),
        ({"labels": np.array([8])}, "0 to 7"),
        ({"labels": np.array([0, 0])}, "one label for each"),
        ({"neighbours": 64}, "1 to 63"),
        ({"scaling": b"abc"}, "4 bytes of scaling"),
    ],
)
def test_a_model_that_cannot_be_loaded_is_refused(change, complaint):
    with pytest.raises(InputError, match=complaint):
        Model(**{"examples": np.array([[0]]), "labels": np.array([0])} | change)
