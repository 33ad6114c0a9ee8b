"""The arrest program's twin on made-up signals, which need no data folder."""

from functools import cache

import numpy as np
import pytest

from benchmarks.rhythms.arrest_cases import BEATING, BEFORE_S, LOST, RATE_HZ, STOPPED, Graft
from benchmarks.rhythms.arrest_run import detector_beats_s, outcome_of, tape_of
from benchmarks.rhythms.arrest_scores import ASYSTOLE, FIBRILLATION, covers, slow_figures
from pulsegate.design.streams.payloads import Status
from pulsegate.design.streams.rhythms import EcgState
from pulsegate.design.wire.heart import Quality
from pulsegate.recordings.spans import total_s
from pulsegate.recordings.synthetic import Episode, Patient

pytestmark = pytest.mark.slow

END_S = 155
TIMES_S = np.arange(END_S * RATE_HZ) / RATE_HZ


@cache
def graft():
    record = Patient(rate_bpm=72).record(END_S, RATE_HZ)
    return Graft(None, record.ecg_mv, -0.7 * record.ecg_mv, record.beats_s, 0, 1)


def outcome(samples):
    return outcome_of(tape_of(samples, RATE_HZ))


def during(start_s, end_s, inside, outside):
    return np.where((start_s <= TIMES_S) & (end_s > TIMES_S), inside, outside)


def stopped():
    return graft().then(graft().white(10))


def flutter():
    return 0.5 * np.sin(2 * np.pi * 4.5 * TIMES_S)


@pytest.mark.parametrize("bpm", [25, 72, 180, 280])
def test_a_beating_heart_has_its_marks_passed_on_as_they_come(bpm):
    tape = tape_of(Patient(rate_bpm=bpm, variability_ms=5).record(60, 250).ecg_mv, 250)
    got = outcome_of(tape)
    assert got.marks.tolist() == tape.words[tape.words[:, 0] == 1, 1:5].tolist()
    assert len(got.alarms_s(ASYSTOLE, FIBRILLATION)) == 0
    assert covers(got.states_s(EcgState.READABLE), 10, 60)
    assert np.diff(got.waits[:, 0]).max() < 256


@pytest.mark.parametrize("name", ["white noise, 50 µV", "P waves", "spikes of 3 ms"])
def test_asystole_is_announced_in_time_and_held_and_reads_as_a_pause(name):
    got = outcome(graft().then(STOPPED[name](graft())))
    last_beat_s = graft().beats_s[graft().beats_s < BEFORE_S][-1]
    assert got.episodes_s(ASYSTOLE).tolist() == [[pytest.approx(last_beat_s, abs=0.1), END_S]]
    assert 4 < got.alarms_s(ASYSTOLE)[0, 0] - last_beat_s < 4.6
    later = got.marks[(got.marks[:, 0] > 35_000) & (got.marks[:, 0] < 150_000)]
    assert len(later) > 300
    assert {tuple(row) for row in later[:, 1:3].tolist()} == {(Quality.GOOD, 0)}
    assert np.all(np.diff(got.marks[:, 0]) >= 0)


def test_the_first_beat_ends_asystole_and_none_is_lost():
    samples = during(30.3, 50.3, stopped(), graft().ecg)
    got, beats_s = outcome(samples), graft().beats_s[graft().beats_s > 50.3]
    assert got.episodes_s(ASYSTOLE)[:, 1] == pytest.approx(beats_s[:1], abs=0.05)
    assert got.beats_s[got.beats_s > 35][:20] == pytest.approx(beats_s[:20], abs=0.05)


def test_loud_noise_and_missing_samples_do_not_end_asystole():
    noise = np.random.default_rng(0).normal(0, 0.5, len(TIMES_S))
    samples = during(80, 90, np.nan, during(50, 70, noise, stopped()))
    assert covers(outcome(samples).alarms_s(ASYSTOLE), 35, END_S)


def test_a_sensor_that_says_it_is_off_ends_asystole():
    tape = tape_of(during(60, END_S, np.nan, stopped()), RATE_HZ)
    tape.words[(tape.words[:, 0] == 0) & (tape.words[:, 2] != 0), 2] = Status.SENSOR_OFF
    got = outcome_of(tape)
    assert got.episodes_s(ASYSTOLE)[:, 1] == pytest.approx([60], abs=0.2)
    assert covers(got.states_s(EcgState.LOST), 60.5, END_S)


@pytest.mark.parametrize("name", BEATING)
def test_another_gain_or_lead_is_no_asystole(name):
    got = outcome(graft().then(BEATING[name](graft())))
    assert len(got.alarms_s(ASYSTOLE, FIBRILLATION)) == 0
    assert covers(got.states_s(EcgState.READABLE), 40, END_S)


@pytest.mark.parametrize("name", LOST)
def test_a_lost_electrode_is_no_asystole(name):
    got = outcome(graft().then(LOST[name](graft())))
    assert len(got.alarms_s(ASYSTOLE, FIBRILLATION)) == 0
    assert covers(got.states_s(EcgState.LOST), BEFORE_S + 3, END_S)


def test_noise_as_large_as_the_beats_is_unreadable_and_noise_alone_is_no_ecg():
    got = outcome(graft().then(graft().white(500)))
    assert covers(got.states_s(EcgState.UNREADABLE, EcgState.LOST), BEFORE_S + 6, END_S)
    assert covers(outcome(graft().white(20)).states_s(EcgState.NO_ECG_YET), 1, 120)


def test_a_pause_is_known_within_half_a_second_of_its_limit():
    record = Patient(rate_bpm=80, episodes=[Episode("pause", 30, 32.6)]).record(60, RATE_HZ)
    last_beat_s = record.beats_s[np.argmax(np.diff(record.beats_s))]
    ((start_s, _),) = outcome(record.ecg_mv).pauses_s(2000)
    assert 2 < start_s - last_beat_s < 2.5


@pytest.mark.parametrize("bpm", [12, 17])
def test_a_heart_too_slow_for_the_detector_gives_alarms_and_beats(bpm):
    figures = slow_figures([graft()], bpm)
    assert figures["each_wait_alarmed"] == 1
    assert figures["beat_f1_percent"] > 85


def test_flutter_is_dated_back_has_no_beats_and_ends_with_real_ones():
    tape = tape_of(during(30, 60, flutter(), graft().ecg), RATE_HZ)
    got = outcome_of(tape)
    assert got.episodes_s(FIBRILLATION).ravel() == pytest.approx([30, 60], abs=1.5)
    assert covers(got.alarms_s(FIBRILLATION), 34, 60)
    assert not np.any((got.beats_s > 34) & (got.beats_s < 59.5))
    assert np.sum(got.beats_s > 63) == np.sum(detector_beats_s(tape) > 63)


def test_noise_does_not_end_fibrillation_and_no_ecg_need_come_first():
    noise = np.random.default_rng(0).normal(0, 0.5, len(TIMES_S))
    assert covers(outcome(during(0, 30, flutter(), noise)).alarms_s(FIBRILLATION), 6, END_S)


def test_fibrillation_fades_into_asystole_with_no_gap():
    got = outcome(graft().then(graft().fading_fibrillation()))
    assert total_s(got.alarms_s(FIBRILLATION)) > 15
    assert covers(got.alarms_s(ASYSTOLE, FIBRILLATION), 35, END_S)
    assert got.episodes_s(ASYSTOLE).tolist() == [[got.episodes_s(FIBRILLATION)[0, 1], END_S]]
