import numpy as np
import pytest
from amaranth import Module, Signal
from amaranth.lib import stream, wiring
from support.streams import as_rows, hard_samples

from pulsegate.design.dsp.frontend import resampler_step
from pulsegate.errors import ToolError
from pulsegate.model.dsp.resampler import Resampler
from pulsegate.sim.build import compile_core
from pulsegate.sim.simulation import Simulation

SAMPLES = hard_samples(24, 3000)
ROWS = as_rows(SAMPLES)


def twin_rows(input_hz=360):
    return as_rows(Resampler(rate_hz=250, step=resampler_step(input_hz)).process(SAMPLES))


@pytest.mark.parametrize("stall", [0.0, 0.5, 0.99])
def test_stalls_change_nothing(small_core, stall):
    np.testing.assert_array_equal(Simulation(small_core, stall=stall).run(ROWS)["o"], twin_rows())


def test_each_copy_keeps_its_own_state_between_runs(small_core):
    first, second = Simulation(small_core), Simulation(small_core, {"step": resampler_step(128)})
    pieces = [first.run(ROWS[:1000])["o"], first.run(ROWS[:0])["o"]]
    np.testing.assert_array_equal(second.run(ROWS)["o"], twin_rows(128))
    pieces.append(first.run(ROWS[1000:])["o"])
    np.testing.assert_array_equal(np.concatenate(pieces), twin_rows())


def test_a_reset_keeps_the_controls(small_core):
    simulation = Simulation(small_core)
    simulation.run(ROWS[:7])
    simulation.set_controls({"step": resampler_step(999)})
    simulation.reset()
    np.testing.assert_array_equal(simulation.run(ROWS)["o"], twin_rows(999))


@pytest.mark.parametrize("controls", [{"pace": 1}, {"step": 1 << 29}, {"step": -1}])
def test_refuses_a_control_that_the_core_lacks_or_cannot_hold(small_core, controls):
    with pytest.raises(ValueError, match="step"):
        Simulation(small_core, controls)


@pytest.mark.parametrize("stall", [-0.1, 1.0])
def test_refuses_a_stall_that_lets_nothing_through(small_core, stall):
    with pytest.raises(ValueError, match="stall"):
        Simulation(small_core, stall=stall)


class Slowpoke(wiring.Component):
    """Gives each word back after as many cycles as it says. A zero makes it hang."""

    i: wiring.In(stream.Signature(24))
    o: wiring.Out(stream.Signature(24))

    def elaborate(self, platform):
        m = Module()
        left, busy = Signal(24), Signal()
        m.d.comb += self.i.ready.eq(~busy)
        with m.If(self.i.valid & ~busy):
            m.d.sync += [busy.eq(1), left.eq(self.i.payload), self.o.payload.eq(self.i.payload)]
        with m.If(left != 0):
            m.d.sync += [left.eq(left - 1), self.o.valid.eq(left == 1)]
        with m.If(self.o.valid & self.o.ready):
            m.d.sync += [busy.eq(0), self.o.valid.eq(0)]
        return m


def test_waits_for_a_core_that_works_in_silence_but_not_for_one_that_hangs():
    simulation = Simulation(compile_core(Slowpoke()))
    rows = np.array([[1_000_000], [1], [1_000_000]])
    np.testing.assert_array_equal(simulation.run(rows)["o"], rows)
    with pytest.raises(ToolError, match="stopped after 2 of 3 words"):
        simulation.run(np.array([[5], [0], [5]]))


class Stopwatch(wiring.Component):
    """Never rests. Answers each word of either input with the word."""

    left: wiring.In(stream.Signature(8))
    right: wiring.In(stream.Signature(8))
    o: wiring.Out(stream.Signature(8))
    count: wiring.Out(16)

    def elaborate(self, platform):
        m = Module()
        m.d.sync += self.count.eq(self.count + 1)
        for turn, source in ((3, self.left), (7, self.right)):
            with m.If(self.count[:3] == turn):
                m.d.comb += [self.o.valid.eq(source.valid), source.ready.eq(1)]
                m.d.comb += self.o.payload.eq(source.payload)
        return m


def test_runs_a_restless_core_for_a_time_and_keeps_what_it_has_not_taken():
    simulation = Simulation(compile_core(Stopwatch()))
    simulation.feed(np.array([[1], [2], [3]]), "left")
    simulation.feed(np.array([[9]]), "right")
    assert simulation.run_for(12)["o"].tolist() == [[1], [9], [2]]
    assert simulation.arrival_cycles["o"].tolist() == [3, 7, 11]
    assert (simulation.waiting("left"), simulation.probe("count"), simulation.cycle) == (1, 12, 12)
    simulation.feed(np.array([[4]]), "left")
    assert simulation.run_for(100)["o"].tolist() == [[3], [4]]
