"""Each part of the rhythm program by itself, as plain Python."""

import numpy as np
import pytest

from pulsegate.design.programs.rhythm.alarms import PauseAlarm, RateAlarm
from pulsegate.design.programs.rhythm.rates import AverageRate, BeatCounter, Extremes, MinuteRate
from pulsegate.design.programs.rhythm.ring import FOLLOWS_NN, IS_NN, RING_LENGTH, IntervalRing
from pulsegate.design.programs.rhythm.shape import ShapeClassifier
from pulsegate.design.programs.rhythm.timing import TachycardicRun, TimingClassifier
from pulsegate.design.programs.rhythm.variability import Variability
from pulsegate.design.settings import Settings, controls_from
from pulsegate.design.streams.payloads import RhythmControls
from pulsegate.design.wire.heart import Alarm, Trend, Vitals

CONTROLS = controls_from(Settings(), RhythmControls)


def filled(kind, intervals_ms):
    window = kind(CONTROLS, Vitals(), IntervalRing())
    for interval_ms in intervals_ms:
        window.ring.push(interval_ms, True, True)
        window.add(interval_ms)
    return window


def test_the_ring_keeps_intervals_and_flags_as_it_goes_round():
    ring = IntervalRing()
    for number in range(RING_LENGTH + 7):
        ring.push(3000 + number, number % 2, number % 4 == 1)
    for back in range(1, RING_LENGTH + 1):
        number = RING_LENGTH + 7 - back
        flags = [0, IS_NN + FOLLOWS_NN, 0, IS_NN][number % 4]
        assert divmod(ring.entry(back), 4) == (3000 + number, flags)


def test_the_average_is_over_the_last_beats_only():
    average = filled(AverageRate, [2000] * 5 + [500] * 8 + [1000] * 8)
    average.update_vitals()
    assert average.vitals.average_bpm == 80


@pytest.mark.parametrize(
    ("average_bpm", "trend"), [(56, Trend.FALLING), (63, Trend.STEADY), (64, Trend.RISING)]
)
def test_the_trend_is_against_a_full_minute(average_bpm, trend):
    assert not filled(MinuteRate, [1000] * 60).is_full
    minute = filled(MinuteRate, [400] * 20 + [1000] * 60)
    minute.update_vitals(average_bpm)
    assert (minute.is_full, minute.vitals.minute_bpm, minute.vitals.trend) == (True, 60, trend)


def test_the_extremes_forget_the_averages_of_a_window_that_was_not_full():
    extremes = Extremes(CONTROLS, Vitals())
    for bpm, intervals in [(200, 3), (70, 16), (90, 16), (30, 3), (60, 16)]:
        extremes.update_vitals(bpm, intervals)
    assert (extremes.vitals.min_bpm, extremes.vitals.max_bpm) == (60, 90)


def test_beats_are_counted_in_whole_windows():
    counter = BeatCounter(Vitals())
    for _ in range(13):
        assert not counter.is_valid
        counter.count_beat()
        counter.advance(800)
    assert (counter.is_valid, counter.vitals.beats_in_10s) == (True, 13)


def test_variability_leaves_out_what_touches_an_ectopic_beat():
    intervals_ms = np.random.default_rng(0).integers(700, 900, 40)
    is_nn = ~np.isin(np.arange(40), [10, 11, 30, 31])
    follows_nn = np.r_[False, is_nn[:-1]]
    part = Variability(CONTROLS, Vitals(), IntervalRing())
    for row in zip(intervals_ms.tolist(), is_nn.tolist(), follows_nn.tolist(), strict=True):
        part.ring.push(*row)
        part.add(*row)
    part.update_vitals(60)
    nn_ms = intervals_ms[-16:][is_nn[-16:]]
    steps_ms = np.diff(intervals_ms[-16:])[(is_nn & follows_nn)[-15:]]
    vitals = part.vitals
    assert [vitals.mean_nn_ms, vitals.sdnn_ms, vitals.rmssd_ms, vitals.pnn50_percent] == (
        pytest.approx(
            [
                nn_ms.mean(),
                nn_ms.std(ddof=1),
                np.sqrt(np.mean(steps_ms**2)),
                100 * np.mean(abs(steps_ms) > 50),
            ],
            abs=0.51,
        )
    )


def judged(intervals_ms):
    timing, answers = TimingClassifier(), [True, True]
    for last_ms, interval_ms in zip([0, *intervals_ms], intervals_ms, strict=False):
        answers.append(timing.is_on_time(interval_ms, last_ms, answers[-1], all(answers[-2:])))
    return answers[2:]


def test_a_premature_beat_is_not_on_time_but_the_one_after_its_pause_is():
    assert judged([800] * 5 + [550, 1050, 800])[4:] == [True, False, True, True]


def test_three_like_intervals_are_a_new_rate():
    assert judged([1200] * 5 + [700] * 4)[5:] == [False, False, True, True]


def test_a_tachycardic_run_becomes_the_rhythm_after_30_s():
    run = TachycardicRun()
    assert not any(run.extend(800, 800) for _ in range(20))
    assert [run.extend(400, 400) for _ in range(77)] == [True] * 75 + [False] * 2


def test_frequent_odd_beats_do_not_become_the_usual_shape():
    shape = ShapeClassifier()
    answers = [shape.is_usual(sharpness) for sharpness in [900] * 4 + [900, 900, 600] * 50]
    assert answers[4:] == [True, True, False] * 50


def test_a_rate_alarm_waits_for_enough_beats_and_holds_by_its_hysteresis():
    alarm, kinds = RateAlarm(CONTROLS), []
    for bpm, intervals in [(120, 7), (100, 8), (101, 8), (99, 8), (98, 8), (40, 8), (43, 8)]:
        alarm.update(bpm, intervals, 3500)
        kinds.append(alarm.kind)
    fast, very_slow = Alarm.TACHYCARDIA, Alarm.EXTREME_BRADYCARDIA
    assert kinds == [Alarm.NONE, Alarm.NONE, fast, fast, Alarm.NONE, very_slow, Alarm.BRADYCARDIA]


@pytest.mark.parametrize(
    ("intervals_ms", "limit_ms"), [((800, 0), 2000), ((2400, 800), 2000), ((2400, 2400), 3000)]
)
def test_a_steady_slow_rhythm_is_no_string_of_pauses(intervals_ms, limit_ms):
    pause = PauseAlarm(CONTROLS)
    pause.learn(*intervals_ms)
    assert pause.limit_ms() == limit_ms
