"""Binary to decimal, one bit a cycle."""

from amaranth import Cat, Module, Signal
from amaranth.lib import stream, wiring
from amaranth.lib.wiring import In, Out

from pulsegate.gateware.counting import plus_one


class BcdConverter(wiring.Component):
    """Converts binary to BCD by shift-and-add-3 (double dabble).

    The digits are offered ``bits + 1`` cycles after the number is taken.

    Members
    -------
    i
        An unsigned number of ``bits`` bits. None is taken while an answer waits.
    o
        Its decimal digits, four bits each, units lowest. The attribute ``digits`` counts them.
    """

    def __init__(self, *, bits: int) -> None:
        if bits < 1:
            raise ValueError(f"bits must be at least 1, not {bits}")
        self.digits = len(str((1 << bits) - 1))
        super().__init__(
            {"i": In(stream.Signature(bits)), "o": Out(stream.Signature(4 * self.digits))}
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        binary, decimal = Signal.like(self.i.payload), self.o.payload
        turn = Signal(range(len(binary)))
        busy = Signal()

        doubled = [binary[-1]]
        for place in range(self.digits):
            # As a table this is one LUT a bit; as a comparison and a sum it is three times that.
            adjusted = Signal(4, name=f"adjusted_{place}")
            with m.Switch(decimal.word_select(place, 4)):
                for digit in range(10):
                    with m.Case(digit):
                        m.d.comb += adjusted.eq(digit + 3 if digit >= 5 else digit)
            doubled.append(adjusted)

        m.d.comb += self.i.ready.eq(~busy & ~self.o.valid)
        with m.If(self.i.ready):
            m.d.sync += [binary.eq(self.i.payload), decimal.eq(0), turn.eq(0)]
            m.d.sync += busy.eq(self.i.valid)
        with m.Elif(busy):
            m.d.sync += [binary.eq(binary << 1), decimal.eq(Cat(doubled)), turn.eq(plus_one(turn))]
            with m.If(turn == len(binary) - 1):
                m.d.sync += [busy.eq(0), self.o.valid.eq(1)]
        with m.Elif(self.o.ready):
            m.d.sync += self.o.valid.eq(0)
        return m
