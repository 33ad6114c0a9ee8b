# amaranth: UnusedElaboratable=no
from functools import cache
from itertools import groupby

import numpy as np
import pytest
from amaranth import Module
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from pulsegate.design.settings import Settings
from pulsegate.design.streams.sensors import Fault
from pulsegate.design.wire.heart import Alarm, Quality, Trend, Vitals
from pulsegate.gateware.display.leds import Leds, led_meanings
from pulsegate.model.cardiac.rhythm import Rhythm
from pulsegate.sim.build import compile_core
from pulsegate.sim.simulation import Simulation

COUNTS = range(1, 11)
STEADY = {"quality": Quality.GOOD, "average_valid": 1, "minute_valid": 1}
PAUSED = {"pause": 1, "average_valid": 0, "minute_valid": 0}
FIELDS = [*STEADY, "alarm", "pause", "trend"]
STATES = {
    "bradycardia": {"alarm": Alarm.BRADYCARDIA},
    "normal": {},
    "tachycardia": {"alarm": Alarm.TACHYCARDIA},
    "danger": {"alarm": Alarm.EXTREME_TACHYCARDIA},
    "pause": PAUSED,
    "no signal": {"quality": Quality.FLAT},
    "rising": {"trend": Trend.RISING},
    "falling": {"trend": Trend.FALLING},
}


class EveryCount(wiring.Component):
    """Rows of every length side by side, at one cycle a millisecond."""

    def __init__(self):
        inputs = dict.fromkeys([*FIELDS, "valid", "beat", "fault", "restarted"], In(3))
        super().__init__({**inputs, **{f"row_{count}": Out(count) for count in COUNTS}})

    def elaborate(self, platform):
        m = Module()
        for count in COUNTS:
            m.submodules[f"leds_{count}"] = core = Leds(count=count)
            m.d.comb += [core.vitals.payload[name].eq(getattr(self, name)) for name in FIELDS]
            m.d.comb += [core.tick.eq(1), core.vitals.valid.eq(self.valid)]
            for name in ("beat", "fault", "restarted"):
                m.d.comb += getattr(core, name).eq(getattr(self, name))
            m.d.comb += getattr(self, f"row_{count}").eq(core.leds)
        return m


@cache
def compiled():
    return compile_core(EveryCount())


def pulse(simulation, name, **levels):
    simulation.set_controls({name: 1, **levels})
    simulation.run_for(1)
    simulation.set_controls(dict.fromkeys([name, *levels], 0))
    simulation.run_for(2)


def showing(**changes):
    simulation = Simulation(compiled())
    pulse(simulation, "valid", **{**STEADY, **changes})
    return simulation


def lit(simulation):
    row = simulation.probe("row_10")
    return {meaning for n, meaning in enumerate(led_meanings(10)) if row >> n & 1}


def film(simulation, count, beats):
    """Two seconds of a row, in frames of 32 ms."""
    frames = []
    for frame in range(64):
        if beats and frame % 26 == 0:
            pulse(simulation, "beat")
        simulation.run_for(32)
        frames.append(simulation.probe(f"row_{count}"))
    return tuple(frames)


@pytest.mark.parametrize(
    ("changes", "meanings"),
    [
        *((STATES[name], {name}) for name in list(STATES)[:6]),
        (STATES["rising"], {"rising", "normal"}),
        ({"trend": Trend.FALLING, "alarm": Alarm.EXTREME_BRADYCARDIA}, {"falling", "danger"}),
        ({"trend": Trend.RISING, "minute_valid": 0}, {"normal"}),
        ({"trend": Trend.FALLING, "minute_valid": 0}, {"normal"}),
        ({**PAUSED, "alarm": Alarm.BRADYCARDIA}, {"pause", "bradycardia"}),
        ({"average_valid": 0}, set()),
        ({"quality": Quality.SETTLING}, set()),
    ],
)
def test_each_state_lights_the_led_of_its_name(changes, meanings):
    assert lit(showing(**changes)) == meanings


def normal_rates(bpm):
    """The averages with which normal is lit, through a start, a long pause and a lost signal."""
    beats_ms = np.arange(14) * round(60_000 / bpm)
    stride_ms = beats_ms[-1] + 8000
    beats_ms = np.concatenate([beats_ms + n * stride_ms for n in range(3)])
    marks = []
    for time_ms in np.union1d(beats_ms, range(0, beats_ms[-1], 250)):
        is_lost = -7000 < time_ms - 2 * stride_ms < 0
        marks.append([time_ms, Quality.NOISE if is_lost else Quality.GOOD, time_ms in beats_ms, 0])
    simulation, rates = Simulation(compiled()), []
    for row in Rhythm(settings=Settings()).process(np.array(marks, np.int64)).vitals.tolist():
        word = Vitals(*row)
        pulse(simulation, "valid", **{name: getattr(word, name) for name in FIELDS})
        rates += [word.average_bpm] * ("normal" in lit(simulation))
    return rates


def test_normal_waits_until_an_alarm_could_have_come():
    for bpm in (21, 29, 31, 35, 41, 50, 59, 101, 150, 299):
        assert normal_rates(bpm) == []
    for bpm in (61, 72, 100):
        assert normal_rates(bpm).count(bpm) >= 3 * 4


def test_a_short_pause_or_noise_does_not_make_normal_wait_again():
    simulation = showing()
    for changes in (PAUSED, {"quality": Quality.NOISE, "average_valid": 0}, {}):
        pulse(simulation, "valid", **{**STEADY, **changes})
    assert lit(simulation) == {"normal"}


def test_a_beat_flashes_for_a_tenth_of_a_second():
    simulation = Simulation(compiled())
    pulse(simulation, "beat")
    simulation.run_for(90)
    assert lit(simulation) == {"beat"}
    simulation.run_for(40)
    assert lit(simulation) == set()


def test_a_fault_a_restart_and_a_long_silence_each_end_the_last_state():
    faulty, restarted, silent = (showing(**STATES["rising"]) for _ in range(3))
    faulty.set_controls({"fault": Fault.SILENT})
    faulty.run_for(2)
    pulse(restarted, "restarted")
    silent.run_for(5200)
    assert [lit(faulty), lit(restarted), lit(silent)] == [{"no signal"}, set(), set()]


@pytest.mark.parametrize("count", COUNTS)
def test_every_state_looks_different_on_any_number_of_leds(count):
    films = {film(showing(**changes), count, beats=False) for changes in STATES.values()}
    films.add(film(showing(), count, beats=True))
    assert len(films) == len(STATES) + 1
    assert len(led_meanings(count)) == count


@pytest.mark.parametrize(("state", "flashes"), [("pause", 2), ("no signal", 3)])
def test_a_shared_led_flashes_as_its_line_says(state, flashes):
    [led] = [n for n, line in enumerate(led_meanings(4)) if f"{state} ({flashes} flashes)" in line]
    frames = film(showing(**STATES[state]), 4, beats=False)[:-2]
    assert [row for row, _ in groupby(frames) if row] == [1 << led] * flashes


def test_no_leds_are_refused():
    with pytest.raises(ValueError, match="at least 1"):
        Leds(count=0)
