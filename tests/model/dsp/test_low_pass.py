import numpy as np
import pytest
from scipy.signal import firwin, lfilter
from support.streams import assert_same_in_chunks, gain_at, hard_samples

from pulsegate.model.dsp.low_pass import LowPass


def low_pass():
    return LowPass(rate_hz=125, cutoff_hz=10)


def test_follows_scipy_to_within_the_rounding_of_its_taps():
    samples = hard_samples(21)
    expected = lfilter(firwin(17, 10, fs=125), 1, samples.values)
    np.testing.assert_allclose(low_pass().process(samples).values, expected, atol=17 * 2**20 / 8192)


@pytest.mark.parametrize(
    ("hz", "lowest", "highest"),
    [(0.5, 0.995, 1.005), (3, 0.93, 1), (10, 0.45, 0.56), (25, 0, 0.01), (50, 0, 0.01)],
)
def test_frequency_response(hz, lowest, highest):
    assert lowest <= gain_at(low_pass(), hz, 125) <= highest


def test_any_chunking_gives_the_same():
    assert_same_in_chunks(low_pass, hard_samples(21))
