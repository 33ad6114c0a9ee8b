from dataclasses import replace

import numpy as np
import pytest
from support.channel_wires import (
    ECG,
    FAST_PPG,
    MOTION,
    Sensor,
    channel_slices,
    events_of,
    timed_values,
)
from support.virtual_port import damaged
from support.wires import Ear, board_seconds, of_kind

from pulsegate.design.settings import Settings
from pulsegate.design.streams.sensors import Fault
from pulsegate.design.wire.channels import ChannelClock, MotionSample, OnChannel
from pulsegate.design.wire.heart import Beat
from pulsegate.host.analysis.events import BeatEvent, Spo2Event, VitalsEvent
from pulsegate.host.link.clock_map import ClockMap
from pulsegate.host.link.events import ChannelEvent, GapEvent, RestartEvent, SamplesEvent
from pulsegate.host.link.faults import fault_name, technical_alarm
from pulsegate.host.telemetry import Encoder

SENSORS = {None: ECG, "ppg": FAST_PPG, "motion": MOTION}
THREE = list(SENSORS.values())


def hear(pieces, ear=None):
    return (ear or Ear()).hear(pieces, 0.1)


def assert_on_the_boards_clock(events, *, sensors=SENSORS, within_s=0.025):
    """Each sample and beat is near its true time, less whole wraps of the clock, and in order."""
    for name, sensor in sensors.items():
        own = events_of(events, name)
        times_s, values = timed_values(own)
        assert (np.diff(times_s) > 0).all()
        np.testing.assert_allclose(times_s, values / sensor.count_at(1), atol=within_s, rtol=0)
        if sensor.signal != "motion":
            beats_s = np.array([beat.time_s for beat in of_kind(own, BeatEvent)])
            assert len(beats_s) > 0
            np.testing.assert_allclose(beats_s % 1, sensor.beat_s, atol=within_s)


def test_each_channel_is_named_and_a_fast_sensor_does_not_drift():
    ear = hear(channel_slices(THREE, 30))
    described = [(each.name, each.rate_hz, each.has_spo2) for each in ear.link.channels]
    assert described == [("ecg", 250, False), ("ppg", 100, True), ("motion", 50, False)]
    assert (ear.link.state, ear.link.lost, ear.link.rejected) == ("live", 0, 0)
    assert ear.detector.listener.settings == Settings()
    assert_on_the_boards_clock(ear.events)
    assert_on_the_boards_clock(ear.events[len(ear.events) // 3 :], within_s=0.008)
    ppg = events_of(ear.events, "ppg")
    assert timed_values(ppg)[1].tolist() == list(range(3060))
    assert {each.percent for each in of_kind(ppg, Spo2Event)} == {97}
    assert of_kind(events_of(ear.events, "motion"), SamplesEvent)[0].channels[1][:2] == (0, -1)


def test_code_that_knows_no_channels_sees_only_the_first():
    ear = hear(channel_slices(THREE, 4))
    assert [beat.time_s for beat in ear.all(BeatEvent)] == [0.5, 1.5, 2.5, 3.5]
    assert {vitals.average_bpm for vitals in ear.all(VitalsEvent)} == {60}
    assert {run.rate_hz for run in ear.all(SamplesEvent)} == {250}
    assert (ear.all(Spo2Event), ear.link.signal, ear.link.has_red) == ([], "ecg", False)


def test_lost_frames_are_gaps_of_their_own_channel():
    rng = np.random.default_rng(1)
    ear = hear(damaged(piece, rng) for piece in channel_slices(THREE, 15))
    assert_on_the_boards_clock(ear.events, within_s=0.05)
    for name in SENSORS:
        own = events_of(ear.events, name)
        values, gaps = timed_values(own)[1], sum(gap.count for gap in of_kind(own, GapEvent))
        assert 0 < gaps == np.ptp(values) + 1 - len(values)
    assert ear.all(RestartEvent) == []


def test_a_host_that_joins_late_and_within_a_second_loses_nothing():
    ear = hear(list(channel_slices(THREE, 4, start_s=1000))[3:])
    assert_on_the_boards_clock(ear.events)
    assert timed_values(ear.events)[0][0] == pytest.approx(1000.3)


@pytest.mark.parametrize(
    "start_s", [2**32 // 1000 - 2, int(2**32 / 1000 / 1.02) - 2, 2**32 // 250 - 2]
)
def test_time_runs_on_where_a_counter_wraps(start_s):
    ear = hear(channel_slices(THREE, 5, start_s=start_s))
    origin_s = timed_values(ear.events)[0][0]
    for name, sensor in list(SENSORS.items())[:2]:
        own = events_of(ear.events, name)
        beats_s = [beat.time_s - origin_s for beat in of_kind(own, BeatEvent)]
        assert beats_s == pytest.approx(np.arange(5) + sensor.beat_s, abs=0.025)
        assert np.diff(timed_values(own)[0]) == pytest.approx(1 / sensor.rate_hz, rel=0.1)
    assert ear.all(RestartEvent) == []


@pytest.mark.parametrize("away_s", [1, 3, 200])
def test_a_break_in_the_line_is_a_gap_of_its_true_length(away_s):
    ear = hear(channel_slices(THREE, 4)).wait(away_s)
    hear(channel_slices(THREE, 3, start_s=4 + away_s), ear)
    assert_on_the_boards_clock(ear.events)
    assert ear.all(GapEvent) == [GapEvent(4, 250, 250 * away_s, "lost")]
    assert (ear.link.state, ear.all(RestartEvent)) == ("live", [])
    assert ear.link.lost >= 250 * away_s


@pytest.mark.parametrize("vitals_only", [0, 1])
@pytest.mark.parametrize(
    ("away_s", "restarts", "missed"), [(0, 1, 0), (0, 1, 2), (0, 0, 0), (0, 0, 2), (5, 0, 0)]
)
def test_a_restart_starts_every_channels_time_again_once(away_s, restarts, missed, vitals_only):
    sensors = [replace(each, status={"vitals_only": vitals_only}) for each in THREE]
    ear = hear(channel_slices(sensors, 6)).wait(away_s)
    hear(list(channel_slices(sensors, 3, restarts=restarts))[missed:], ear)
    assert len(ear.all(RestartEvent)) == 1
    after = ear.events[ear.events.index(RestartEvent()) :]
    beats_s = [beat.time_s for beat in of_kind(events_of(after, "ppg"), BeatEvent)]
    assert beats_s[-2:] == pytest.approx([1.75, 2.75], abs=0.02)
    if not vitals_only:
        assert_on_the_boards_clock(after)
        values = timed_values(after)[1].tolist()
        assert values[-500:] == list(range(250, 750))
        assert missed or values[0] == 0


def test_a_replay_has_no_clock_frames_and_needs_none():
    sensors = {name: replace(each, speed=1) for name, each in SENSORS.items()}
    ear = hear(channel_slices(list(sensors.values()), 4, start_s=100, replaying=1))
    assert_on_the_boards_clock(ear.events, sensors=sensors, within_s=0.001)


def test_readings_still_come_where_the_count_of_samples_does_not_tell_their_time():
    class Changed(Sensor):
        def readings(self, second):
            return super().readings(second + 500)

    ear = hear(channel_slices([ECG, Changed("ppg", 100)], 6))
    beats_s = [beat.time_s for beat in of_kind(events_of(ear.events, "ppg"), BeatEvent)]
    assert beats_s == pytest.approx(np.arange(6) + 0.5, abs=0.6)


def test_another_board_on_the_line_is_a_restart():
    ear = hear(channel_slices(THREE, 2)).hear(board_seconds(2))
    assert (len(ear.all(RestartEvent)), ear.link.channels, ear.link.rate_hz) == (1, (), 100)
    hear(channel_slices([FAST_PPG, ECG, ECG], 2), ear)
    hear(channel_slices([ECG, ECG, ECG], 2, start_s=2), ear)
    assert [each.name for each in ear.link.channels] == ["ecg", "ecg2", "ecg3"]
    assert of_kind(events_of(ear.events, "ecg3"), BeatEvent)[-1].time_s == 3.5


def test_a_channel_of_a_later_kind_is_left_out():
    ear = hear(channel_slices([ECG, Sensor("breath", 25), FAST_PPG], 2))
    assert [each.name for each in ear.link.channels] == ["ecg", "ppg"]
    assert {event.channel for event in ear.all(ChannelEvent)} == {"ppg"}


def test_words_that_do_not_belong_give_no_event():
    strays = [OnChannel(1, MotionSample()), OnChannel(9, Beat()), ChannelClock(), MotionSample()]
    line = b"".join(map(Encoder().encode, strays))
    assert Ear().hear([*board_seconds(2), line]).events == Ear().hear(board_seconds(2)).events
    sound = list(channel_slices(THREE, 2))
    line = b"".join(map(Encoder().encode, strays[:2]))
    assert hear([*sound, line]).events == hear(sound).events


def test_each_channel_has_its_own_fault_while_the_link_is_live():
    ear = hear(channel_slices([ECG, replace(FAST_PPG, status={"fault": Fault.NO_FINGER})], 2))
    assert [ear.link.fault, *(each.fault for each in ear.link.channels)] == [
        None,
        None,
        "no_finger",
    ]
    assert [each.fault for each in ear.wait(2).link.channels] == [None, None]


def test_every_fault_has_words_and_so_has_one_of_a_later_release():
    causes = {technical_alarm(fault_name(fault)).cause for fault in Fault if fault}
    later = Ear().hear(board_seconds(2, fault=7)).link.fault
    assert (fault_name(0), later, len(causes)) == (None, "unknown", len(Fault) - 1)
    assert technical_alarm(later).cause not in causes


@pytest.mark.parametrize(
    "true_s",
    [
        lambda n: n / 100 + 0.5 * (n > 1000),
        lambda n: n / 100 - 0.3 * (n > 1000),
        lambda n: n / 102 if n < 1020 else 10 + (n - 1020) / 100,
        lambda n: n / 80,
    ],
    ids=["a stall", "a burst", "a change of rate", "a slow sender"],
)
def test_the_clock_map_never_runs_back_and_finds_its_way_again(true_s):
    clock, times_s = ClockMap(100, 0, 0), []
    for period in range(2500):
        if period and period % 100 == 0:
            clock.add(period, true_s(period))
        times_s.append(clock.time_s(period))
    assert np.diff(times_s).min() > 0.0085
    assert times_s[2000:] == pytest.approx([true_s(n) for n in range(2000, 2500)], abs=0.002)
    assert clock.time_s(1050) == times_s[1050]
