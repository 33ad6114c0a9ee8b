import numpy as np
import pytest
from scipy import signal
from support.streams import assert_same_in_chunks, hard_samples, present

from benchmarks.accuracy import filters
from pulsegate.model.spectral.band_pass import FftBandPass


def filtered(values):
    return FftBandPass(rate_hz=250).process(present(values)).values


@pytest.mark.parametrize("counts_per_unit", [200, 1e6])
def test_keeps_the_one_wanted_tone_of_three(counts_per_unit):
    gains_db = filters.three_tone_gains_db(counts_per_unit)
    assert max(gains_db[0.1], gains_db[100]) <= -35
    assert abs(gains_db[2]) <= 1


@pytest.mark.parametrize(("hz", "gain_db"), [(0.5, -10), (2 / 3, -6), (10, 0), (50, -6)])
@pytest.mark.parametrize("rate_hz", [250, 500])
def test_the_edges_lie_where_the_docstring_says(rate_hz, hz, gain_db):
    tone = present(100_000 * np.sin(2 * np.pi * hz * np.arange(12 * rate_hz) / rate_hz))
    settled = slice(2 * rate_hz, 8 * rate_hz)
    out = FftBandPass(rate_hz=rate_hz).process(tone)
    gain = out.values[settled].std() / tone.values[settled].std()
    assert 20 * np.log10(gain) == pytest.approx(gain_db, abs=0.4)


@pytest.mark.parametrize("size", [30, 30_000, 2_000_000])
def test_is_one_convolution_with_no_seams_and_no_delay(size):
    values = np.rint(size * np.random.default_rng(0).uniform(-1, 1, 5000))
    baseline = signal.windows.hann(377)
    low_pass = signal.firwin(31, 50, window=("kaiser", 8), fs=250)
    exact = np.convolve(values, np.pad(low_pass, 173) - baseline / baseline.sum(), "same")
    got = filtered(values)
    np.testing.assert_allclose(got[200:], exact[200 : len(got)], atol=1.5 + size / 4000)


def test_an_offset_changes_no_bit():
    values = np.random.default_rng(0).integers(-50, 50, 2000)
    np.testing.assert_array_equal(filtered(values + 8_000_000), filtered(values))


def test_neither_the_start_nor_a_gap_makes_a_step():
    samples = present(np.repeat([8_000_000, 123, -8_000_000], [700, 5, 900]))
    samples.statuses[700:705] = 1
    assert not FftBandPass(rate_hz=250).process(samples).values.any()


def test_each_sample_keeps_its_status_and_its_value():
    samples = hard_samples(24, 2047)
    out = FftBandPass(rate_hz=250).process(samples)
    assert len(out.values) == 2047 - 319
    np.testing.assert_array_equal(out.statuses, samples.statuses[:-319])
    np.testing.assert_array_equal(out.unfiltered, samples.values[:-319])


def test_is_the_same_in_chunks():
    assert_same_in_chunks(lambda: FftBandPass(rate_hz=250), hard_samples(24, 2000))


@pytest.mark.parametrize(
    ("options", "blamed"),
    [
        ({"rate_hz": 1000}, "low_hz must be above 0.977"),
        ({"rate_hz": 100}, "a third"),
        ({"rate_hz": 250, "low_hz": 0}, "band"),
        ({"rate_hz": 250, "bits": 31}, "bits"),
    ],
)
def test_refuses_bad_options(options, blamed):
    with pytest.raises(ValueError, match=blamed):
        FftBandPass(**options)
