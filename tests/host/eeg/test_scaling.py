import numpy as np
import pytest

from pulsegate.design.eeg.bands import NO_LEVEL, SCALING
from pulsegate.errors import InputError
from pulsegate.host.eeg.scaling import fit_constants
from pulsegate.model.eeg.scaler import scale

LABELS = np.array(["relax", "sums"] * 100)


def training_levels(features=160):
    """Feature 0 alone tells the classes apart."""
    levels = np.random.default_rng(0).normal(2000, 50, (len(LABELS), features)).astype(int)
    levels[LABELS == "sums", 0] += 100
    return levels


@pytest.mark.parametrize("features", [5, 20, 160])
def test_features_lie_far_from_0_and_the_telling_one_spreads_most(features):
    levels = training_levels(features)
    values = scale(levels, fit_constants(levels, LABELS))
    assert values.min() >= 64
    assert np.abs(values[:, 1:].mean(axis=0) - 192).max() < 1
    assert values[:, 0].std() > 1.5 * values[:, 1:].std(axis=0).max()


def test_the_sensors_gain_makes_no_difference():
    levels = training_levels()
    low, high = (scale(each, fit_constants(each, LABELS)) for each in (levels, levels + 640))
    assert np.abs(low.astype(int) - high).max() <= 1


def test_windows_with_no_level_are_left_out():
    levels = training_levels()
    padded = np.r_[levels, np.full(levels.shape, NO_LEVEL)]
    got = fit_constants(padded, np.r_[LABELS, LABELS])
    np.testing.assert_array_equal(got, fit_constants(levels, LABELS))


def test_a_channel_that_never_had_a_level_counts_for_nothing():
    levels = training_levels(10)
    levels[:, 5:] = NO_LEVEL
    gains = fit_constants(levels, LABELS).view(SCALING)["gain"]
    assert (gains > 0).tolist() == [True] * 5 + [False] * 5


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("level", [NO_LEVEL, 2000])
def test_one_window_of_one_class_is_enough(level):
    levels = np.full((1, 5), level)
    assert scale(levels, fit_constants(levels, [0])).tolist() == [[192] * 5]


@pytest.mark.parametrize(
    ("levels", "labels", "message"),
    [
        (np.ones((0, 5)), [], "at least one window"),
        (np.ones((2, 5)), [0], "a label for each"),
        (np.ones((1, 161)), [0], "1 to 160 features, not 161"),
        (np.full((1, 5), 9000), [0], "from 0 to 8191"),
    ],
)
def test_refuses_what_it_cannot_fit(levels, labels, message):
    with pytest.raises(InputError, match=message):
        fit_constants(levels, labels)
