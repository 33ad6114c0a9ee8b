"""Removes drift without bending the pulse."""

from amaranth import Module, Signal
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from pulsegate.design.dsp.frontend import detrend_shift
from pulsegate.gateware.dsp.delay import delayed
from pulsegate.gateware.dsp.moving_average import MovingAverage
from pulsegate.gateware.streams import samples


class Detrend(wiring.Component):
    """Subtract a centred moving average of ``length`` samples. Takes two cycles a sample.

    This high-pass has linear phase, so a pulse's upstroke stays steeper than its downstroke. The
    price is a delay of half of ``length``, which must be a power of two.

    Members
    -------
    i, o
        Samples of ``bits`` bits, and of one bit more. The status is not delayed.
    """

    def __init__(self, *, bits: int, length: int) -> None:
        self._length = length
        self._average = MovingAverage(bits=bits, length=length, shift=detrend_shift(length))
        super().__init__({"i": In(samples(bits)), "o": Out(samples(bits + 1))})

    def elaborate(self, platform: object) -> Module:
        m = Module()
        m.submodules.average = average = self._average
        wiring.connect(m, wiring.flipped(self.i), average.i)
        taken = self.i.valid & self.i.ready
        middle = Signal.like(self.i.payload.value)
        older = delayed(m, self.i.payload.value, self._length // 2, taken)
        with m.If(taken):
            m.d.sync += middle.eq(older)
        m.d.comb += [
            self.o.valid.eq(average.o.valid),
            self.o.payload.value.eq(middle - average.o.payload.value),
            self.o.payload.status.eq(average.o.payload.status),
            average.o.ready.eq(self.o.ready),
        ]
        return m
