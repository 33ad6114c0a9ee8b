import numpy as np
import pytest
from scipy import signal as scipy_signal

from pulsegate.design.dsp.rates import BIN_HZ, METHODS, window_s
from pulsegate.design.streams.payloads import Status
from pulsegate.errors import InputError
from pulsegate.model.rates.monitor import RateMonitor
from pulsegate.recordings.synthetic import Episode, Patient

RATE_HZ = 200
FIRST = 10  # The first reading with a whole window behind it.

each_method = pytest.mark.parametrize("method", METHODS)
each_signal = pytest.mark.parametrize("signal", ["ecg", "ppg"])


def counts(values):
    return np.rint(values).astype(np.int32)


def wave(record, signal):
    return 1000 * record.ecg_mv if signal == "ecg" else record.infrared_counts.copy()


def rates(signal, method, values, statuses=None, red=None):
    statuses = np.zeros(len(values), np.uint8) if statuses is None else statuses
    monitor = RateMonitor(signal=signal, method=method, rate_hz=RATE_HZ)
    rows = monitor.process(counts(values), statuses, None if red is None else counts(red))
    assert rows["time_ms"].tolist() == [1000 * (n + 1) for n in range(len(rows))]
    assert not rows["bpm_16ths"][rows["valid"] == 0].any()
    return np.where(rows["valid"], rows["bpm_16ths"] / 16, np.nan)


@each_method
@each_signal
@pytest.mark.parametrize("bpm", [30, 45, 72, 130, 200, 240])
def test_finds_slow_and_fast_rates_with_strong_harmonics(method, signal, bpm):
    patient = Patient(rate_bpm=bpm, variability_ms=0, t_wave=0.8, dicrotic_wave=0.6)
    got = rates(signal, method, wave(patient.record(20, RATE_HZ), signal))
    assert np.isnan(got[:FIRST]).all()
    np.testing.assert_allclose(got[FIRST:], bpm, atol=0.7)


@each_method
@each_signal
@pytest.mark.parametrize(("swing", "offset"), [(10, 8e6), (-10, 0), (100_000, -8e6), (-100_000, 0)])
def test_gain_offset_and_polarity_do_not_matter(method, signal, swing, offset):
    values = wave(Patient(variability_ms=0).record(15, RATE_HZ), signal)
    values = (values - values.mean()) / np.ptp(values) * swing + offset
    np.testing.assert_allclose(rates(signal, method, values)[FIRST:], 72, atol=0.5)


@each_method
@each_signal
@pytest.mark.parametrize("kind", ["white", "brown", "last bit", "flat", "ramp", "hum"])
def test_what_is_no_heart_gives_no_number(method, signal, kind):
    noise = np.random.default_rng(1).normal(size=100 * RATE_HZ)
    times_s = np.arange(len(noise)) / RATE_HZ
    values = {
        "white": 1000 * noise,
        "brown": 50 * noise.cumsum(),
        "last bit": times_s % 0.8 < 0.4,
        "flat": np.full(len(noise), 5000),
        "ramp": 1.3 * times_s,
        "hum": 3000 * np.sin(2 * np.pi * 50.1 * times_s),
    }[kind]
    assert np.isnan(rates(signal, method, values * 1.0)).all()


@each_method
@each_signal
def test_a_track_does_not_live_on_in_noise(method, signal):
    values = wave(Patient().record(60, RATE_HZ), signal)
    values[20 * RATE_HZ :] = np.random.default_rng(2).normal(values.mean(), 300, 40 * RATE_HZ)
    got = rates(signal, method, values)
    assert np.isfinite(got[FIRST:20]).all()
    assert np.isnan(got[20 + FIRST :]).all()


@each_method
@pytest.mark.parametrize("status", [Status.MISSING, Status.SENSOR_OFF])
def test_every_window_with_an_absent_sample_is_invalid(method, status):
    values = wave(Patient().record(35, RATE_HZ), "ppg")
    statuses = np.zeros(len(values), np.uint8)
    statuses[round(15.5 * RATE_HZ)] = status
    invalid_s = 1 + np.flatnonzero(np.isnan(rates("ppg", method, values, statuses)))
    assert invalid_s[FIRST:].tolist() == list(range(16, 26))


@each_method
@each_signal
@pytest.mark.parametrize("hz", [0.6, 2.4])
def test_a_burst_at_half_or_twice_the_rate_is_not_followed(method, signal, hz):
    values = wave(Patient().record(45, RATE_HZ), signal)
    burst = np.sin(2 * np.pi * hz * np.arange(5 * RATE_HZ) / RATE_HZ)
    values[20 * RATE_HZ : 25 * RATE_HZ] += 6000 * burst
    got = rates(signal, method, values)
    assert np.nanmax(abs(got - 72)) < 7
    assert np.isfinite(got[-8:]).all()


@each_method
def test_alternating_pulses_do_not_halve_a_tracked_rate(method):
    times_s = np.arange(45 * RATE_HZ) / RATE_HZ
    alternating = np.where(abs(times_s - 25) < 3, 1.6 * np.sin(2 * np.pi * 0.75 * times_s), 0)
    values = 1000 * (np.sin(2 * np.pi * 1.5 * times_s) + alternating)
    got = rates("ppg", method, values)
    assert np.nanmax(abs(got - 90)) < 7
    # With no track to go by, the same signal does read as half.
    untracked = rates("ppg", method, values[round(19.2 * RATE_HZ) :])
    assert untracked[FIRST] == pytest.approx(45, abs=3)


@each_method
@pytest.mark.parametrize(("before", "after"), [(60, 120), (120, 60), (70, 100)])
def test_follows_a_true_change(method, before, after):
    patient = Patient(rate_bpm=before, episodes=[Episode("fast", 20, 99, after)])
    got = rates("ppg", method, wave(patient.record(45, RATE_HZ), "ppg"))
    np.testing.assert_allclose(got[35:], after, atol=2)


@each_method
def test_red_must_agree_unless_it_is_dead(method):
    record = Patient().record(15, RATE_HZ)
    stranger = Patient(rate_bpm=95).record(15, RATE_HZ).red_counts

    def is_valid(red):
        return set(np.isfinite(rates("ppg", method, record.infrared_counts, red=red)[FIRST:]))

    assert is_valid(record.red_counts) == is_valid(0 * stranger) == {True}
    assert is_valid(stranger) == is_valid(200_000 - record.red_counts) == {False}
    dark = np.random.default_rng(0).normal(40, 5, len(stranger))
    assert is_valid(0 * stranger + 600) == is_valid(dark) == {True}
    assert is_valid(stranger / 4) == {False}


@each_method
@each_signal
def test_any_chunking_gives_the_same(method, signal):
    record = Patient().record(16, RATE_HZ)
    arrays = counts(wave(record, signal)), np.zeros(3200, np.uint8), counts(record.red_counts)
    whole, cut = (RateMonitor(signal=signal, method=method, rate_hz=RATE_HZ) for _ in range(2))
    cuts = np.sort(np.r_[0, 1, 1, np.random.default_rng(0).integers(0, 3200, 20)])
    pieces = zip(*(np.split(each, cuts) for each in arrays), strict=True)
    got = np.concatenate([cut.process(*piece) for piece in pieces])
    np.testing.assert_array_equal(got, whole.process(*arrays))
    np.testing.assert_array_equal(cut.bins, whole.bins)


@pytest.mark.parametrize("hz", [0.71, 1.234, 3.33])
def test_the_spectrum_peaks_where_scipy_says(hz):
    values = 1000 * np.sin(2 * np.pi * hz * np.arange(12 * RATE_HZ) / RATE_HZ)
    monitor = RateMonitor(signal="ppg", method="spectrum", rate_hz=RATE_HZ)
    rows = monitor.process(counts(values), np.zeros(len(values), np.uint8))
    frequencies, powers = scipy_signal.periodogram(values, RATE_HZ, "hann", nfft=1 << 18)
    peak_hz = frequencies[powers.argmax()]
    assert rows["bpm_16ths"][-1] / 16 == pytest.approx(60 * peak_hz, abs=0.2)
    assert monitor.bins.max() == 255
    assert (monitor.bins.argmax() + 0.25) * BIN_HZ == pytest.approx(peak_hz, abs=BIN_HZ / 2)


def test_an_unknown_method_is_refused():
    with pytest.raises(InputError, match="'spectrum' or 'autocorrelation'"):
        window_s("beats")
