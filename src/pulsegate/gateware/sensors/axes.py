"""Joins an accelerometer's three samples of a period into one word."""

from amaranth import Cat, Module, Signal
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from pulsegate.design.channels import MOTION_AXES
from pulsegate.design.streams.payloads import Status
from pulsegate.design.streams.sensors import SensorSample
from pulsegate.design.wire.channels import MotionSample
from pulsegate.gateware.streams import words


class AxesGatherer(wiring.Component):
    """Give a :class:`MotionSample` at each sample that is the ``last`` of its period.

    It has the status of the latest axis that is not present. A period that has more or fewer than
    three samples is missing, so that no value is ever given to the wrong axis.

    Members
    -------
    i
        x, y and z in turn.
    o
        The periods. ``index`` is left 0, for the link to fill in.
    """

    def __init__(self) -> None:
        super().__init__(
            {"i": In(words(SensorSample.layout())), "o": Out(words(MotionSample.layout()))}
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        i, o, word = self.i, self.o, self.o.payload
        # One bit for each axis that may come next; none after too many.
        at_axis = Signal(MOTION_AXES, init=1)
        m.d.comb += i.ready.eq(~o.valid)
        with m.If(i.valid & i.ready):
            m.d.sync += [
                Cat(word.x, word.y, word.z).eq(Cat(word.y, word.z, i.payload.value)),
                at_axis.eq(at_axis << 1),
                o.valid.eq(i.payload.last),
            ]
            with m.If(i.payload.status != Status.PRESENT):
                m.d.sync += word.status.eq(i.payload.status)
            with m.Elif(i.payload.last & ~at_axis[-1]):
                m.d.sync += word.status.eq(Status.MISSING)
        with m.Elif(o.valid & o.ready):
            m.d.sync += [o.valid.eq(0), word.status.eq(Status.PRESENT), at_axis.eq(1)]
        return m
