import numpy as np
import pytest
from scipy import signal
from support.streams import assert_same_in_chunks, hard_samples, present

from pulsegate.model.dsp.float_band_pass import FloatBandPass


@pytest.mark.parametrize(("size", "offset"), [(30, 0), (30, 33_000_000), (5_000_000, -9_000_000)])
def test_is_scipys_butterworth_one_sample_early(size, offset):
    values = np.r_[0, np.random.default_rng(0).integers(-size, size, 3000)]
    exact = signal.sosfilt(signal.butter(2, [0.5, 50], "bandpass", output="sos", fs=250), values)
    got = FloatBandPass().process(present(values + offset)).values
    np.testing.assert_allclose(got, exact[1:], atol=0.51 + size / 10_000)


def test_a_gap_makes_no_step_and_each_sample_keeps_its_status_and_its_value():
    samples = present(np.repeat([8_000_000, 123, -8_000_000], [70, 5, 90]))
    samples.statuses[70:75] = 2
    out = FloatBandPass().process(samples)
    assert not out.values.any()
    np.testing.assert_array_equal(out.statuses, samples.statuses[:-1])
    np.testing.assert_array_equal(out.unfiltered, samples.values[:-1])


def test_is_the_same_in_chunks():
    assert_same_in_chunks(FloatBandPass, hard_samples(26, 1000))
