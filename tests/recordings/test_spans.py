import numpy as np
import pytest

from pulsegate.recordings.spans import contains, overlap_s, total_s, union, without

GRID_S = np.arange(60) + 0.5


def covered(spans):
    return ((spans[:, :1] < GRID_S) & (spans[:, 1:] > GRID_S)).any(axis=0)


@pytest.mark.parametrize("seed", range(12))
def test_span_arithmetic_agrees_with_a_grid(seed):
    starts = np.random.default_rng(seed).integers(0, 50, (2, seed, 2))
    first, second = np.cumsum(starts % [50, 8], axis=2)
    assert np.array_equal(contains(first, GRID_S), covered(first))
    assert np.array_equal(covered(union(first, second)), covered(first) | covered(second))
    assert np.all(np.diff(union(first, second).ravel()) > 0)
    assert total_s(without(first, second)) == np.sum(covered(first) & ~covered(second))
    assert overlap_s(union(first), second).sum() == np.sum(covered(first) & covered(second))
