import numpy as np
import pytest

from benchmarks.accuracy.eeg import (
    RATES_HZ,
    band_levels,
    band_rows,
    leak_db,
    sine,
    tone_error_db,
    welch_db,
)
from pulsegate.design.dsp.frontend import resampler_step
from pulsegate.design.eeg.bands import NO_LEVEL, BandQuality, eeg_step, level_db
from pulsegate.design.streams.payloads import Status
from pulsegate.errors import InputError
from pulsegate.model.eeg.band_power import BandPower

TONES_HZ = np.array([2, 5.5, 10.3, 21, 40])
AMPLITUDES = np.array([300, 200, 400, 100, 50])


def rhythms(rate_hz):
    return sine(TONES_HZ, rate_hz, 1) @ AMPLITUDES


def hiss(periods, channels=1):
    return np.random.default_rng(0).normal(0, 300, (periods, channels))


@pytest.mark.parametrize("rate_hz", [125, *RATES_HZ, 1024])
@pytest.mark.parametrize(
    "nuisance",
    [
        pytest.param(lambda t: 0 * t, id="clean"),
        pytest.param(lambda t: 8e6 - 30_000 * t, id="offset and drift"),
        pytest.param(lambda t: 10_000 * np.sin(2 * np.pi * 49.95 * t + 1), id="50 Hz"),
        pytest.param(lambda t: 10_000 * np.sin(2 * np.pi * 60.1 * t + 1), id="60 Hz"),
    ],
)
def test_a_sine_in_each_band_has_half_its_amplitude_squared(rate_hz, nuisance):
    counts = rhythms(rate_hz)
    got = level_db(band_levels(counts + nuisance(np.arange(len(counts)) / rate_hz), rate_hz))
    assert got.shape == (2, 1, 5)
    assert np.abs(got - 10 * np.log10(AMPLITUDES**2 / 2)).max() <= 0.5


@pytest.mark.slow
@pytest.mark.parametrize("rate_hz", RATES_HZ)
@pytest.mark.parametrize("amplitude", [20, 8e6])
def test_tones_are_within_half_a_decibel_of_welch(rate_hz, amplitude):
    assert tone_error_db(rate_hz, amplitude) <= 0.5


def test_a_signal_of_a_few_counts_keeps_its_power():
    counts = np.rint(hiss(20_000) / 100)
    errors = level_db(band_levels(counts, 1000)) - welch_db(counts, 1000)
    assert np.median(np.abs(errors[..., :4]), axis=0).max() <= 0.3


@pytest.mark.parametrize(("hz", "max_db"), [(49.8, -48), (50, -80), (59.9, -80), (0.1, -28)])
def test_mains_and_slow_sway_leak_little(hz, max_db):
    assert leak_db(hz).max() <= max_db


def test_any_chunking_gives_the_same_rows():
    values, twin = hiss(1500, 3).astype(np.int32), BandPower(rate_hz=199.7)
    statuses = np.zeros(values.shape, np.uint8)
    statuses[450, 1] = Status.MISSING
    cuts = [0, 1, 1, 398, 399, 400, 1300]
    pieces = map(twin.process, np.split(values, cuts), np.split(statuses, cuts))
    whole = BandPower(rate_hz=199.7).process(values, statuses)
    assert len(whole) == 3 * 15
    np.testing.assert_array_equal(np.concatenate(list(pieces)), whole)


@pytest.mark.parametrize(("rate_hz", "periods"), [(128, 5120), (200, 8000), (130.35, 5214)])
def test_windows_keep_to_the_clock(rate_hz, periods):
    assert len(band_levels(hiss(periods), rate_hz)) == 20
    assert len(band_levels(hiss(periods - 1), rate_hz)) == 19


@pytest.mark.parametrize(
    ("spoil", "quality"),
    [
        (lambda counts: counts * 0 + 77, BandQuality.FLAT),
        (lambda counts: counts > 0, BandQuality.FLAT),
        (lambda counts: counts * 0 + 2**23 - 1, BandQuality.RAILED),
        (lambda counts: np.r_[-(2**23), counts[1:]], BandQuality.RAILED),
        (lambda counts: counts.clip(-300, 300), BandQuality.RAILED),
        (lambda counts: np.r_[counts[:400], np.zeros(100)], BandQuality.RAILED),
        (lambda counts: counts / 100, BandQuality.GOOD),
    ],
)
def test_a_bad_channel_is_flagged_for_that_window_alone(spoil, quality):
    counts = rhythms(250)[:, None].repeat(2, axis=1)
    clean = band_rows(counts, 250)
    counts[:500, 0] = spoil(counts[:500, 0])
    got = band_rows(counts, 250)
    assert set(got[:5, 3]) == {quality}
    assert set(got[:5, 2] == NO_LEVEL) == {quality != BandQuality.GOOD}
    np.testing.assert_array_equal(got[5:], clean[5:])


@pytest.mark.parametrize("status", [Status.MISSING, Status.SENSOR_OFF])
def test_one_absent_sample_leaves_no_level(status):
    statuses = np.zeros((256, 2), np.uint8)
    statuses[-1, 1] = status
    got = BandPower(rate_hz=128).process(hiss(256, 2).astype(np.int32), statuses)
    assert got[:, 3].tolist() == [BandQuality.GOOD] * 5 + [BandQuality[status.name]] * 5
    assert np.isnan(level_db(got[:, 2])).tolist() == [False] * 5 + [True] * 5


def test_the_step_is_the_resamplers():
    assert eeg_step(250) == resampler_step(250)


@pytest.mark.parametrize("rate_hz", [0, 100, 2000, float("nan")])
def test_refuses_a_rate_out_of_range(rate_hz):
    with pytest.raises(InputError, match="EEG needs a rate of 128 to 1000 Hz"):
        BandPower(rate_hz=rate_hz)


def test_refuses_too_many_channels():
    with pytest.raises(ValueError, match="1 to 32 channels, not 33"):
        band_rows(hiss(5, 33), 128)
