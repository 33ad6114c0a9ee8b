from dataclasses import replace

import pytest
from support.live_bench import HEALTHY, LIVE, vitals

from pulsegate.design.readings import OPTIONAL, SPO2, VITALS
from pulsegate.design.wire.heart import Alarm, Quality
from pulsegate.host.analysis.events import Spo2Event, word_for
from pulsegate.host.link.events import (
    LinkEvent,
    RateEvent,
    RestartEvent,
    SamplesEvent,
    VerdictEvent,
)
from pulsegate.host.live.readout import LiveReadings

EVERYTHING = replace(LIVE, signal="ppg", has_red=True, has_eeg=True)
OTHERS = (Spo2Event(9, 97, 0.5), RateEvent(9, 71.6), VerdictEvent(8, 1, (1, 4)))


def view_after(*events, later_s=0, names=()):
    readout = LiveReadings("COM3", names)
    readout.take([*HEALTHY, EVERYTHING, *OTHERS, *events], 100)
    return readout.view(100 + later_s)


def known(view):
    return {name: value for name, value in view.readings.items() if value is not None}


def test_a_healthy_source_shows_every_reading():
    view = view_after(later_s=SPO2.fresh_s)
    optional = {each.name for group in OPTIONAL for each in group.readings}
    assert known(view).keys() == view.readings.keys() - optional
    assert [view.readings[name] for name in ("average_bpm", "second_bpm")] == [72, 72]
    assert (view.banner.level, view.banner.words) == ("calm", "No alarm")


@pytest.mark.parametrize("state", ["silent", "unreadable", "unplugged"])
def test_a_broken_link_blanks_all_and_old_numbers_do_not_come_back(state):
    broken = LinkEvent(state=state, problem="the cause: the remedy")
    view = view_after(broken)
    assert known(view) == {}
    assert (view.banner.level, view.banner.detail) == ("notice", "the cause: the remedy")
    assert view.panels == view_after().panels
    assert known(view_after(broken, EVERYTHING)) == {}
    assert view_after(broken, EVERYTHING, vitals()).readings["average_bpm"] == 72


def test_spo2_goes_stale_before_the_vitals():
    readings = view_after(later_s=SPO2.fresh_s + 0.1).readings
    assert (readings["spo2_percent"], readings["average_bpm"]) == (None, 72)


def test_a_restart_or_age_blanks_all():
    assert known(view_after(RestartEvent())) == {}
    old = view_after(later_s=VITALS.fresh_s + 0.1)
    assert (known(old), old.banner.level) == ({}, "notice")


@pytest.mark.parametrize("quality", [each for each in Quality if each > Quality.GOOD])
def test_a_poor_signal_has_a_reason_a_remedy_and_no_rate(quality):
    view = view_after(vitals(quality=word_for(quality)))
    assert view.banner.words.startswith("No signal: ")
    assert view.banner.detail
    assert view.readings["average_bpm"] is view.readings["second_bpm"] is None


def test_a_fault_of_the_sensor_blanks_its_numbers_at_once():
    view = view_after(replace(EVERYTHING, fault="no_finger"))
    assert view.banner.words == "No signal: no finger"
    assert set(known(view)) == {"quality", "eeg_class", "eeg_votes"}


@pytest.mark.parametrize(
    ("alarm", "level", "limit"),
    [
        (Alarm.BRADYCARDIA, "warning", "Low heart rate: the limit is 60 bpm"),
        (Alarm.TACHYCARDIA, "warning", "High heart rate: the limit is 100 bpm"),
        (Alarm.EXTREME_BRADYCARDIA, "danger", "Low heart rate: the limit is 40 bpm"),
        (Alarm.EXTREME_TACHYCARDIA, "danger", "High heart rate: the limit is 180 bpm"),
    ],
)
def test_an_alarm_is_named_with_its_limit(alarm, level, limit):
    banner = view_after(vitals(alarms=(word_for(alarm),))).banner
    assert (banner.level, banner.detail) == (level, limit)
    assert banner.words.upper() == alarm.name.replace("_", " ")


def test_a_pause_comes_first_and_hides_the_rate_of_beats_that_stopped():
    view = view_after(vitals(alarms=("bradycardia", "pause")))
    assert (view.banner.level, view.banner.words) == ("danger", "Pause and bradycardia")
    assert view.readings["average_bpm"] is None


def test_panels_follow_the_source():
    def panels(**changes):
        readout = LiveReadings("COM3")
        readout.take([replace(LIVE, **changes)], 0)
        return readout.view(0).panels

    assert panels() == ("trace", "heart")
    assert panels(vitals_only=True) == ("heart",)
    assert panels(signal="eeg") == ("trace", "eeg")
    assert view_after().panels == ("trace", "heart", "second_rate", "spo2", "eeg")


@pytest.mark.parametrize(
    ("names", "shown"), [((), "class 1"), (["calm"], "class 1"), (["a", "b\x1b[2J"], "b\ufffd[2J")]
)
def test_a_class_has_its_name_or_else_its_number(names, shown):
    assert view_after(names=names).readings["eeg_class"] == shown


def test_a_reading_of_a_slow_board_lasts_by_its_samples_clock_while_they_come():
    readout = LiveReadings("port")
    readout.take([replace(LIVE, signal="eeg"), VerdictEvent(8, 1, (1, 4))], 0)
    shown = []
    for sample_s, came_s, now_s in [(9.9, 20, 20), (9.9, 20, 26), (14, 30, 30)]:
        readout.take([SamplesEvent(sample_s, 250, ((0,),))], came_s)
        shown.append(readout.view(now_s).readings["eeg_class"])
    assert shown == ["class 1", None, None]
