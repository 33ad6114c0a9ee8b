# amaranth: UnusedElaboratable=no
from dataclasses import astuple, replace
from functools import cache

import numpy as np
import pytest
from amaranth import Module
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out
from support.streams import simulate

from pulsegate.design.streams.payloads import Status
from pulsegate.design.streams.sensors import Fault, SensorSample
from pulsegate.design.wire.heart import Quality, Vitals
from pulsegate.gateware.display.seven_segment import SevenSegment
from pulsegate.gateware.streams import words
from pulsegate.gateware.timing import every
from pulsegate.sim.build import compile_core
from pulsegate.sim.digits import DigitsWatcher, shown_text
from pulsegate.sim.simulation import Simulation

CYCLES_A_MS = 40
GOOD = Vitals(
    quality=Quality.GOOD,
    instant_valid=1,
    instant_bpm=105,
    average_valid=1,
    average_bpm=72,
    variability_valid=1,
    rmssd_ms=2034,
    stress=0,
    extremes_valid=1,
    max_bpm=299,
    min_bpm=46,
)


class Watched(wiring.Component):
    """The digits with a clock and an eye. Between words, the taps carry nonsense."""

    def __init__(self, digits, has_spo2):
        self.core = SevenSegment(digits=digits, sample_bits=18, has_spo2=has_spo2)
        self.eye = DigitsWatcher(digits=digits)
        members = self.core.signature.members.items()
        self.levels = {n: m for n, m in members if m.is_port and m.flow == In and n != "tick"}
        taps = {"vitals": In(words(Vitals.layout())), "samples": In(words(SensorSample.layout()))}
        super().__init__({**self.levels, **taps, "o": Out(self.eye.o.signature)})

    def elaborate(self, platform):
        m = Module()
        m.submodules.core, m.submodules.eye = core, eye = self.core, self.eye
        m.d.comb += [getattr(core, name).eq(getattr(self, name)) for name in self.levels]
        m.d.comb += core.tick.eq(every(m, CYCLES_A_MS))
        for outer, tap in ((self.vitals, core.vitals), (self.samples, core.samples)):
            m.d.comb += [
                outer.ready.eq(1),
                tap.valid.eq(outer.valid),
                tap.payload.eq(outer.payload),
            ]
            with m.If(~outer.valid):
                m.d.comb += tap.payload.eq(~outer.payload.as_value())
        m.d.comb += [eye.segments.eq(core.segments), eye.selects.eq(core.selects)]
        wiring.connect(m, eye.o, wiring.flipped(self.o))
        return m


@cache
def compiled(digits, has_spo2):
    return compile_core(Watched(digits, has_spo2))


class Panel:
    """Each action returns every text that came up during it."""

    def __init__(self, digits=4, has_spo2=False, mode=0):
        self.simulation = Simulation(compiled(digits, has_spo2))
        self.first = self.wait()
        for _ in range(mode):
            self.pulse("next_mode")
        self.wait(1100)

    def wait(self, ms=30):
        return [shown_text(row) for row in self.simulation.run_for(ms * CYCLES_A_MS)["o"]]

    def set(self, **levels):
        self.simulation.set_controls(levels)
        return self.wait()

    def pulse(self, name):
        self.simulation.set_controls({name: 1})
        early = self.simulation.run_for(1)["o"]
        return [*map(shown_text, early), *self.set(**{name: 0})]

    def vitals(self, ms=30, **changes):
        self.simulation.feed(np.array([astuple(replace(GOOD, **changes))]), "vitals")
        return self.wait(ms)

    def samples(self, values, status=Status.PRESENT):
        seen = []
        for value in values:
            self.simulation.feed(np.array([astuple(SensorSample(value, status, 1))]), "samples")
            seen += self.wait(10)
        return seen

    def tour(self, presses):
        seen = []
        for _ in range(presses):
            seen += self.pulse("next_mode") + self.vitals() + self.samples([200_000] * 110)
        return seen


def test_the_button_steps_through_labels_and_readings_and_comes_round():
    panel = Panel()
    assert panel.first == ["Proc"]
    assert panel.tour(7) == [
        *("AuG ", "  72", "Hru ", "2034", "StrS", "   0", "AdC ", "6250"),
        *("HI  ", " 299", "Lo  ", "  46", "InSt", " 105"),
    ]


def test_a_label_stays_a_second():
    panel = Panel()
    assert panel.pulse("next_mode") + panel.vitals(960) == ["AuG "]
    assert panel.wait(60) == ["  72"]


def test_a_label_waits_for_its_own_reading():
    panel = Panel()
    panel.vitals()
    assert panel.pulse("next_mode") + panel.wait(1500) == ["AuG "]
    assert panel.vitals() == ["  72"]


def test_no_scan_mixes_two_numbers():
    panel = Panel()
    rates = [99, 100, 8, 211] * 3
    seen = [text for bpm in rates for text in panel.vitals(13, instant_bpm=bpm)]
    assert seen == [f"{bpm:4}" for bpm in rates]


@pytest.mark.parametrize(
    ("changes", "text"),
    [
        ({"quality": Quality.SETTLING}, "Proc"),
        ({"instant_valid": 0}, "Proc"),
        ({"pause": 1}, "PAUS"),
        *(({"quality": quality}, "Err ") for quality in Quality if quality > Quality.GOOD),
    ],
)
def test_a_word_replaces_a_number_that_does_not_count(changes, text):
    panel = Panel()
    assert panel.vitals() + panel.vitals(**changes) + panel.vitals() == [" 105", text, " 105"]


@pytest.mark.parametrize(
    ("flag", "modes"),
    [("average_valid", [1]), ("variability_valid", [2, 3]), ("extremes_valid", [5, 6])],
)
def test_each_reading_waits_for_its_own_flag(flag, modes):
    for mode in modes:
        panel = Panel(mode=mode)
        panel.vitals()
        assert panel.vitals(**{flag: 0}) == ["Proc"]


@pytest.mark.parametrize("fault", list(Fault)[1:])
def test_the_number_from_before_a_fault_does_not_come_back(fault):
    panel = Panel()
    panel.vitals()
    assert panel.set(fault=fault) + panel.set(fault=Fault.NONE) == ["Err ", "Proc"]


def test_a_restart_keeps_the_mode():
    panel = Panel(mode=1)
    assert panel.vitals() + panel.pulse("restarted") + panel.vitals() == ["  72", "Proc", "  72"]


def test_a_number_lapses_when_vitals_stop():
    panel = Panel()
    assert panel.vitals(3900) == [" 105"]
    assert panel.wait(10_000) == ["Proc"]


def test_samples_show_in_noise_four_times_a_second():
    panel = Panel(mode=4)
    panel.vitals(quality=Quality.NOISE)
    seen = [int(text) for text in panel.samples(range(0, 200 << 5, 1 << 5))]
    assert len(seen) in (8, 9)
    assert set(np.diff(seen[1:])) == {25, 26}


def test_samples_that_are_no_number_say_why():
    panel = Panel(mode=4)
    for value, text in [(2**18 - 1, "8191"), (2**18, "^^^^"), (-1, "____"), (31, "   0")]:
        assert panel.samples([value] * 30) == [text]
    assert panel.set(fault=Fault.NO_FINGER) + panel.set(fault=Fault.NONE) == ["Err ", "   0"]
    assert panel.wait(600) == ["Proc"]
    assert panel.samples([5000] * 30, Status.MISSING) == ["Err "]


@pytest.mark.slow
def test_eight_digits_keep_the_label_and_show_a_whole_sample():
    panel = Panel(8, has_spo2=True)
    assert panel.first == ["InStProc"]
    panel.set(spo2_valid=1, spo2_percent=95)
    assert panel.tour(8) == [
        *("AuG     ", "AuG   72", "Hru     ", "Hru 2034", "StrS    ", "StrS   0"),
        *("AdC     ", "  200000", "HI      ", "HI   299", "Lo      ", "Lo    46"),
        *("SPO2    ", "SPO2u 95", "InSt    ", "InSt 105"),
    ]


@pytest.mark.slow
def test_spo2_is_marked_as_uncalibrated():
    panel = Panel(has_spo2=True, mode=7)
    panel.vitals()
    assert panel.set(spo2_valid=1, spo2_percent=100) == ["u100"]
    assert panel.set(spo2_valid=0) == ["Proc"]
    assert panel.vitals(quality=Quality.NOISE) + panel.set(spo2_valid=1) == ["Err "]


def test_segments_are_dark_around_each_change_of_digit():
    core = SevenSegment(sample_bits=10, dark_cycles=60)

    async def testbench(ctx):
        trace = []
        for cycle in range(9 * 100):
            ctx.set(core.tick, cycle % 100 == 99)
            trace.append((await ctx.tick().sample(core.selects, core.segments))[-2:])
        return np.array(trace[100:]).T

    selects, segments = simulate(core, testbench)
    changes = np.flatnonzero(np.diff(selects)) + 1
    assert selects[changes].tolist() == [2, 4, 8, 1] * 2
    for at in changes:
        assert not segments[at - 30 : at + 30].any()
        assert segments[at + 35 : at + 65].all()


@pytest.mark.parametrize("options", [{"digits": 6, "sample_bits": 12}, {"sample_bits": 25}])
def test_impossible_sizes_are_refused(options):
    with pytest.raises(ValueError, match="must be"):
        SevenSegment(**options)
