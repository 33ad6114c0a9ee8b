import numpy as np
import pytest
from support.streams import assert_same_in_chunks, hard_samples, present

from pulsegate.design.dsp.frontend import resampler_step
from pulsegate.design.streams.payloads import Status
from pulsegate.model.dsp.resampler import Resampler

RATES = [(360, 250), (128.37, 250), (1024, 250), (29.97, 125), (250, 500)]


def resampler(input_hz, rate_hz):
    return Resampler(rate_hz=rate_hz, step=resampler_step(input_hz))


@pytest.mark.parametrize(("input_hz", "rate_hz"), RATES)
def test_is_the_mean_of_a_line_through_the_samples(input_hz, rate_hz):
    values = np.random.default_rng(1).integers(-5000, 5000, 1000).cumsum()
    got = resampler(input_hz, rate_hz).process(present(values)).values / 4
    grid_s = np.arange(len(got) * 1000 // rate_hz) / 1000
    line = np.interp(grid_s, np.arange(len(values)) / input_hz, values)
    # A grid point's place between two samples is known to 1 in 256.
    np.testing.assert_allclose(got, line.reshape(len(got), -1).mean(axis=1), atol=5000 / 256 + 1)
    assert len(got) == pytest.approx((len(values) - 1) / input_hz * rate_hz, abs=1)


@pytest.mark.parametrize(("input_hz", "rate_hz"), RATES[:4])
def test_keeps_time_to_a_millisecond_over_an_hour(input_hz, rate_hz):
    # Each sample's value is its own time, in milliseconds.
    clock = np.arange(round(3600 * input_hz)) * 1000 / input_hz
    got_ms = resampler(input_hz, rate_hz).process(present(clock)).values / 4
    period_ms = 1000 // rate_hz
    true_ms = np.arange(len(got_ms)) * period_ms + (period_ms - 1) / 2
    assert np.abs(got_ms - true_ms).max() < 1


@pytest.mark.parametrize("level", [-(1 << 23), (1 << 23) - 1])
def test_passes_a_constant_exactly(level):
    got = resampler(333.3, 250).process(present(np.full(100, level)))
    assert set(got.values.tolist()) == {4 * level}


@pytest.mark.parametrize(("input_hz", "rate_hz"), RATES)
@pytest.mark.parametrize("status", [Status.MISSING, Status.SENSOR_OFF])
def test_an_absent_sample_is_flagged_and_its_value_ignored(input_hz, rate_hz, status):
    samples = present(np.full(100, 7))
    samples.values[50], samples.statuses[50] = 1 << 22, status
    got = resampler(input_hz, rate_hz).process(samples)
    flagged_s = np.flatnonzero(got.statuses) / rate_hz
    assert set(got.values.tolist()) == {28}
    assert set(got.statuses.tolist()) == {0, status}
    assert np.abs(flagged_s - 50 / input_hz).max() <= 1 / input_hz + 1 / rate_hz


@pytest.mark.parametrize(("input_hz", "rate_hz"), RATES)
def test_any_chunking_gives_the_same(input_hz, rate_hz):
    assert_same_in_chunks(lambda: resampler(input_hz, rate_hz), hard_samples(24))
