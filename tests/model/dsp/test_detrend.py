import numpy as np
from scipy import signal
from support.streams import assert_same_in_chunks, gain_at, hard_samples

from pulsegate.model.dsp.detrend import Detrend


def test_is_the_middle_sample_less_the_mean():
    samples = hard_samples(22)
    taps = signal.unit_impulse(64, 32) - 1 / 64
    expected = np.ceil(signal.lfilter(taps, 1, samples.values))
    np.testing.assert_array_equal(Detrend(length=64).process(samples).values, expected)


def test_stops_breathing_and_passes_the_upstroke():
    assert gain_at(Detrend(length=64), 0.3, 125) < 0.05
    assert all(0.85 < gain_at(Detrend(length=64), hz, 125) < 1.25 for hz in (2, 3, 5, 8))


def test_any_chunking_gives_the_same():
    assert_same_in_chunks(lambda: Detrend(length=64), hard_samples(22))
