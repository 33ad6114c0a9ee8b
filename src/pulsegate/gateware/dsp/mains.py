"""Rejects mains interference at 50 and 60 Hz."""

from amaranth import Module
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from pulsegate.design.dsp.frontend import mains_lengths, mains_shift
from pulsegate.gateware.dsp.moving_average import MovingAverage
from pulsegate.gateware.streams import chain, samples


class MainsFilter(wiring.Component):
    """Two moving averages, with nulls at 50 and near 60 Hz. Takes two cycles a sample.

    It is a low-pass too, and does not ring. At 250 Hz it is 3 dB down at 17 Hz.

    Members
    -------
    i, o
        Samples of ``bits`` bits at ``rate_hz``. The output is wider: the gain is 1 to 2.
    """

    def __init__(self, *, bits: int, rate_hz: float) -> None:
        first, second = mains_lengths(rate_hz)
        self._first = MovingAverage(bits=bits, length=first, shift=0)
        self._second = MovingAverage(bits=len(self._first.o.payload.value), length=second, shift=0)
        self._shift = mains_shift(rate_hz)
        super().__init__({"i": In(samples(bits)), "o": Out(samples(bits + 1))})

    def elaborate(self, platform: object) -> Module:
        m = Module()
        summed = self._second.o.signature.flip().create()
        chain(m, wiring.flipped(self.i), {"first": self._first, "second": self._second}, summed)
        m.d.comb += [
            self.o.valid.eq(summed.valid),
            self.o.payload.value.eq(summed.payload.value >> self._shift),
            self.o.payload.status.eq(summed.payload.status),
            summed.ready.eq(self.o.ready),
        ]
        return m
