import numpy as np
import pytest
from scipy.signal import lfilter
from support.streams import assert_same_in_chunks, hard_samples

from pulsegate.design.dsp.frontend import ECG, PPG
from pulsegate.model.cardiac.envelope import Envelope

pytestmark = pytest.mark.parametrize("plan", [ECG, PPG], ids=["ecg", "ppg"])


def test_is_the_moving_sum_of_the_size_of_the_differences(plan):
    samples = hard_samples(plan.wave_bits)
    wave = samples.values
    for _ in range(plan.slope_order):
        wave = lfilter(np.r_[1, np.zeros(plan.samples(plan.slope_ms) - 1), -1], 1, wave)
    expected = lfilter(np.ones(plan.samples(plan.envelope_ms)), 1, np.abs(wave))
    np.testing.assert_array_equal(Envelope(plan).process(samples).values, expected)


def test_any_chunking_gives_the_same(plan):
    assert_same_in_chunks(lambda: Envelope(plan), hard_samples(plan.wave_bits))
