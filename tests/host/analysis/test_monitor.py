import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import pulsegate
from pulsegate.host.analysis.events import Clock
from pulsegate.recordings.synthetic import Episode, Patient

EPISODES = [Episode("pause", 12, 16), Episode("leads_off", 25, 30)]
RECORD = Patient(ectopic_fraction=0.1, noise=0.04, episodes=EPISODES).record(45, 250)
COUNTS = {"ecg": np.rint(RECORD.ecg_mv * 200 + 1024), "ppg": RECORD.infrared_counts.copy()}
for counts in COUNTS.values():
    counts[9000:9040] = np.nan


def events_of(chunks, signal="ecg", **options):
    monitor = pulsegate.Monitor(rate=250, signal=signal, **options)
    return [event for chunk in chunks for event in monitor.push(chunk)] + monitor.finish()


def only(kind, events):
    return [event for event in events if isinstance(event, kind)]


@pytest.mark.parametrize("signal", COUNTS)
@given(cuts=st.lists(st.integers(0, 45 * 250), max_size=60))
def test_any_chunking_gives_the_same_events(signal, cuts):
    whole = events_of([COUNTS[signal]], signal)
    assert events_of(np.split(COUNTS[signal], sorted(cuts)), signal) == whole


def test_one_sample_at_a_time_gives_the_same_events():
    assert events_of(COUNTS["ecg"][:, np.newaxis]) == events_of([COUNTS["ecg"]])


@pytest.mark.parametrize("signal", COUNTS)
def test_counts_give_the_beats_that_analyze_finds(signal):
    counts = COUNTS[signal][: 24 * 250]
    beats = only(pulsegate.BeatEvent, events_of([counts], signal))
    expected = pulsegate.analyze(counts, 250, signal).beats
    np.testing.assert_allclose([beat.time_s for beat in beats], expected, atol=0.002)


def test_a_scale_turns_units_into_counts():
    scaled = events_of([(COUNTS["ecg"] - 1024) / 200], offset=-5.12, counts_per_unit=200)
    assert scaled == events_of([COUNTS["ecg"]])


def test_vitals_say_what_is_known():
    vitals = only(pulsegate.VitalsEvent, events_of([COUNTS["ecg"]]))

    def at(time_s):
        return [each for each in vitals if each.time_s <= time_s][-1]

    assert (at(10).quality, at(10).alarms, at(10).minute_bpm) == ("good", (), None)
    assert at(10).average_bpm == pytest.approx(72, abs=3)
    assert (at(15.5).alarms, at(15.5).average_bpm) == (("pause",), None)
    assert (at(28).quality, at(28).alarms, at(28).instant_bpm) == ("flat", (), None)
    assert vitals[-1].quality == "good"


def test_beats_come_within_300_ms():
    monitor = pulsegate.Monitor(rate=250, counts_per_unit=1000)
    samples = Patient().record(20, 250).ecg_mv
    delays_s = [
        (place + 1) / 250 - beat.time_s
        for place, sample in enumerate(samples)
        for beat in only(pulsegate.BeatEvent, monitor.push([sample]))
    ]
    assert len(delays_s) > 20
    assert max(delays_s[3:]) < 0.3


def test_a_finished_monitor_takes_no_more():
    monitor = pulsegate.Monitor(rate=250)
    assert monitor.finish() == monitor.finish() == []
    with pytest.raises(pulsegate.InputError, match="finished"):
        monitor.push([0])


@pytest.mark.parametrize(
    "options", [{"rate": 0}, {"signal": "rr"}, {"counts_per_unit": 0}, {"offset": np.inf}]
)
def test_bad_options_are_refused(options):
    with pytest.raises(pulsegate.InputError):
        pulsegate.Monitor(**{"rate": 250} | options)


def test_time_runs_on_past_the_wrap():
    clock = Clock()
    times_ms = np.array([1 << 31, (1 << 32) - 5, (1 << 32) + 7])
    assert clock.unwrapped(times_ms[:2] % (1 << 32)).tolist() == times_ms[:2].tolist()
    assert clock.unwrapped(times_ms[2:] % (1 << 32)).tolist() == times_ms[2:].tolist()
