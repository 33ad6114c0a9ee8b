import pytest
from support.streams import assert_same_in_chunks, gain_at, hard_samples

from pulsegate.model.dsp.mains import MainsFilter


def relative_gain(hz, rate_hz):
    return gain_at(MainsFilter(rate_hz=rate_hz), hz, rate_hz) / gain_at(
        MainsFilter(rate_hz=rate_hz), 0.5, rate_hz
    )


# A grid's frequency strays by up to about 1 %.
@pytest.mark.parametrize("hz", [49.5, 50, 50.5, 59.5, 60, 60.5])
@pytest.mark.parametrize("rate_hz", [125, 250, 500, 1000])
def test_hum_is_at_least_35_db_down(rate_hz, hz):
    assert relative_gain(hz, rate_hz) < 10 ** (-35 / 20)


@pytest.mark.parametrize("rate_hz", [125, 250, 360, 1000])
def test_slow_waves_have_a_gain_of_one_to_two(rate_hz):
    assert 0.99 <= gain_at(MainsFilter(rate_hz=rate_hz), 0.5, rate_hz) < 2


def test_passes_the_qrs_band_up_to_17_hz():
    assert relative_gain(17, 250) > 0.5**0.5 > relative_gain(18.5, 250)


def test_any_chunking_gives_the_same():
    assert_same_in_chunks(lambda: MainsFilter(rate_hz=250), hard_samples(20))
