import json
import pickle

from support.live_bench import HEALTHY, VITALS

from pulsegate.host.analysis.events import BeatEvent
from pulsegate.host.link.events import GapEvent, LinkEvent, RestartEvent, SamplesEvent
from pulsegate.host.live.feed import TRACE_S, TREND_S, TREND_STEP_S, PageFeed, Place
from pulsegate.host.live.readout import LiveReadings


class Clock:
    now_s = 0.0

    def __call__(self):
        return self.now_s


def run(time_s, *values):
    return SamplesEvent(time_s, 10, (values,))


def new_feed():
    clock = Clock()
    feed = PageFeed(LiveReadings("COM3"), clock)
    feed.take(HEALTHY)
    return feed, clock


def test_each_browser_gets_each_thing_once_and_gaps_stay_gaps():
    feed, _ = new_feed()
    early = Place()
    feed.take([run(0, 1, 2), run(0.2, 3), BeatEvent(0.1, None, True)])
    first = feed.message_for(early)
    assert first["afresh"]
    assert first["view"]["readings"]["average_bpm"] == 72
    assert first["runs"] == [{"time_s": 0, "rate_hz": 10, "channels": [[1, 2, 3]]}]

    feed.take([GapEvent(0.3, 10, 1, "lost"), run(0.4, 5), GapEvent(0.5, 10, 5, "sensor_off")])
    second = feed.message_for(early)
    assert [each["channels"] for each in second.pop("runs")] == [[[5]]]
    assert second == {"afresh": False, "view": None, "end_s": 1.0, "beats": [], "trends": []}

    late = feed.message_for(Place())
    assert [each["channels"] for each in late["runs"]] == [[[1, 2, 3]], [[5]]]
    assert (late["beats"], late["trends"]) == (first["beats"], first["trends"])


def test_a_restart_clears_the_trace_and_keeps_the_trends():
    feed, _ = new_feed()
    place = Place()
    feed.message_for(place)
    feed.take([run(50, 1), BeatEvent(50, None, True), RestartEvent(), run(0, 7)])
    message = feed.message_for(place)
    assert message["afresh"]
    assert ([each["channels"] for each in message["runs"]], message["beats"]) == ([[[7]]], [])
    assert feed.message_for(Place())["trends"][0]["average_bpm"] == 72


def test_silence_is_a_hole_in_the_trends():
    feed, clock = new_feed()
    clock.now_s += TREND_STEP_S
    feed.take([LinkEvent(state="silent")])
    assert [point["average_bpm"] for point in feed.message_for(Place())["trends"]] == [72, None]


def test_a_sample_that_is_no_number_is_still_valid_json():
    feed, _ = new_feed()
    feed.take([run(0, 1.0, float("nan"), float("inf"))])
    assert "[1.0, null, null]" in json.dumps(feed.message_for(Place()), allow_nan=False)


def test_eight_hours_take_no_more_room_than_three_even_for_a_stalled_browser():
    feed, clock = new_feed()
    stalled, sizes = Place(), {}
    feed.message_for(stalled)
    for second in range(0, 8 * 3600 + 1, TREND_STEP_S):
        clock.now_s = float(second)
        feed.take([run(clock.now_s, *range(20)), BeatEvent(clock.now_s, 2000, True), VITALS])
        if second % 3600 == 0:
            sizes[second // 3600] = len(pickle.dumps(feed))
    assert sizes[8] <= 1.001 * sizes[3]
    message = feed.message_for(stalled)
    assert len(message["trends"]) == TREND_S // TREND_STEP_S
    assert TRACE_S <= message["end_s"] - message["runs"][0]["time_s"] <= TRACE_S + 2
