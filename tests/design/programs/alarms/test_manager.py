"""The alarm manager's rules, as plain Python."""

from dataclasses import asdict

import numpy as np
import pytest

from benchmarks.rhythms.alarms_run import alarm_controls
from pulsegate.design.alarms import Priority
from pulsegate.design.language.program import take_sent
from pulsegate.design.programs.alarms.program import (
    EcgAlarmsProgram,
    IntervalAlarmsProgram,
    OximeterAlarmsProgram,
)
from pulsegate.design.settings import Settings
from pulsegate.design.streams.alarms import AlarmFlag, AlarmState
from pulsegate.design.streams.rhythms import EcgState, RhythmKind
from pulsegate.design.wire.heart import Quality

TICK_MS = 128


class Bedside:
    """Gives a program its words, and keeps the states that it sends."""

    def __init__(self, make=EcgAlarmsProgram, alarms_off=0, start_ms=0):
        self.program, self.states, self.now_ms = make(), [AlarmState()], start_ms
        vars(self.program.controls).update(asdict(alarm_controls(Settings(), alarms_off)))

    def give(self, port, **fields):
        vars(getattr(self.program, port)).update(fields)
        getattr(self.program, "step" + port[1:])()
        self.states += take_sent(self.program.o)

    def wait(self, seconds, bpm=75, quality=Quality.GOOD, wait_ms=0, state=EcgState.READABLE):
        for _ in range(round(seconds * 1000 / TICK_MS)):
            self.now_ms += TICK_MS
            has_rate = bpm > 0 and quality == Quality.GOOD
            self.give("i_vitals", quality=quality, average_valid=has_rate, average_bpm=bpm)
            times = {"time_ms": self.now_ms % 2**32, "elapsed_samples": TICK_MS // 8}
            self.give("i", wait_ms=wait_ms, state=state, **times)
        return self.states[-1]

    def rhythm(self, kind, is_on):
        self.give("i_arrest", kind=kind, is_on=is_on)


@pytest.fixture
def bed():
    bed = Bedside()
    bed.wait(7)
    return bed


def test_the_first_seconds_are_too_soon_to_judge():
    bed = Bedside()
    assert not bed.wait(3, 0, Quality.SETTLING).is_judged
    first = bed.wait(1.5, 35)
    assert (first.is_judged, first.active) == (False, 0)
    assert bed.wait(1, 35).active == AlarmFlag.EXTREME_BRADYCARDIA
    assert Bedside().wait(7).is_judged


@pytest.mark.parametrize(
    ("bpm", "flag"), [(59, AlarmFlag.BRADYCARDIA), (101, AlarmFlag.TACHYCARDIA)]
)
def test_a_rate_alarm_waits_to_start_and_to_end(bed, bpm, flag):
    assert bed.wait(3.5, bpm).active + bed.wait(1).active + bed.wait(3.5, bpm).active == 0
    assert bed.wait(1, bpm).active == flag
    assert bed.wait(30, bpm + np.sign(75 - bpm) * 2).active == flag
    assert bed.wait(9.5).active == flag
    assert bed.wait(1).shown == 0


@pytest.mark.parametrize(("away_s", "stays_s"), [(30, 60), (200, 10)])
def test_a_rate_alarm_that_is_soon_back_stays_longer(bed, away_s, stays_s):
    bed.wait(5, 110)
    assert bed.wait(away_s).active == 0
    bed.wait(5, 110)
    assert bed.wait(stays_s - 1).active == AlarmFlag.TACHYCARDIA
    assert bed.wait(2).active == 0


@pytest.mark.parametrize("start_ms", [0, 2**32 - 100_000])
def test_no_rate_alarm_repeats_within_10_s_and_each_is_shown_for_5(start_ms):
    bed, rng = Bedside(start_ms=start_ms), np.random.default_rng(0)
    for _ in range(80):
        quality = rng.choice([Quality.GOOD] * 5 + [Quality.NOISE, Quality.SENSOR_OFF])
        bed.wait(rng.uniform(0.2, 13), int(rng.choice([30, 55, 75, 75, 120, 200])), quality)
        bed.give("i_commands", acknowledge=1)
    times_s = (np.array([each.time_ms for each in bed.states[1:]]) - start_ms) % 2**32 / 1000

    def edges_s(field, flag):
        is_on = np.array([getattr(each, field) & flag != 0 for each in bed.states[1:]])
        return times_s[np.diff(is_on, prepend=False)]

    for name in ("BRADYCARDIA", "TACHYCARDIA", "EXTREME_BRADYCARDIA", "EXTREME_TACHYCARDIA"):
        assert min(np.diff(edges_s("active", AlarmFlag[name]))[1::2]) >= 10 - 1e-9
        assert min(np.diff(edges_s("shown", AlarmFlag[name]))[::2]) >= 5


def test_several_alarms_stand_at_once_and_the_highest_sets_the_priority(bed):
    bed.give("i_af", kind=RhythmKind.ATRIAL_FIBRILLATION, is_on=1)
    state = bed.wait(5, 130)
    assert state.active == AlarmFlag.ATRIAL_FIBRILLATION | AlarmFlag.TACHYCARDIA
    assert state.priority == state.sound == Priority.MEDIUM
    state = bed.wait(1, 190)
    assert state.active == AlarmFlag.ATRIAL_FIBRILLATION | AlarmFlag.EXTREME_TACHYCARDIA
    assert state.priority == state.sound == Priority.HIGH


def test_a_high_alarm_ends_by_itself_but_stays_until_it_is_acknowledged(bed):
    bed.rhythm(RhythmKind.VENTRICULAR_TACHYCARDIA, 1)
    bed.rhythm(RhythmKind.VENTRICULAR_TACHYCARDIA, 0)
    state = bed.wait(60)
    assert (state.active, state.shown, state.sound) == (0, AlarmFlag.VENTRICULAR_TACHYCARDIA, 3)
    bed.give("i_commands", acknowledge=1)
    assert (bed.wait(0.2).shown, bed.states[-1].sound) == (0, 0)


def test_acknowledging_stops_the_sound_but_hides_nothing_that_is_on(bed):
    bed.rhythm(RhythmKind.ASYSTOLE, 1)
    bed.wait(1, 0)
    bed.give("i_commands", acknowledge=1)
    state = bed.wait(60, 0, Quality.NOISE)
    assert (state.shown, state.priority, state.sound) == (AlarmFlag.ASYSTOLE, Priority.HIGH, 0)


def test_a_silence_runs_out_and_a_new_high_alarm_breaks_it(bed):
    bed.give("i_commands", silence_s=20)
    state = bed.wait(19, 50)
    assert (state.shown, state.sound, state.is_silenced) == (AlarmFlag.BRADYCARDIA, 0, True)
    assert bed.wait(2, 50).sound == Priority.MEDIUM
    bed.give("i_commands", silence_s=120)
    assert bed.wait(1, 30).sound == Priority.HIGH


def test_noise_ends_no_high_alarm_but_a_sensor_that_is_off_does(bed):
    bed.wait(6, 30)
    lost = AlarmFlag.SIGNAL_LOST
    assert bed.wait(60, 0, Quality.NOISE).active == AlarmFlag.EXTREME_BRADYCARDIA | lost
    assert bed.wait(0.2, 0, Quality.SENSOR_OFF).active == lost


def test_a_signal_is_lost_10_s_after_there_was_one(bed):
    assert Bedside().wait(60, 0, Quality.FLAT).active == 0
    assert bed.wait(9.5, state=EcgState.UNREADABLE).active == 0
    state = bed.wait(1, 0, Quality.FLAT)
    assert (state.active, state.priority, state.is_judged) == (AlarmFlag.SIGNAL_LOST, 1, False)
    assert (bed.wait(0.2).active, bed.states[-1].is_judged) == (0, False)


def test_an_alarm_that_is_off_leaves_the_others():
    bed = Bedside(alarms_off=AlarmFlag.EXTREME_BRADYCARDIA | AlarmFlag.PAUSE)
    assert bed.wait(12, 30, wait_ms=2500).active == AlarmFlag.BRADYCARDIA


def test_a_pause_in_a_list_of_intervals_starts_at_its_limit():
    bed = Bedside(IntervalAlarmsProgram)
    for time_ms, pause in [(1000, 0), (3000, 1), (3100, 0), (7000, 0), (9000, 0)]:
        bed.give("i_vitals", time_ms=time_ms, quality=Quality.GOOD, pause=pause)
    paused_ms = [each.time_ms for each in bed.states if each.active == AlarmFlag.PAUSE]
    assert (paused_ms[0], paused_ms[-1], bed.states[-1].active) == (3000, 7000, 0)


def test_low_spo2_does_not_depend_on_which_input_is_served_first():
    def states(lead_ticks):
        bed = Bedside(OximeterAlarmsProgram)
        for tick in range(320):
            if (tick + lead_ticks) % 8 == 0:
                time_ms = (tick + lead_ticks) * TICK_MS
                percent = 80 if 5000 < time_ms < 20_000 else 97
                bed.give("i_spo2", time_ms=time_ms, valid=1, percent=percent)
            bed.wait(TICK_MS / 1000)
        return bed.states

    assert states(0) == states(3) == states(5)
    low_s = [each.time_ms / 1000 for each in states(0) if each.active == AlarmFlag.LOW_SPO2]
    assert (low_s[0], low_s[-1]) == (pytest.approx(13.2, abs=0.3), pytest.approx(25, abs=1))
