"""A serial port: eight data bits, no parity, one stop bit."""

from amaranth import Cat, Module, Signal
from amaranth.lib import stream, wiring
from amaranth.lib.wiring import In, Out

from pulsegate.errors import InputError
from pulsegate.gateware.timing import every, synchronised

_MIN_CYCLES_A_BIT = 4
_BAUD_TOLERANCE = 0.02


def cycles_a_bit(clock_hz: float, baud: int) -> int:
    cycles = round(clock_hz / baud) if baud > 0 else 0
    if cycles < _MIN_CYCLES_A_BIT or abs(clock_hz / cycles / baud - 1) > _BAUD_TOLERANCE:
        raise InputError(
            f"a {clock_hz / 1e6:g} MHz clock cannot make {baud} baud to within "
            f"{_BAUD_TOLERANCE:.0%}: choose a usual rate, such as 115200"
        )
    return cycles


class UartReceiver(wiring.Component):
    """Read each bit in its middle. A glitch, or a byte with no stop bit, gives nothing.

    Members
    -------
    rx
        The pin, which is synchronised here.
    o
        Bytes. A line cannot wait, so the stream has no ``ready``: each is valid for one cycle.
    """

    def __init__(self, *, clock_hz: float, baud: int) -> None:
        self._cycles = cycles_a_bit(clock_hz, baud)
        super().__init__({"rx": In(1, init=1), "o": Out(stream.Signature(8, always_ready=True))})

    def elaborate(self, platform: object) -> Module:
        m = Module()
        line, was_high = synchronised(m, self.rx, idle=1), Signal()
        # The edge is seen half a cycle late on average, and the sign bit takes two more.
        to_middle = (self._cycles - 1) // 2 - 2
        left = Signal(range(-1, self._cycles - 1))
        idle, starting = Signal(init=1), Signal()
        # A one runs ahead of the data, and falls out of the byte when that is whole.
        whole = Signal()
        m.d.sync += [was_high.eq(line), self.o.valid.eq(0), left.eq(left - 1)]
        with m.If(idle):
            m.d.sync += [left.eq(to_middle), starting.eq(1), idle.eq(line | ~was_high)]
        with m.Elif(left[-1]):
            m.d.sync += [left.eq(self._cycles - 2), starting.eq(0)]
            with m.If(starting):
                m.d.sync += [idle.eq(line), self.o.payload.eq(0x80), whole.eq(0)]
            with m.Elif(whole):
                m.d.sync += [idle.eq(1), self.o.valid.eq(line)]
            with m.Else():
                m.d.sync += Cat(whole, self.o.payload).eq(Cat(self.o.payload, line))
        return m


class UartTransmitter(wiring.Component):
    """Send the bytes of ``i`` on ``tx``, ten bit times each, with no gap while they keep coming.

    ``tick`` pulses once a bit time, also at rest, so that slower timers can count it.
    """

    def __init__(self, *, clock_hz: float, baud: int) -> None:
        self._cycles = cycles_a_bit(clock_hz, baud)
        super().__init__({"i": In(stream.Signature(8)), "tx": Out(1, init=1), "tick": Out(1)})

    def elaborate(self, platform: object) -> Module:
        m = Module()
        # The data, then the stop bit; zeros follow, so all is sent when nothing else is left.
        left = Signal(9)
        m.d.comb += self.tick.eq(every(m, self._cycles))
        with m.If(self.tick):
            with m.If(left.any()):
                m.d.sync += Cat(self.tx, left).eq(left)
            with m.Else():
                m.d.comb += self.i.ready.eq(1)
                with m.If(self.i.valid):
                    m.d.sync += [self.tx.eq(0), left.eq(Cat(self.i.payload, 1))]
        return m
