"""Signals that break other detectors, on both engines."""

from dataclasses import replace

import numpy as np
import pytest

import pulsegate
from benchmarks.accuracy import bad_signals
from benchmarks.accuracy.bad_signals import ALTERATIONS, patients, synthetic
from benchmarks.accuracy.known_answer import Case, within

SIGNALS = ("ecg", "ppg")
HEARTS = [(signal, name) for signal in SIGNALS for name in patients(signal)]


def analyze(case, engine="model"):
    return pulsegate.analyze(case.samples, case.rate_hz, case.signal, engine=engine)


def check(case):
    result = analyze(case)
    assert analyze(case, "rtl").to_dict() == result.to_dict()
    assert case.faults(result) == {}, case.wrong_beats_s(result.beats)
    return result


@pytest.fixture(scope="module")
def real(data):
    return {signal: bad_signals.real(data, signal) for signal in SIGNALS}


@pytest.mark.parametrize("alteration", ALTERATIONS)
@pytest.mark.parametrize("signal", SIGNALS)
def test_altered_synthetic_signal(signal, alteration):
    check(bad_signals.altered_synthetic(signal, alteration))


@pytest.mark.slow
@pytest.mark.parametrize("alteration", ALTERATIONS)
@pytest.mark.parametrize("signal", SIGNALS)
def test_altered_real_signal(real, signal, alteration):
    check(bad_signals.altered_real(real[signal], alteration))


@pytest.mark.parametrize(("signal", "heart"), HEARTS)
def test_hard_heart(signal, heart):
    patient = patients(signal)[heart]
    result = check(synthetic(signal, **patient))
    if heart.startswith("steady"):
        rates_bpm = [result.mean_hr_bpm, result.min_hr_bpm, result.max_hr_bpm]
        assert rates_bpm == pytest.approx([patient["rate_bpm"]] * 3, abs=1)


@pytest.mark.parametrize(("alteration", "reason"), bad_signals.REASONS.items())
@pytest.mark.parametrize("signal", SIGNALS)
def test_no_signal_has_its_reason(signal, alteration, reason):
    result = analyze(ALTERATIONS[alteration](synthetic(signal), 0))
    assert bad_signals.reasons_given(result) == [reason]


@pytest.mark.parametrize("alteration", bad_signals.NOISE_BURSTS)
@pytest.mark.parametrize("signal", SIGNALS)
def test_no_noise_passes_for_beats_for_long(signal, alteration):
    clean = synthetic(signal)
    for seed in bad_signals.NOISE_SEEDS:
        result = analyze(ALTERATIONS[alteration](clean, seed))
        assert bad_signals.beats_in_noise_s(result).tolist() == [], seed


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
    assert within(np.array([1.0, 2.0]), [(1.5, 3)]).tolist() == [False, True]


def test_the_judge_names_each_fault():
    clean = synthetic("ecg")
    result = analyze(clean)
    assert clean.faults(result) == {}
    faults = replace(clean, dead=((20, 20.1),), alarms=frozenset(["pause"])).faults(result)
    assert faults.keys() >= {"wrong alarms", "intervals across a dead span"}
    faults = ALTERATIONS["white_alone"](clean, 0).faults(result)
    assert faults.keys() == {"wrong beats", "misjudged seconds", "vitals of no signal"}
