import numpy as np
import pytest
from scipy.signal import lfilter
from support.streams import assert_same_in_chunks, gain_at, hard_samples, present

from pulsegate.model.dsp.baseline import BaselineFilter


def baseline(corner_hz=0.6):
    return BaselineFilter(bits=26, rate_hz=250, corner_hz=corner_hz)


def test_is_a_one_pole_high_pass():
    values = np.random.default_rng(1).integers(-(1 << 25), 1 << 25, 5000)
    expected = lfilter([1, -1], [1, -63 / 64], values - values[0])
    np.testing.assert_allclose(baseline().process(present(values)).values, expected, atol=1)


@pytest.mark.parametrize("corner_hz", [0.3, 0.45, 0.6, 2])
def test_the_corner_is_met_to_half_an_octave(corner_hz):
    below, above = (gain_at(baseline(corner_hz), corner_hz * f, 250, 400) for f in (0.7, 1.42))
    assert below < 0.5**0.5 < above
    assert gain_at(baseline(corner_hz), 30, 250) == pytest.approx(1, abs=0.04)


def test_neither_the_start_nor_a_gap_makes_a_step():
    samples = present(np.repeat([5_000_000, 0, -3_000_000], 20))
    samples.statuses[20:40] = 1
    assert not baseline().process(samples).values.any()


@pytest.mark.parametrize("step", [-1000, 1000])
def test_a_step_dies_away_to_nothing(step):
    assert baseline().process(present(np.r_[0, np.full(2000, step)])).values[-1] == 0


def test_any_chunking_gives_the_same():
    assert_same_in_chunks(baseline, hard_samples(26))
