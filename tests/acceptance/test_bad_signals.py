"""Signals that break other detectors, on both engines."""

import numpy as np
import pytest
from support import bad_signals
from support.bad_signals import ALTERATIONS, Case, patients, synthetic

import pulsegate
from pulsegate.recordings.references import load_reference

SIGNALS = ("ecg", "ppg")
HEARTS = [(signal, name) for signal in SIGNALS for name in patients(signal)]


def analyze(case, engine="model"):
    return pulsegate.analyze(case.samples, case.rate_hz, case.signal, engine=engine)


def check(case):
    result = analyze(case)
    assert analyze(case, "rtl").to_dict() == result.to_dict()
    assert case.wrong_beats_s(result.beats).tolist() == []
    unusable = [(span.start_s, span.end_s) for span in result.unusable]
    assert case.misjudged_s(unusable) <= 0.1
    assert {alarm.kind for alarm in result.alarms} == case.alarms

    has_interval = np.isfinite(result.intervals_ms)
    ends_s = result.beats[has_interval]
    starts_s = ends_s - result.intervals_ms[has_interval] / 1000
    for start_s, end_s in case.dead:
        assert not np.any((starts_s < start_s) & (ends_s > end_s))
    if case.dead == ((0, result.duration_s),):
        assert result.mean_hr_bpm is result.min_hr_bpm is result.sdnn_ms is None
    return result


@pytest.fixture(scope="module")
def real(data):
    """The first minute of a clean record. The pulses are those found before it is altered."""
    ecg = pulsegate.read(data / "mitdb/103").samples[: 60 * 360, 0]
    beats_s = load_reference(data / "mitdb/103").beats_s
    ppg = pulsegate.read(data / "bidmc/bidmc08").samples[: 60 * 125, 0]
    clean = pulsegate.analyze(ppg, 125, "ppg")
    alarms = frozenset(alarm.kind for alarm in clean.alarms)
    return {
        "ecg": Case("ecg", 360, ecg, beats_s[beats_s < 60]),
        "ppg": Case("ppg", 125, ppg, clean.beats, alarms=alarms),
    }


@pytest.mark.parametrize("alteration", ALTERATIONS)
@pytest.mark.parametrize("signal", SIGNALS)
def test_altered_synthetic_signal(signal, alteration):
    check(ALTERATIONS[alteration](synthetic(signal, rate_hz=200), 0))


@pytest.mark.slow
@pytest.mark.parametrize("alteration", ALTERATIONS)
@pytest.mark.parametrize("signal", SIGNALS)
def test_altered_real_signal(real, signal, alteration):
    check(ALTERATIONS[alteration](real[signal], 3))


@pytest.mark.parametrize(("signal", "heart"), HEARTS)
def test_hard_heart(signal, heart):
    patient = patients(signal)[heart]
    result = check(synthetic(signal, **patient))
    if heart.startswith("steady"):
        rates_bpm = [result.mean_hr_bpm, result.min_hr_bpm, result.max_hr_bpm]
        assert rates_bpm == pytest.approx([patient["rate_bpm"]] * 3, abs=1)


@pytest.mark.parametrize(
    ("alteration", "reason"),
    [
        ("missing", "missing"),
        ("leads_off", "flat"),
        ("rail", "saturated"),
        ("noise_burst", "noise"),
    ],
)
@pytest.mark.parametrize("signal", SIGNALS)
def test_no_signal_has_its_reason(signal, alteration, reason):
    result = analyze(ALTERATIONS[alteration](synthetic(signal), 0))
    assert [span.reason for span in result.unusable if span.start_s < 23 < span.end_s] == [reason]


@pytest.mark.parametrize("alteration", ["noise_burst", "quiet_noise_burst"])
@pytest.mark.parametrize("signal", SIGNALS)
def test_no_noise_passes_for_beats_for_long(signal, alteration):
    clean = synthetic(signal)
    for seed in range(32):
        beats_s = analyze(ALTERATIONS[alteration](clean, seed)).beats
        assert beats_s[bad_signals.within(beats_s, [(23.5, 34.9)])].tolist() == [], seed


@pytest.mark.parametrize("signal", SIGNALS)
def test_pause_alarm_runs_from_two_seconds_to_the_next_beat(signal):
    result = analyze(synthetic(signal, **patients(signal)["pause"]))
    before = np.nanargmax(result.intervals_ms) - 1
    (alarm,) = result.alarms
    assert alarm.start_s == pytest.approx(result.beats[before] + 2)
    assert alarm.end_s == result.beats[before + 1]


@pytest.mark.parametrize("signal", SIGNALS)
def test_variability_leaves_early_beats_out(signal):
    plain = analyze(synthetic(signal))
    early = analyze(synthetic(signal, **patients(signal)["early_beats"]))
    assert not early.beats_normal.all()
    assert early.rmssd_ms == pytest.approx(plain.rmssd_ms, rel=0.25)
    assert early.sdnn_ms == pytest.approx(plain.sdnn_ms, rel=0.25)
    assert analyze(synthetic(signal, **patients(signal)["bigeminy"])).rmssd_ms is None


def test_the_judge_finds_false_and_missed_beats():
    case = Case("ecg", 100, np.zeros(1000), np.array([2.0, 3.0, 4.0]), dead=((6, 8),))
    assert case.wrong_beats_s(np.array([2.0, 3.5, 4.0, 7.0])).tolist() == [3.5, 7.0, 3.0]
    assert case.misjudged_s([(5, 7)]) == pytest.approx(2, abs=0.02)
    assert bad_signals.within(np.array([1.0, 2.0]), [(1.5, 3)]).tolist() == [False, True]
