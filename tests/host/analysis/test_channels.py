"""A ``Monitor`` of several channels."""

from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pulsegate import BeatEvent, Channel, InputError, Monitor, Spo2Event, VitalsEvent
from pulsegate.host.analysis.events import on_channel
from pulsegate.recordings.synthetic import Episode, Patient

DURATION_S = 20
PATIENT = Patient(ectopic_fraction=0.1)
PULSE = PATIENT.record(DURATION_S, 62.5)
CHANNELS = {
    "ecg": Channel("ecg", 250, counts_per_unit=1000),
    "ppg": Channel("ppg", 62.5, offset=120_000),
    "motion": Channel("motion", 50),
    "ecg2": Channel("ecg", 360, counts_per_unit=-400),
}
SAMPLES = {
    "ecg": PATIENT.record(DURATION_S, 250).ecg_mv,
    "ppg": PULSE.infrared_counts,
    "red": PULSE.red_counts,
    "motion": np.random.default_rng(0).normal(size=(50 * DURATION_S, 3)),
    "ecg2": Patient(episodes=[Episode("leads_off", 8, 14)]).record(DURATION_S, 360).ecg_mv,
}


def monitor(**options):
    return Monitor(channels=list(CHANNELS.values()), **options)


def whole(**options):
    each = monitor(**options)
    return each.push(**SAMPLES) + each.finish()


def of(name, events):
    return [event for event in events if event.channel == name]


@pytest.mark.parametrize("name", ["ecg", "ppg", "ecg2"])
def test_each_channel_gives_what_it_would_alone_under_its_name(name):
    alone = Monitor(**vars(CHANNELS[name]))
    events = alone.push(SAMPLES[name], SAMPLES["red"] if name == "ppg" else None) + alone.finish()
    assert sum(isinstance(event, BeatEvent) for event in events) > 10
    assert any(isinstance(event, Spo2Event) for event in events) == (name == "ppg")
    assert of(name, whole()) == [on_channel(event, name) for event in events]


def test_a_lost_lead_is_lost_on_its_own_channel_only():
    vitals = [each for each in whole() if isinstance(each, VitalsEvent) and 8 < each.time_s < 14]
    assert {each.channel for each in vitals if each.quality != "good"} == {"ecg2"}


@settings(max_examples=10)
@given(st.lists(st.tuples(st.sets(st.sampled_from([*CHANNELS])), st.integers(0, 900)), max_size=30))
def test_any_cut_and_any_lag_between_channels_gives_the_same_events(calls):
    each, left, pushes = monitor(), dict(SAMPLES), []
    for names, count in calls:
        names = names | {"red"} if "ppg" in names else names
        pushes.append(each.push(**{name: left[name][:count] for name in names}))
        left |= {name: left[name][count:] for name in names}
    pushes += [each.push(**left), each.finish()]
    assert all(a.time_s <= b.time_s for events in pushes for a, b in pairwise(events))
    events, expected = [event for events in pushes for event in events], whole()
    assert [of(name, events) for name in CHANNELS] == [of(name, expected) for name in CHANNELS]
    assert each.elapsed_s == dict.fromkeys(CHANNELS, DURATION_S)


def test_no_channel_waits_for_one_that_has_stalled():
    each = monitor()
    assert each.push(ecg=SAMPLES["ecg"], motion=[])[-1].time_s > DURATION_S - 2
    assert {event.channel for event in each.finish()} <= {"ecg"}


def test_a_second_ppg_has_a_red_of_its_own():
    each = Monitor(channels=[Channel("ppg", 62.5)] * 2)
    events = each.push(ppg=SAMPLES["ppg"], ppg2=SAMPLES["ppg"], red2=SAMPLES["red"])
    assert {event.channel for event in events if isinstance(event, Spo2Event)} == {"ppg2"}


@pytest.mark.slow
def test_both_engines_give_the_same_events():
    assert whole(engine="rtl") == whole()


@pytest.mark.parametrize(
    ("chunks", "cause"),
    [
        ({"chunk": [1]}, r"push\(ecg=chunk\)"),
        ({"eeg": [1]}, "no channel 'eeg': use ecg, ppg, motion, ecg2"),
        ({"red": [1]}, "red goes with ppg"),
        ({"ppg": [1], "red": [1, 2]}, "as long as ppg"),
        ({"ecg2": [[1, 2]]}, "ecg2 must be one-dimensional"),
        ({"motion": [1, 2, 3]}, "motion must be samples × 3"),
        ({"motion": np.zeros((3, 10))}, r"not of shape \(3, 10\)"),
        ({"motion": [[1, 2, 3], [1]]}, "real numbers"),
    ],
)
def test_a_push_that_is_refused_takes_no_sample(chunks, cause):
    each = monitor()
    with pytest.raises(InputError, match=cause):
        each.push(ecg=[1, 2], **chunks)
    assert not any(each.elapsed_s.values())


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: Monitor(), "rate must be given"),
        (lambda: Monitor(250, "motion"), "'ecg' or 'ppg'"),
        (lambda: Monitor(250).push(ecg=[1]), "no named channels"),
        (lambda: Monitor(250, engine="fpga"), "'model' or 'rtl'"),
        (lambda: monitor(rate=250), "in each Channel"),
        (lambda: Monitor(channels=["ecg"]), "list of pulsegate.Channel"),
        (lambda: Monitor(channels=CHANNELS["ecg"]), "list of pulsegate.Channel"),
        (lambda: Monitor(channels=[]), "no ECG or PPG"),
        (lambda: Monitor(channels=[CHANNELS["motion"]]), "no ECG or PPG"),
        (lambda: Monitor(channels=[CHANNELS["ecg"]] * 9), "takes 8 channels"),
        (lambda: Channel("eeg", 250), "'ecg', 'ppg' or 'motion'"),
        (lambda: Channel("ecg", 50), "100 to 1000 Hz"),
        (lambda: Channel("motion", 1), "25 to 1000 Hz"),
    ],
)
def test_a_monitor_that_cannot_work_names_the_cause(make, cause):
    with pytest.raises(InputError, match=cause):
        make()


def test_a_further_ppg_may_have_none_for_its_red_as_the_first_may():
    monitor = Monitor(channels=[Channel("ppg", 100)] * 2)
    monitor.push(ppg=[1], red=None, ppg2=[1, 2], red2=None)
    assert monitor.elapsed_s == {"ppg": 0.01, "ppg2": 0.02}


def test_red_with_no_ppg_is_told_which_channels_there_are():
    with pytest.raises(InputError, match="no channel 'red': use ecg"):
        Monitor(channels=[Channel("ecg", 250)]).push(ecg=[1], red=[1])
