"""Keeps the time of each EEG sample within its window of 2 s."""

from amaranth import Cat, Module, Mux, Signal
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from pulsegate.design.dsp.frontend import STEP_FRACTION_BITS
from pulsegate.design.eeg.spectrum import (
    DIVIDEND,
    HIGHEST_STEP,
    LOWEST_STEP,
    PERIOD_BITS,
    TIME_FRACTION_BITS,
)


class WindowClock(wiring.Component):
    """Compute the sample period from ``step`` by serial division, and accumulate it into a time.

    Members
    -------
    start, done
        Pulses: begin a period; ``period`` and ``time`` are known, 32 cycles later.
    advance
        A pulse: the period is over.
    time, period
        In units of 2**-36 s. ``time`` is the middle of the period, and wraps with the window.
    bad_step
        The rate is out of range, so that ``period`` is only that of the lowest rate.
    """

    def __init__(self) -> None:
        super().__init__(
            {
                "step": In(STEP_FRACTION_BITS + 1),
                "start": In(1),
                "advance": In(1),
                "done": Out(1),
                "time": Out(TIME_FRACTION_BITS + 1),
                "period": Out(PERIOD_BITS),
                "bad_step": Out(1),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        divisor, remainder = Signal.like(self.step), Signal.like(self.step)
        left, has_begun = Signal(range(PERIOD_BITS)), Signal()
        with m.If(self.advance | (self.done & ~has_begun)):
            m.d.sync += self.time.eq(self.time + Mux(has_begun, self.period, self.period >> 1))
            m.d.sync += has_begun.eq(1)

        with m.FSM():
            with m.State("idle"), m.If(self.start):
                is_bad = (self.step < LOWEST_STEP) | (self.step > HIGHEST_STEP)
                m.d.sync += [
                    self.bad_step.eq(is_bad),
                    divisor.eq(Mux(is_bad, LOWEST_STEP, self.step)),
                    remainder.eq(DIVIDEND >> PERIOD_BITS),
                    left.eq(PERIOD_BITS - 1),
                ]
                m.next = "divide"
            with m.State("divide"):
                trial = (remainder << 1) - divisor
                m.d.sync += [
                    remainder.eq(Mux(trial[-1], remainder << 1, trial)),
                    self.period.eq(Cat(~trial[-1], self.period)),
                    left.eq(left - 1),
                ]
                with m.If(left == 0):
                    m.next = "done"
            with m.State("done"):
                m.d.comb += self.done.eq(1)
                m.next = "idle"
        return m
