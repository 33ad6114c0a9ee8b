"""Each reading of the rhythm core, against its definition stated in NumPy."""

import numpy as np
import pytest
from support.stress_stimulus import stress_marks

from pulsegate.design.settings import Settings
from pulsegate.design.wire.heart import Alarm, Quality, Trend
from pulsegate.model.cardiac.rhythm import Rhythm


def beats_after(intervals_ms, start_ms=0):
    """A beat at ``start_ms``, and one more after each interval."""
    return [[time, Quality.GOOD, 1, 900] for time in start_ms + np.r_[0, intervals_ms].cumsum()]


def ticks(start_ms, end_ms, quality=Quality.GOOD):
    return [[time, quality, 0, 0] for time in range(start_ms, end_ms, 250)]


def run(marks, **settings):
    beats, vitals = Rhythm(settings=Settings(**settings)).process(np.array(marks, np.int64))
    return beats.view(np.recarray), vitals.view(np.recarray)


def after_each(intervals_ms, **settings):
    """The beat that ends each interval, and the vitals that come with it."""
    beats, vitals = run(beats_after(intervals_ms), **settings)
    at_beats = vitals[np.isin(vitals.time_ms, beats.time_ms) & (vitals.pause == 0)]
    assert len(at_beats) == len(beats) == len(intervals_ms) + 1
    return beats[1:], at_beats[1:]


def wandering(count, middle_ms=800, jitter_ms=25):
    swing = 1 + 0.25 * np.sin(np.arange(count) / 30)
    noise = np.random.default_rng(1).uniform(-1.7, 1.7, count) * jitter_ms
    return np.rint(middle_ms * swing + noise).astype(int)


def bpm(intervals_ms):
    return min(int(60_000 / np.mean(intervals_ms) + 0.5), 299)


def averages(intervals_ms, beats=16):
    ends = range(1, len(intervals_ms) + 1)
    return np.array([bpm(intervals_ms[:end][-beats:]) for end in ends])


def last_minutes(intervals_ms):
    latest = (intervals_ms[end::-1] for end in range(len(intervals_ms)))
    return np.array([bpm(each[each.cumsum() <= 60_000]) for each in latest])


def steady(*rates_bpm):
    """Long enough at each rate to fill the average."""
    return np.repeat(np.rint(60_000 / np.array(rates_bpm)).astype(int), 20)


def test_a_beat_carries_its_time_and_interval():
    beats, _ = run(beats_after([800, 810, 790], start_ms=500))
    assert beats.tolist() == [(500, 0, 1), (1300, 800, 1), (2110, 810, 1), (2900, 790, 1)]


def test_instant_rate_from_20_to_299_bpm():
    intervals = np.r_[3000, 201, 200, 150, np.random.default_rng(1).integers(200, 3000, 300)]
    _, vitals = after_each(intervals)
    assert vitals.instant_valid.all()
    assert vitals.instant_bpm.tolist() == [bpm([each]) for each in intervals]


@pytest.mark.parametrize("middle_ms", [250, 800, 2300])
@pytest.mark.parametrize("beats", [16, 8])
def test_average_and_its_extremes(beats, middle_ms):
    intervals = wandering(400, middle_ms)
    _, vitals = after_each(intervals, average_beats=beats)
    expected = averages(intervals, beats)
    assert vitals.average_valid.tolist() == [0, 0] + [1] * 398
    np.testing.assert_array_equal(vitals.extremes_valid, vitals.average_valid)
    np.testing.assert_array_equal(vitals.average_bpm[2:], expected[2:])
    full = slice(beats - 1, None)
    np.testing.assert_array_equal(vitals.min_bpm[full], np.minimum.accumulate(expected[full]))
    np.testing.assert_array_equal(vitals.max_bpm[full], np.maximum.accumulate(expected[full]))


@pytest.mark.parametrize(("middle_ms", "trend_bpm"), [(270, 4), (800, 4), (800, 9), (2300, 1)])
def test_last_minute_and_trend(middle_ms, trend_bpm):
    intervals = wandering(900, middle_ms)
    _, vitals = after_each(intervals, trend_bpm=trend_bpm)
    known, minute = intervals.cumsum() > 60_000, last_minutes(intervals)
    lead = averages(intervals) - minute
    trend = np.select([lead >= trend_bpm, lead <= -trend_bpm], [Trend.RISING, Trend.FALLING])
    np.testing.assert_array_equal(vitals.minute_valid, known)
    np.testing.assert_array_equal(vitals.minute_bpm[known], minute[known])
    np.testing.assert_array_equal(vitals.trend[known], trend[known])
    assert set(trend[known]) == set(Trend)


@pytest.mark.parametrize("intervals", [wandering(300), np.full(300, 201), np.full(40, 1000)])
def test_beats_counted_in_each_10_s(intervals):
    beats, vitals = run(beats_after(intervals))
    counts = np.bincount(beats.time_ms // 10_000)
    known = vitals.time_ms >= 10_000
    np.testing.assert_array_equal(vitals.count_valid, known)
    expected = counts[vitals.time_ms[known] // 10_000 - 1]
    np.testing.assert_array_equal(vitals.beats_in_10s[known], expected)


@pytest.mark.parametrize(("middle_ms", "jitter_ms"), [(280, 3), (800, 25), (1750, 70)])
@pytest.mark.parametrize("window", [16, 256])
def test_variability_over_normal_intervals(window, middle_ms, jitter_ms):
    intervals = wandering(700, middle_ms, jitter_ms)
    early = np.arange(40, 690, 37)
    intervals[early] -= middle_ms // 3
    intervals[early + 1] += middle_ms // 3
    beats, vitals = after_each(intervals, variability_beats=window)
    assert not beats.normal[early].any()
    assert beats.normal.mean() > 0.5
    is_nn = (beats.normal & np.r_[1, beats.normal[:-1]]).astype(bool)
    for end, got in enumerate(vitals, start=1):
        recent = np.where(is_nn, intervals, np.nan)[:end][-window:]
        steps = np.diff(recent)
        steps = steps[~np.isnan(steps)]
        assert got.variability_valid == (len(steps) >= 3)
        if got.variability_valid:
            assert got.mean_nn_ms == int(np.nanmean(recent) + 0.5)
            # The mean square is rounded before its root is.
            assert abs(got.sdnn_ms - np.nanstd(recent, ddof=1)) < 0.6
            assert abs(got.rmssd_ms - np.sqrt(np.mean(steps**2))) < 0.6
            assert got.pnn50_percent == int(100 * np.sum(abs(steps) > 50) / len(steps) + 0.5)


@pytest.mark.parametrize(("step_ms", "percent"), [(0, 0), (50, 0), (51, 100)])
def test_pnn50_counts_only_steps_above_50_ms(step_ms, percent):
    last = after_each(np.tile([1000, 1000 + step_ms], 20))[1][-1]
    assert (last.pnn50_percent, last.rmssd_ms) == (percent, step_ms)


@pytest.mark.parametrize(
    ("rate", "rmssd_ms", "level"),
    [(90, 30, 3), (89, 30, 2), (90, 31, 2), (70, 40, 2), (69, 40, 1), (70, 41, 1), (69, 41, 0)],
)
def test_stress_level(rate, rmssd_ms, level):
    shorter_ms = round(60_000 / rate - rmssd_ms / 2)
    last = after_each(np.tile([shorter_ms, shorter_ms + rmssd_ms], 20))[1][-1]
    assert (last.average_bpm, last.rmssd_ms, last.stress) == (rate, rmssd_ms, level)


NONE, SLOW, FAST = Alarm.NONE, Alarm.BRADYCARDIA, Alarm.TACHYCARDIA
VERY_SLOW, VERY_FAST = Alarm.EXTREME_BRADYCARDIA, Alarm.EXTREME_TACHYCARDIA


@pytest.mark.parametrize(
    ("settings", "course"),
    [
        ({}, [(60, NONE), (59, SLOW), (61, SLOW), (62, NONE), (60, NONE)]),
        ({}, [(100, NONE), (101, FAST), (99, FAST), (98, NONE), (100, NONE)]),
        ({}, [(41, SLOW), (40, VERY_SLOW), (42, VERY_SLOW), (43, SLOW), (41, SLOW)]),
        ({}, [(179, FAST), (180, VERY_FAST), (178, VERY_FAST), (177, FAST), (179, FAST)]),
        ({}, [(20, VERY_SLOW), (299, VERY_FAST), (75, NONE)]),
        ({"hysteresis_bpm": 0}, [(59, SLOW), (60, NONE), (101, FAST), (100, NONE)]),
        (
            {"bradycardia_bpm": 50, "tachycardia_bpm": 120, "hysteresis_bpm": 10},
            [(50, NONE), (49, SLOW), (59, SLOW), (120, NONE), (121, FAST), (111, FAST)],
        ),
        (
            {"extreme_bradycardia_bpm": 30, "extreme_tachycardia_bpm": 150},
            [(31, SLOW), (30, VERY_SLOW), (149, FAST), (150, VERY_FAST)],
        ),
    ],
)
def test_rate_alarms_at_their_limits(settings, course):
    settled = after_each(steady(*(rate for rate, _ in course)), **settings)[1][19::20]
    assert list(zip(settled.average_bpm, settled.alarm, strict=True)) == course


def test_one_early_beat_raises_no_alarm():
    assert not after_each([800] * 20 + [300, 1300] + [800] * 20)[1].alarm.any()


@pytest.mark.parametrize(("settings", "limit_ms"), [({}, 2000), ({"pause_ms": 3500}, 3500)])
def test_a_pause_starts_at_its_limit_and_ends_at_the_next_beat(settings, limit_ms):
    assert not run(beats_after([800] * 10 + [limit_ms]), **settings)[1].pause.any()
    assert run(beats_after([800] * 10 + [limit_ms + 1]), **settings)[1].pause.any()
    marks = beats_after([800] * 10) + ticks(8100, 14_000) + beats_after([800], 14_000)
    _, vitals = run(marks, **settings)
    np.testing.assert_array_equal(
        vitals.pause, (vitals.time_ms >= 8000 + limit_ms) & (vitals.time_ms < 14_000)
    )
    paused = vitals[vitals.pause == 1]
    assert paused.time_ms[0] == 8000 + limit_ms
    assert not (paused.instant_valid | paused.average_valid | paused.variability_valid).any()


@pytest.mark.parametrize("interval_ms", [2100, 3000])
def test_a_slow_steady_rhythm_is_no_pause_until_it_stops(interval_ms):
    end_ms = 20 * interval_ms
    _, vitals = run(beats_after([interval_ms] * 20) + ticks(end_ms + 100, end_ms + 9000))
    assert interval_ms < vitals.time_ms[vitals.pause == 1][0] - end_ms < 1.5 * interval_ms


def test_one_long_interval_does_not_excuse_the_next():
    _, vitals = run(beats_after([800] * 10 + [2500, 2500]))
    assert vitals.time_ms[vitals.pause == 1].tolist() == [10_000, 12_500]


def test_a_wait_beyond_the_slowest_rate_is_a_pause_and_no_rate():
    _, vitals = after_each([800] * 20 + [5000] + [800] * 20)
    assert vitals.instant_valid.tolist() == [1] * 20 + [0] + [1] * 20
    assert (vitals.min_bpm[-1], vitals.alarm.any()) == (75, False)


def test_a_rhythm_below_20_bpm_is_all_pauses():
    _, vitals = run(beats_after([800] * 20 + [3500] * 10))
    assert vitals.pause.sum() == 10
    assert not vitals.average_valid[vitals.time_ms > 20_000].any()


@pytest.mark.parametrize(("interval_ms", "alarm"), [(500, NONE), (1200, SLOW)])
def test_a_pause_ends_tachycardia_but_not_bradycardia(interval_ms, alarm):
    _, vitals = run(beats_after([interval_ms] * 20) + ticks(30_000, 35_000))
    assert set(vitals.alarm[vitals.pause == 1]) == {alarm}


CURRENT = ("instant_valid", "average_valid", "minute_valid", "count_valid", "variability_valid")


@pytest.mark.parametrize("quality", [each for each in Quality if each != Quality.GOOD])
def test_no_signal_gives_no_reading_no_alarm_and_no_pause(quality):
    _, vitals = run(beats_after([500] * 140) + ticks(70_100, 90_000, quality))
    before, during = vitals[vitals.time_ms == 70_000][0], vitals[vitals.time_ms > 70_000]
    assert all(before[flag] for flag in (*CURRENT, "alarm"))
    assert not any(during[flag].any() for flag in (*CURRENT, "alarm", "pause"))
    assert during.time_ms.tolist() == list(range(70_100, 90_000, 1000))
    assert set(during.quality) == {quality}
    # The extremes are "since reset", so they outlast the signal.
    assert set(during[["extremes_valid", "min_bpm", "max_bpm"]].tolist()) == {(1, 120, 120)}


def test_nothing_is_valid_before_the_first_interval():
    _, vitals = run(ticks(0, 5000, Quality.SETTLING) + beats_after([], 5000))
    assert not any(vitals[flag].any() for flag in (*CURRENT, "extremes_valid", "alarm", "pause"))


@pytest.mark.parametrize(("gap_ms", "kept"), [(1000, [500] * 13), (5000, [])])
def test_no_interval_spans_a_gap_and_a_long_gap_empties_the_windows(gap_ms, kept):
    back_ms = 10_100 + gap_ms
    gap = ticks(10_100, back_ms, Quality.MISSING)
    beats, vitals = run(beats_after([500] * 20) + gap + beats_after([1000] * 3, back_ms))
    assert beats.interval_ms[-4:].tolist() == [0, 1000, 1000, 1000]
    assert vitals.average_bpm[-1] == bpm(kept + [1000] * 3)


@pytest.mark.parametrize("wrap_ms", [1 << 30, 1 << 31, 1 << 32])
def test_the_clock_wrapping_round_changes_only_the_times(wrap_ms):
    marks = np.array(ticks(0, 500, Quality.MISSING) + beats_after(wandering(200), 500))
    marks[120:, 0] += 4000
    # Both runs start late, so that they differ in nothing but the wrap.
    marks[:, 0] += 100_000
    shift_ms = wrap_ms - marks[119, 0] - 1000
    shifted = marks.copy()
    shifted[:, 0] = (marks[:, 0] + shift_ms) % (1 << 32)
    for got, expected in zip(run(shifted), run(marks), strict=True):
        expected.time_ms = (expected.time_ms + shift_ms) % (1 << 32)
        np.testing.assert_array_equal(got, expected)


def test_any_chunking_gives_the_same():
    marks, rhythm = stress_marks(1, 2000), Rhythm(settings=Settings())
    pieces = [rhythm.process(chunk) for chunk in np.split(marks, [0, 1, 2, 2, 700, 1999])]
    whole = Rhythm(settings=Settings()).process(marks)
    np.testing.assert_equal([np.concatenate(each) for each in zip(*pieces, strict=True)], [*whole])
