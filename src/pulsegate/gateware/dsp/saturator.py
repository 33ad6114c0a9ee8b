"""Narrows samples without letting them wrap."""

from amaranth import Cat, Module, Mux
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from pulsegate.gateware.streams import samples, take_in_turn


class Saturator(wiring.Component):
    """Clip samples of ``bits`` bits to the range of ``out_bits``. Takes two cycles a sample.

    Members
    -------
    i, o
        Samples.
    """

    def __init__(self, *, bits: int, out_bits: int) -> None:
        if out_bits > bits:
            raise ValueError(f"out_bits must be at most bits ({bits}), not {out_bits}")
        super().__init__({"i": In(samples(bits)), "o": Out(samples(out_bits))})

    def elaborate(self, platform: object) -> Module:
        m = Module()
        value, out = self.i.payload.value, self.o.payload.value
        sign, top = value[-1], value[len(out) - 1 :]
        limit = Cat((~sign).replicate(len(out) - 1), sign)
        with m.If(take_in_turn(m, self.i, self.o)):
            m.d.sync += out.eq(Mux(top.all() | ~top.any(), value, limit))
        return m
