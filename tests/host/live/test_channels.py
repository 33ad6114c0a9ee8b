"""What the page, the terminal and the JSON lines get of a board with several channels."""

from dataclasses import replace

from support.live_bench import HEALTHY, LIVE, SEVERAL, several, vitals

from pulsegate.cli.live_view import as_line
from pulsegate.design.readings import VITALS
from pulsegate.host.analysis.events import BeatEvent
from pulsegate.host.link.events import ChannelEvent, RestartEvent, SamplesEvent
from pulsegate.host.live.feed import PageFeed, Place
from pulsegate.host.live.lines import line_for
from pulsegate.host.live.readout import LiveReadings


def view_after(*events, later_s=0):
    readout = LiveReadings("COM3")
    readout.take([*SEVERAL, *events], 0)
    return readout.view(later_s)


def rates(view):
    return [channel.readings["average_bpm"] for channel in view.channels]


def test_each_heart_has_its_own_rate_and_spo2_is_the_oximeters():
    view = view_after()
    assert [channel.label for channel in view.channels] == ["ECG", "PPG", "Motion"]
    assert (rates(view), view.readings["average_bpm"]) == ([72, 70, None], 72)
    assert ("spo2" in view.panels, view.readings["spo2_percent"]) == (True, 97)
    assert (view.banner.words, view.source) == (
        "No alarm",
        "COM3 · board · ECG 250 Hz, PPG 100 Hz, Motion 50 Hz",
    )


def test_a_fault_blanks_only_its_own_channel():
    view = view_after(several(ppg="no_finger"))
    assert (rates(view), view.readings["spo2_percent"]) == ([72, None, None], None)
    assert view.banner.words == "PPG · No signal: no finger"
    assert view_after(several(motion="silent")).banner.words == "Motion · No signal: sensor silent"
    assert view_after(several(ecg="leads_off")).readings["spo2_percent"] == 97


def test_the_banner_has_the_most_urgent_alarm_and_each_channel_its_own():
    fast = vitals(alarms=("tachycardia",))
    view = view_after(fast, ChannelEvent("ppg", vitals(alarms=("pause",))))
    assert (view.banner.level, view.banner.words) == ("danger", "PPG · Pause")
    assert [channel.banner.words for channel in view.channels[:2]] == ["Tachycardia", "Pause"]
    assert "ECG alarm ! Tachycardia | PPG heart rate -- bpm" in as_line(view)
    assert view_after(fast, ChannelEvent("ppg", fast)).banner.words == "ECG, PPG · Tachycardia"


def test_age_a_restart_or_a_broken_link_blanks_every_channel():
    silent = replace(several(), state="silent")
    for view in (
        view_after(later_s=VITALS.fresh_s + 0.1),
        view_after(RestartEvent()),
        view_after(silent, several()),
    ):
        assert rates(view) == [None] * 3
    assert view_after(silent).banner.words == "No data"


def test_the_terminal_names_each_channel():
    assert as_line(view_after(several(motion="silent"))).split(" | ")[1:7] == [
        "ECG heart rate 72 bpm",
        "ECG signal good",
        "PPG heart rate 70 bpm",
        "PPG signal good",
        "Motion signal sensor silent",
        "SpO2 97 %",
    ]


def test_a_fault_that_this_release_does_not_know_reads_no_signal():
    readout = LiveReadings("COM3")
    readout.take([*HEALTHY, replace(LIVE, fault="unknown")], 0)
    view = readout.view(0)
    assert (view.banner.words, view.readings["average_bpm"]) == ("No signal: unknown fault", None)


def test_a_further_channels_lines_have_events_of_their_own():
    beat = BeatEvent(1.5, 800, True)
    named = {"event": "channel_beat", "channel": "ppg"}
    assert line_for(ChannelEvent("ppg", beat)) == line_for(beat) | named
    assert [each["name"] for each in line_for(several())["channels"]] == ["ecg", "ppg", "motion"]
    assert not {"channel", "channels"} & {*line_for(LIVE), *line_for(beat)}


def test_a_browser_gets_each_channels_trace_once():
    feed, place = PageFeed(LiveReadings("COM3")), Place()
    ppg = [SamplesEvent(1, 10, ((5, 6),)), BeatEvent(1, None, True)]
    feed.take([*SEVERAL, SamplesEvent(1, 20, ((1,),)), *(ChannelEvent("ppg", e) for e in ppg)])
    message = feed.message_for(place)
    assert ([run["channels"] for run in message["runs"]], message["beats"]) == ([[[1]]], [])
    further = message["further"]["ppg"]
    assert (further["runs"][0]["channels"], len(further["beats"])) == ([[5, 6]], 1)
    assert feed.message_for(place)["further"]["ppg"] == {"end_s": 1.2, "runs": [], "beats": []}
    feed.take([RestartEvent(), ChannelEvent("ppg", SamplesEvent(0, 10, ((9,),)))])
    assert feed.message_for(place)["further"]["ppg"]["runs"][0]["channels"] == [[9]]
