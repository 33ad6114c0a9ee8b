"""Ties a channel's count of samples to the board's clock."""

from amaranth import Module, Signal
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from pulsegate.design.streams.payloads import TIME_BITS
from pulsegate.design.wire.channels import ChannelClock
from pulsegate.gateware.sensors.intake import SensorCore
from pulsegate.gateware.streams import words

# A point is due every 2**10 ms.
_DUE_BITS = 10
# Of a sample period. A sensor that is catching up gives its samples sooner than this.
_REST_SHARE = 0.6


class ChannelTimer(wiring.Component):
    """Give a :class:`ChannelClock` for the first sample, and then once in 1,024 ms.

    A sample that has waited in a FIFO would be dated late. So it dates only one that comes after a
    rest: of a cycle where the FIFO is the board's, and of most of a period where it is the part's.

    Members
    -------
    clock_ms, tick
        The board's time, and the pulse at which that counts.
    offered, taken
        A sample of the sensor's is waiting; the last one of a period is taken.
    o
        The points.
    """

    def __init__(self, sensor: SensorCore) -> None:
        self._rest_ms = 0 if sensor.queue_bits else int(_REST_SHARE * 1000 / sensor.rate_hz)
        super().__init__(
            {
                "clock_ms": In(TIME_BITS),
                **dict.fromkeys(("tick", "offered", "taken"), In(1)),
                "o": Out(words(ChannelClock.layout())),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        o, period = self.o, Signal.like(self.o.payload.period)
        due, was_offered, rest_left_ms = Signal(init=1), Signal(), Signal(range(self._rest_ms + 1))
        m.d.sync += was_offered.eq(self.offered)
        with m.If(self.taken):
            m.d.sync += period.eq(period + 1)
        with m.If(self.offered):
            m.d.sync += rest_left_ms.eq(self._rest_ms)
        with m.Elif(self.tick & rest_left_ms.any()):
            m.d.sync += rest_left_ms.eq(rest_left_ms - 1)

        with m.If(o.valid):
            m.d.sync += o.valid.eq(~o.ready)
        with m.Elif(due & self.offered & ~was_offered & ~rest_left_ms.any()):
            m.d.sync += [o.valid.eq(1), due.eq(0)]
            m.d.sync += [o.payload.clock_ms.eq(self.clock_ms), o.payload.period.eq(period)]
        with m.If(self.tick & self.clock_ms[:_DUE_BITS].all()):
            m.d.sync += due.eq(1)
        return m
