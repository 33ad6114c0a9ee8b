"""Turns each steep part of a wave into one hump, whatever its sign."""

from amaranth import Module, Signal, signed
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from pulsegate.design.frontend import FrontEnd
from pulsegate.design.payloads import ENVELOPE_BITS
from pulsegate.gateware.dsp.delay import delayed
from pulsegate.gateware.dsp.moving_average import MovingAverage
from pulsegate.gateware.streams import chain, samples, take_in_turn


class _Difference(wiring.Component):
    def __init__(self, *, bits: int, lag: int) -> None:
        self._lag = lag
        super().__init__({"i": In(samples(bits)), "o": Out(samples(bits + 1))})

    def elaborate(self, platform: object) -> Module:
        m = Module()
        value = self.i.payload.value
        taken = take_in_turn(m, self.i, self.o)
        older = delayed(m, value, self._lag, taken)
        with m.If(taken):
            m.d.sync += self.o.payload.value.eq(value - older)
        return m


class _Magnitude(wiring.Component):
    def __init__(self, *, bits: int) -> None:
        super().__init__({"i": In(samples(bits)), "o": Out(samples(bits))})

    def elaborate(self, platform: object) -> Module:
        m = Module()
        value = self.i.payload.value
        flipped = Signal(signed(len(value)))
        m.d.comb += flipped.eq(value ^ value[-1].replicate(len(value)))
        # A difference never is the most negative number, so its magnitude fits.
        with m.If(take_in_turn(m, self.i, self.o)):
            m.d.sync += self.o.payload.value.eq(flipped + value[-1])
        return m


class Envelope(wiring.Component):
    """The moving sum of the size of the wave's slope (PPG) or curvature (ECG).

    Members
    -------
    i, o
        Samples of the filtered wave, and of the envelope, which is never negative.
    """

    def __init__(self, front_end: FrontEnd) -> None:
        bits, lag = front_end.wave_bits, front_end.samples(front_end.slope_ms)
        self._stages: dict[str, wiring.Component] = {
            f"difference_{order}": _Difference(bits=bits + order, lag=lag)
            for order in range(front_end.slope_order)
        }
        bits += front_end.slope_order
        self._stages["magnitude"] = _Magnitude(bits=bits)
        self._stages["sum"] = total = MovingAverage(
            bits=bits, length=front_end.samples(front_end.envelope_ms), shift=0
        )
        self.bits = len(total.o.payload.value)
        assert self.bits <= ENVELOPE_BITS + 1
        super().__init__({"i": In(samples(front_end.wave_bits)), "o": Out(samples(self.bits))})

    def elaborate(self, platform: object) -> Module:
        m = Module()
        chain(m, wiring.flipped(self.i), self._stages, wiring.flipped(self.o))
        return m
