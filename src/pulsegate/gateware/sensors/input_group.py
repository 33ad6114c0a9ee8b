"""Lets several channels share the inputs of one converter."""

from amaranth import Module, Signal
from amaranth.lib import wiring
from amaranth.lib.wiring import Out

from pulsegate.design.streams.sensors import Fault, SensorSample
from pulsegate.gateware.streams import words


class InputGroup(wiring.Component):
    """Some inputs of ``converter``, as a sensor core of their own. It cannot be held back.

    Parameters
    ----------
    converter
        A sensor core that gives a sample of each input in turn.
    turns : range
        The places of this group's samples in a period. The group that starts at 0 holds the
        converter as its submodule, and the others only watch it.

    Members
    -------
    o, fault
        The group's samples, each valid for one cycle, and the converter's fault.
    """

    def __init__(self, converter: wiring.Component, turns: range) -> None:
        self._converter, self._turns = converter, turns
        super().__init__({"o": Out(words(SensorSample.layout())), "fault": Out(range(len(Fault)))})

    def elaborate(self, platform: object) -> Module:
        m = Module()
        samples, turns = self._converter.o, self._turns
        if turns.start == 0:
            m.submodules.converter = self._converter
            m.d.comb += samples.ready.eq(1)
        turn = Signal(range(turns.stop + 1))
        with m.If(samples.valid & samples.payload.last):
            m.d.sync += turn.eq(0)
        with m.Elif(samples.valid & (turn != turns.stop)):
            m.d.sync += turn.eq(turn + 1)
        m.d.comb += [
            self.o.valid.eq(samples.valid & turn.matches(*turns)),
            self.o.payload.eq(samples.payload),
            self.o.payload.last.eq(turn == turns[-1]),
            self.fault.eq(self._converter.fault),
        ]
        return m
