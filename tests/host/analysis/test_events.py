import pickle
from dataclasses import asdict, astuple, replace

import pytest

from pulsegate.design.wire.heart import Vitals
from pulsegate.host.analysis.events import (
    BeatEvent,
    GroupEvent,
    Spo2Event,
    on_channel,
    vitals_event,
)

BEAT = BeatEvent(1.5, 800, True)
EVENTS = [BEAT, vitals_event(Vitals()), Spo2Event(2, 97, 0.5), GroupEvent(3, "extra", {"n": 1})]


def test_an_event_of_a_lone_signal_has_its_released_fields():
    assert BEAT.channel is None
    assert astuple(BEAT) == (1.5, 800, True)
    assert repr(BEAT) == "BeatEvent(time_s=1.5, interval_ms=800, normal=True)"
    assert on_channel(BEAT, None) is BEAT


@pytest.mark.parametrize("event", EVENTS)
def test_an_event_names_its_channel_and_keeps_its_kind(event):
    named = on_channel(event, "ecg2")
    assert isinstance(named, type(event))
    assert asdict(named) == asdict(event) | {"channel": "ecg2"}
    assert named == on_channel(on_channel(event, "ppg"), "ecg2") != on_channel(event, "ecg")
    assert replace(named, time_s=9).channel == "ecg2"
    assert pickle.loads(pickle.dumps(named)) == named
