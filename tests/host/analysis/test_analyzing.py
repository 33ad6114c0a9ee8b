import json

import numpy as np
import pytest

import pulsegate
from pulsegate.recordings.synthetic import Episode, Patient

FIGURES = ["mean_rr_ms", "mean_hr_bpm", "min_hr_bpm", "max_hr_bpm"]
FIGURES += ["sdnn_ms", "rmssd_ms", "pnn50_percent"]
RECORD = Patient(variability_ms=40).record(120, 360)
FLICKER = np.random.default_rng(0).random(9000) < 0.004


def test_result_has_the_documented_keys_and_is_json():
    result = json.loads(json.dumps(pulsegate.analyze(RECORD.ecg_mv, rate=360).to_dict()))
    facts = ["file", "channel", "signal", "rate_hz", "duration_s"]
    beats = ["beat_count", "beats_s", "beats_normal"]
    tracks = ["method", "rate_track", "spo2_percent", "spo2_track"]
    assert list(result) == [*facts, *beats, *FIGURES, "alarms", "unusable", *tracks]
    assert [result[key] for key in facts] == [None, None, "ecg", 360, 120]
    assert result["alarms"] == result["unusable"] == []


def test_figures_are_those_of_the_true_beats():
    result = pulsegate.analyze(RECORD.ecg_mv, rate=360)
    intervals_ms = 1000 * np.diff(RECORD.beats_s)
    steps_ms = np.diff(intervals_ms)
    np.testing.assert_allclose(result.beats, RECORD.beats_s, atol=0.003)
    assert result.beats_normal.all()
    assert result.mean_rr_ms == pytest.approx(intervals_ms.mean(), abs=0.1)
    assert result.mean_hr_bpm == 60_000 / result.mean_rr_ms
    assert result.sdnn_ms == pytest.approx(intervals_ms.std(ddof=1), abs=0.3)
    assert result.rmssd_ms == pytest.approx(np.sqrt(np.mean(steps_ms**2)), abs=0.3)
    assert result.pnn50_percent == pytest.approx(100 * np.mean(abs(steps_ms) > 50), abs=3)


@pytest.mark.parametrize(
    ("signal", "rate_hz"),
    [("ecg", hz) for hz in (100, 128, 512.25, 1000)] + [("ppg", hz) for hz in (25, 29.97, 1000)],
)
def test_any_rate_gives_the_true_times(signal, rate_hz):
    record = Patient(noise=0.003).record(60.5, rate_hz)
    samples = record.ecg_mv if signal == "ecg" else record.infrared_counts
    true_s = record.beats_s if signal == "ecg" else record.pulses_s
    found_s = pulsegate.analyze(samples, rate_hz, signal).beats
    np.testing.assert_allclose(found_s, true_s, atol=0.004 if signal == "ecg" else 0.015)


@pytest.mark.parametrize("unit", [1e-30, 1e-3, 1e6, 1e30])
def test_unit_does_not_matter(unit):
    expected = pulsegate.analyze(RECORD.ecg_mv, 360).beats
    np.testing.assert_allclose(pulsegate.analyze(RECORD.ecg_mv * unit, 360).beats, expected)


@pytest.mark.parametrize("bpm", [35, 60, 150])
@pytest.mark.parametrize("start_s", [0.0, 0.21, 0.43, 0.62])
def test_ten_seconds_lose_no_beat_after_the_start(bpm, start_s):
    record = Patient(rate_bpm=bpm).record(10 + start_s, 500)
    result = pulsegate.analyze(record.ecg_mv[round(start_s * 500) :], 500)
    true_s = record.beats_s - start_s
    inner = [times[(times > 1.5) & (times < 9.97)] for times in (result.beats, true_s)]
    np.testing.assert_allclose(*inner, atol=0.004)
    assert result.mean_hr_bpm == pytest.approx(bpm, rel=0.04)


@pytest.mark.parametrize("signal", ["ecg", "ppg"])
@pytest.mark.parametrize(
    "samples",
    [
        [],
        [1.0],
        RECORD.ecg_mv[:400],
        *(np.full(9000, level) for level in (0, 7e9, np.nan)),
        FLICKER,
    ],
    ids=["empty", "one", "short", "zero", "constant", "missing", "flicker"],
)
def test_no_signal_gives_no_figures(signal, samples):
    result = pulsegate.analyze(samples, 360, signal).to_dict()
    assert result["beat_count"] == 0
    assert result["alarms"] == []
    assert [result[key] for key in FIGURES] == [None] * len(FIGURES)


@pytest.mark.parametrize(("value", "reason"), [(3.0, "flat"), (np.nan, "missing")])
def test_no_signal_throughout_is_one_span(value, reason):
    spans = pulsegate.analyze(np.full(3600, value), 360).to_dict()["unusable"]
    assert spans == [{"start_s": 0, "end_s": 10, "reason": reason}]


def test_alarm_still_on_ends_with_the_recording():
    record = Patient(episodes=[Episode("pause", 20, 40)]).record(30, 250)
    (alarm,) = pulsegate.analyze(record.ecg_mv, 250).alarms
    assert (alarm.kind, alarm.end_s) == ("pause", 30)


def test_the_track_of_beats_is_the_averaged_rate_of_each_second():
    episodes = [Episode("leads_off", 20, 30), Episode("slow", 30, 70, 50)]
    track = pulsegate.analyze(Patient(episodes=episodes).record(60, 250).ecg_mv, 250).rate_track
    assert [point.time_s for point in track] == list(range(1, 61))
    rates_bpm = [track[second - 1].bpm for second in (1, 19, 25, 60)]
    assert rates_bpm == [None, pytest.approx(72, abs=2), None, pytest.approx(50, abs=2)]


def test_the_track_of_intervals_has_a_point_a_beat():
    track = pulsegate.analyze([800] * 10, signal="rr").to_dict()["rate_track"]
    assert (len(track), track[0]["bpm"], track[-1]) == (11, None, {"time_s": 8, "bpm": 75})


def test_settings_move_the_alarms():
    settings = pulsegate.Settings(bradycardia_bpm=85)
    alarms = pulsegate.analyze(RECORD.ecg_mv, 360, settings=settings).alarms
    assert [alarm.kind for alarm in alarms] == ["bradycardia"]


def test_samples_may_be_any_sequence_and_stay_unchanged():
    samples = RECORD.ecg_mv.copy()
    samples[5000] = np.inf
    expected = pulsegate.analyze(samples, 360).to_dict()
    assert samples[5000] == np.inf
    assert [span["reason"] for span in expected["unusable"]] == ["missing"]
    as_list = [None if np.isinf(value) else value for value in samples]
    for form in (as_list, np.ma.masked_invalid(samples)):
        assert pulsegate.analyze(form, 360).to_dict() == expected


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"samples": np.zeros((9, 2))}, "one-dimensional"),
        ({"samples": ["a"]}, "real numbers"),
        ({"samples": [1j]}, "real numbers"),
        ({"rate": None}, "rate must be"),
        ({"rate": float("nan")}, "rate must be"),
        ({"rate": 50}, "100 to 1000 Hz"),
        ({"rate": 5000, "signal": "ppg"}, "25 to 1000 Hz"),
        ({"signal": "eeg"}, "'ecg', 'ppg' or 'rr'"),
        ({"engine": "fpga"}, "'model' or 'rtl'"),
        ({"method": "guess"}, "'beats', 'spectrum', 'autocorrelation'"),
        ({"method": "spectrum", "signal": "rr"}, "needs a waveform"),
        ({"filter": "fir"}, "'fft' or 'float'"),
        ({"filter": "fft", "signal": "ppg"}, "is for ECG"),
        ({"settings": {}}, "pulsegate.Settings"),
        ({"signal": "ppg", "red": [1.0]}, "as long as"),
        ({"samples": [0.8, 0.9], "signal": "rr"}, "in ms"),
    ],
)
def test_bad_input_names_its_cause(arguments, cause):
    with pytest.raises(pulsegate.InputError, match=cause):
        pulsegate.analyze(**{"samples": [0.0, 1.0], "rate": 360} | arguments)


@pytest.mark.slow
@pytest.mark.parametrize("method", ["spectrum", "autocorrelation"])
def test_a_method_tracks_the_rate_alike_on_both_engines(method):
    record = Patient(episodes=[Episode("slow", 20, 40, 55)]).record(40, 100)

    def analyzed(red, engine="model"):
        arguments = {"red": red, "method": method, "engine": engine}
        return pulsegate.analyze(record.infrared_counts, 100, "ppg", **arguments)

    for red in (None, record.red_counts):
        result = analyzed(red)
        rates_bpm = {round(point.time_s): point.bpm for point in result.rate_track}
        assert [rates_bpm[18], rates_bpm[38]] == pytest.approx([72, 55], abs=2)
        assert analyzed(red, "rtl").to_dict() == result.to_dict()
    assert analyzed(0 * record.red_counts).rate_track == analyzed(None).rate_track


@pytest.mark.slow
@pytest.mark.parametrize("filter", ["fft", "float"])
def test_a_filter_loses_no_beat_at_the_end(filter):
    plain = pulsegate.analyze(RECORD.ecg_mv, 360)
    filtered = pulsegate.analyze(RECORD.ecg_mv, 360, filter=filter)
    np.testing.assert_allclose(filtered.beats[-20:], plain.beats[-20:], atol=0.02)
    assert filtered.unusable == ()
