import numpy as np
import pytest
from scipy.signal import find_peaks, peak_widths

from pulsegate.errors import InputError
from pulsegate.recordings.synthetic import Episode, Patient


def during(times_s, start_s, end_s):
    return times_s[(times_s >= start_s) & (times_s < end_s)]


@pytest.mark.parametrize("rate_bpm", [20, 35, 72, 120, 200, 299])
def test_known_times_are_the_r_peaks_and_steepest_upstrokes(rate_bpm):
    record = Patient(rate_bpm, variability_ms=0, noise=0).record(12.1, 1000)
    assert np.diff(record.beats_s) == pytest.approx(60 / rate_bpm)
    peaks, heights = find_peaks(record.ecg_mv, height=0.6)
    assert peaks / 1000 == pytest.approx(record.beats_s, abs=0.001)
    assert heights["peak_heights"] == pytest.approx(1, abs=0.05)
    # A difference over 20 ms keeps the rounding to counts from moving the steepest point.
    fall = record.infrared_counts[:-20] - record.infrared_counts[20:]
    steepest, _ = find_peaks(fall, height=0.7 * fall.max(), distance=100)
    assert (steepest + 10) / 1000 == pytest.approx(record.pulses_s, abs=0.005)


def test_seed_fixes_the_beats_at_every_sample_rate_and_duration():
    patient = Patient(ectopic_fraction=0.1, seed=3)
    short, long = patient.record(20, 128.5), patient.record(40, 360)
    assert len(short.ecg_mv) == len(short.red_counts) == 2570
    np.testing.assert_array_equal(short.beats_s, during(long.beats_s, 0, 20))
    np.testing.assert_array_equal(short.ecg_mv, patient.record(20, 128.5).ecg_mv)
    assert Patient(seed=4).record(20, 100).beats_s[1] != short.beats_s[1]


def test_rate_and_variability():
    intervals_ms = 1000 * np.diff(Patient(60, variability_ms=40).record(900, 1).beats_s)
    assert intervals_ms.mean() == pytest.approx(1000, abs=5)
    assert intervals_ms.std() == pytest.approx(40, rel=0.05)


def test_noise_is_a_share_of_the_r_wave_and_of_the_pulse():
    clean, noisy = Patient(noise=0).record(20, 250), Patient(noise=0.1).record(20, 250)
    assert np.std(noisy.ecg_mv - clean.ecg_mv) == pytest.approx(0.1, rel=0.05)
    light_noise = np.std(noisy.infrared_counts - clean.infrared_counts)
    assert light_noise / np.ptp(clean.infrared_counts) == pytest.approx(0.1, rel=0.05)


@pytest.mark.parametrize("spo2_percent", [70, 85, 100])
def test_ratio_of_ratios_gives_the_saturation(spo2_percent):
    record = Patient(spo2_percent=spo2_percent, noise=0).record(10, 100)
    red, infrared = (np.ptp(x) / x.mean() for x in (record.red_counts, record.infrared_counts))
    assert 110 - 25 * red / infrared == pytest.approx(spo2_percent, abs=0.2)


def test_ectopic_share():
    normal = Patient(ectopic_fraction=0.2).record(900, 1).normal
    assert np.mean(~normal) == pytest.approx(0.2, abs=0.03)
    assert np.all(normal[1:] | normal[:-1])


def test_ectopic_beat_is_early_wide_weak_and_compensated():
    patient = Patient(60, variability_ms=0, noise=0, episodes=[Episode("bigeminy", 1, 5)])
    record = patient.record(7, 1000)
    assert record.normal.tolist() == [True, False, True, False, True, True, True]
    assert np.diff(record.beats_s) == pytest.approx([0.62, 1.38, 0.62, 1.38, 1, 1])
    peaks, _ = find_peaks(record.ecg_mv, height=0.6)
    assert peaks / 1000 == pytest.approx(record.beats_s, abs=0.001)
    widths = peak_widths(record.ecg_mv, peaks)[0]
    assert widths[1] > 2 * widths[0]
    upstrokes = np.rint(1000 * record.pulses_s).astype(int)
    falls = record.infrared_counts[upstrokes - 50] - record.infrared_counts[upstrokes + 50]
    assert 0.2 < falls[1] / falls[0] < 0.5


def test_slow_and_fast_episodes():
    episodes = [Episode("slow", 10, 20), Episode("fast", 30, 40, rate_bpm=200)]
    beats_s = Patient(variability_ms=0, episodes=episodes).record(50, 1).beats_s
    for start_s, rate_bpm in [(0, 72), (10, 45), (20, 72), (30, 200), (40, 72)]:
        assert 60 / np.diff(during(beats_s, start_s, start_s + 10)) == pytest.approx(rate_bpm)


def test_pause_keeps_the_noise():
    record = Patient(episodes=[Episode("pause", 5, 9)]).record(15, 250)
    assert during(record.beats_s, 5, 15)[0] == 9
    assert record.ecg_mv[6 * 250 : 8 * 250].std() == pytest.approx(0.01, rel=0.15)


def test_leads_off_is_constant_and_hides_its_beats():
    record = Patient(episodes=[Episode("leads_off", 5, 9)]).record(15, 250)
    for samples in (record.ecg_mv, record.red_counts, record.infrared_counts):
        assert np.ptp(samples[5 * 250 : 9 * 250]) == 0
    assert len(during(record.beats_s, 5, 9)) == len(during(record.pulses_s, 5, 9)) == 0
    assert len(record.normal) == len(record.beats_s)


def test_empty_record():
    record = Patient().record(0, 250)
    assert len(record.ecg_mv) == len(record.beats_s) == len(record.pulses_s) == 0


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Patient(rate_bpm=0), "rate_bpm cannot be 0; choose a value from 20 to 299"),
        (lambda: Patient(ectopic_fraction=1), "ectopic_fraction"),
        (lambda: Patient(noise=float("nan")), "noise"),
        (lambda: Patient().record(10, 0), "rate_hz"),
        (lambda: Patient().record(float("inf"), 250), "duration_s"),
        (lambda: Episode("nap", 0, 1), "use slow, fast, pause, leads_off, bigeminy"),
        (lambda: Episode("slow", 2, 1), "from 2 to 1 s"),
        (lambda: Episode("fast", 1, 2, rate_bpm=400), "rate_bpm"),
    ],
)
def test_impossible_values_are_refused(make, message):
    with pytest.raises(InputError, match=message):
        make()
