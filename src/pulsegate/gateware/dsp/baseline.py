"""Removes offset and drift."""

from amaranth import Module, Mux, Signal, signed
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from pulsegate.design.dsp.frontend import baseline_shift
from pulsegate.gateware.streams import samples, take_in_turn


class BaselineFilter(wiring.Component):
    """Remove offset and baseline wander with a one-pole high-pass. Takes two cycles a sample.

    This is the DC blocker ``y[n] = (1 - 2**-shift) y[n-1] + x[n] - x[n-1]``. The difference counts
    as 0 at the first sample and beside an absent one, so neither the start nor a gap makes a step.

    Parameters
    ----------
    bits : int
        Width of the input; the output has two bits more.
    rate_hz, corner_hz : float
        The sample rate, and the corner, which is met to within half an octave.

    Members
    -------
    i, o
        Samples.
    """

    def __init__(self, *, bits: int, rate_hz: float, corner_hz: float) -> None:
        self._shift = baseline_shift(rate_hz, corner_hz)
        super().__init__({"i": In(samples(bits)), "o": Out(samples(bits + 2))})

    def elaborate(self, platform: object) -> Module:
        m = Module()
        sample, shift = self.i.payload, self._shift
        level = Signal(signed(len(self.o.payload.value) + shift))
        previous, had_sample = Signal.like(sample.value), Signal()
        present = sample.status == 0
        change = Mux(present & had_sample, sample.value - previous, 0)
        m.d.comb += self.o.payload.value.eq(level >> shift)
        with m.If(take_in_turn(m, self.i, self.o)):
            m.d.sync += level.eq(level - (level >> shift) + change.shift_left(shift))
            m.d.sync += [previous.eq(sample.value), had_sample.eq(present)]
        return m
