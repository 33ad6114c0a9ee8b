import numpy as np
import pytest
from scipy.signal import detrend
from scipy.signal.windows import tukey

from pulsegate.design.dsp.rates import LAG_SHIFT, LAGS, WindowPlan
from pulsegate.model.rates.autocorrelation import AutocorrelationRate, correlate
from pulsegate.model.rates.spectrum import Periodogram
from pulsegate.recordings.synthetic import Patient

POINTS = np.random.default_rng(0).integers(-2047, 2048, (3, 256))


def test_lags_are_those_of_numpy():
    for points, got in zip(POINTS, correlate(POINTS), strict=True):
        wanted = np.correlate(points, points, "full")[255:] >> LAG_SHIFT
        np.testing.assert_array_equal(got[:LAGS], wanted[:LAGS])


def test_magnitudes_are_those_of_numpy():
    for points, got in zip(POINTS, Periodogram().process(POINTS)[0], strict=True):
        wanted = abs(np.fft.rfft(points * tukey(256, 0.5), 512))[:256]
        np.testing.assert_allclose(got / got.max(), wanted / wanted.max(), atol=0.005)


@pytest.mark.parametrize(("samples", "rate_hz"), [(1024, 100), (1024, 125), (512, 60), (256, 25)])
@pytest.mark.parametrize("red_noise", [10, 60, 200])
def test_statistics_are_those_of_scipy_under_drift(samples, rate_hz, red_noise):
    record = Patient(variability_ms=0).record(12, rate_hz)
    drift = np.arange(12 * rate_hz) * 3000 / rate_hz
    noise = np.random.default_rng(0).normal(0, red_noise, len(drift))
    values = np.rint(record.infrared_counts + drift)
    red = np.rint(record.red_counts - drift + noise)
    core = AutocorrelationRate(WindowPlan(samples, rate_hz))
    _, valid, bpm_16ths = core.process(values, 0 * values, red)[-1]
    mean_square, exponent, pearson_256ths = core.statistics[-1]

    level, red_level = detrend(values[-samples:]), detrend(red[-samples:])
    pearson = np.corrcoef(level, red_level)[0, 1]
    assert mean_square * 4.0**exponent == pytest.approx(np.mean(level**2), rel=0.005)
    assert pearson_256ths / 256 == pytest.approx(pearson, abs=0.01)
    assert valid == (pearson >= 0.8) == (red_noise < 100)
    assert bpm_16ths / 16 == pytest.approx(72 * valid, abs=0.3)


@pytest.mark.parametrize(("samples", "rate_hz"), [(1000, 100), (2048, 200), (1024, 50), (256, 100)])
def test_a_window_that_cannot_work_is_refused(samples, rate_hz):
    with pytest.raises(ValueError, match="samples"):
        WindowPlan(samples, rate_hz)
