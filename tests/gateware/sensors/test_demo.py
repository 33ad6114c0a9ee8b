from dataclasses import replace
from functools import cache
from itertools import groupby

import numpy as np
import pytest

import pulsegate
from pulsegate.design.devices.demo_tables import LONGEST_BEAT_UNITS, STEP_UNIT_MS
from pulsegate.design.streams.payloads import Status
from pulsegate.gateware.sensors.demo import DemoSensor
from pulsegate.host.analysis.events import BeatEvent, VitalsEvent
from pulsegate.recordings.demo_rom import demo_tables
from pulsegate.sim.build import compile_core
from pulsegate.sim.simulation import Simulation

SIGNALS = ["ecg", pytest.param("ppg", marks=pytest.mark.slow)]
LOOPS = 3


def schedule_ms(signal):
    return STEP_UNIT_MS * sum(demo_tables(signal).schedule)


@cache
def played(signal, stall=0.0):
    """The schedule a few times over, at one cycle a millisecond."""
    simulation = Simulation(compile_core(DemoSensor(demo_tables(signal))), {"tick": 1}, stall)
    return simulation.run_for(LOOPS * schedule_ms(signal))["o"]


@cache
def events(signal, kind):
    monitor = pulsegate.Monitor(demo_tables(signal).rate_hz, signal)
    return [event for event in monitor.push(played(signal)[:, 0]) if isinstance(event, kind)]


@pytest.mark.parametrize("signal", SIGNALS)
def test_samples_come_at_the_stated_rate_and_width(signal):
    tables = demo_tables(signal)
    values, statuses, lasts, _ = played(signal).T
    assert len(values) == pytest.approx(LOOPS * schedule_ms(signal) * tables.rate_hz / 1000, abs=1)
    assert 0 <= values.min() < values.max() < 1 << tables.bits
    assert set(statuses) == {Status.PRESENT}
    assert lasts.all()


def test_a_slow_reader_loses_nothing():
    slowly = played("ecg", stall=0.8)
    assert 1000 < len(slowly) < len(played("ecg"))
    np.testing.assert_array_equal(slowly, played("ecg")[: len(slowly)])


@pytest.mark.parametrize("signal", SIGNALS)
def test_the_monitor_finds_each_beat_of_the_schedule_and_no_other(signal):
    units = np.tile(demo_tables(signal).schedule, LOOPS)
    starts_s = ((np.cumsum(units) - units) * STEP_UNIT_MS / 1000)[units <= LONGEST_BEAT_UNITS]
    found_s = np.array([beat.time_s for beat in events(signal, BeatEvent)])
    wanted_s = starts_s[(starts_s > 1) & (starts_s < starts_s[-3])]
    delays_s = found_s[(found_s > wanted_s[0]) & (found_s < starts_s[-3])] - wanted_s
    assert 0.1 < delays_s.min() <= delays_s.max() < 0.3


@pytest.mark.parametrize("signal", SIGNALS)
def test_the_schedule_starts_at_rest_and_raises_each_alarm_in_turn(signal):
    vitals = [each for each in events(signal, VitalsEvent) if each.time_s > 7]
    assert {each.quality for each in vitals} == {"good"}
    resting = [each for each in vitals if each.time_s < 35]
    assert all(70 <= each.average_bpm <= 74 and 15 <= each.rmssd_ms <= 50 for each in resting)
    alarms = [alarms for alarms, _ in groupby(each.alarms for each in vitals) if alarms]
    assert alarms == [("tachycardia",), ("bradycardia",), ("pause",)] * LOOPS
    assert {"rising", "falling"} <= {each.trend for each in vitals}
    assert 110_000 < schedule_ms(signal) < 130_000


@pytest.mark.slow
def test_the_two_colours_read_97_percent_at_an_oximeters_levels():
    infrared, _, _, red = played("ppg")[:3000].T
    ratio = (red.std() / red.mean()) / (infrared.std() / infrared.mean())
    assert 110 - 25 * ratio == pytest.approx(97, abs=0.2)
    assert min(red.min(), infrared.min()) > 100_000


@pytest.mark.parametrize(
    "changes",
    [{"fast_wave": b"1"}, {"schedule": ()}, {"schedule": (257,)}, {"rate_hz": 250}, {"level": 1}],
)
def test_tables_that_cannot_be_played_are_refused(changes):
    with pytest.raises(ValueError, match="must"):
        replace(demo_tables("ecg"), **changes)
