"""The moving average."""

from amaranth import Module, Signal, signed
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from pulsegate.gateware.dsp.delay import delayed
from pulsegate.gateware.streams import samples, take_in_turn


class MovingAverage(wiring.Component):
    """The sum of the last ``length`` samples, divided by ``2**shift``. Takes two cycles a sample.

    Parameters
    ----------
    bits : int
        Width of the input; the output is as wide as it needs to be.
    length, shift : int
        With ``length == 2**shift`` the gain is one; a smaller shift keeps the gained precision.

    Members
    -------
    i, o
        Samples.
    """

    def __init__(self, *, bits: int, length: int, shift: int) -> None:
        growth = (length - 1).bit_length()
        if length < 1 or not 0 <= shift <= growth:
            raise ValueError(
                f"need a length from 1 and a shift of 0 to {growth}: {length}, {shift}"
            )
        self._length, self._shift = length, shift
        super().__init__({"i": In(samples(bits)), "o": Out(samples(bits + growth - shift))})

    def elaborate(self, platform: object) -> Module:
        m = Module()
        value, out = self.i.payload.value, self.o.payload.value
        total = Signal(signed(len(out) + self._shift))
        taken = take_in_turn(m, self.i, self.o)
        oldest = delayed(m, value, self._length, taken)
        m.d.comb += out.eq(total >> self._shift)
        with m.If(taken):
            m.d.sync += total.eq(total + (value - oldest))
        return m
