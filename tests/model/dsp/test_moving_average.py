import numpy as np
import pytest
from support.streams import assert_same_in_chunks, hard_samples

from pulsegate.model.dsp.moving_average import MovingAverage

pytestmark = pytest.mark.parametrize(("length", "shift"), [(1, 0), (5, 0), (16, 4), (37, 3)])


def test_is_a_convolution_with_ones(length, shift):
    samples = hard_samples(24)
    got = MovingAverage(length=length, shift=shift).process(samples)
    sums = np.convolve(samples.values, np.ones(length, np.int64))[: len(got.values)]
    np.testing.assert_array_equal(got.values, sums >> shift)
    np.testing.assert_array_equal(got.statuses, samples.statuses)


def test_any_chunking_gives_the_same(length, shift):
    assert_same_in_chunks(lambda: MovingAverage(length=length, shift=shift), hard_samples(24))
