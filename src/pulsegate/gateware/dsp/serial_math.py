"""Division and square root, one bit of the result a cycle."""

from amaranth import Cat, Const, Module, Mux, Signal, Value
from amaranth.lib import data, stream, wiring
from amaranth.lib.wiring import In, Out


def _iterate(
    m: Module, i: stream.Interface, o: stream.Interface, turns: int
) -> tuple[Value, Value]:
    """Run the handshake; return when an input is taken, and when one of ``turns`` rounds runs."""
    left = Signal(range(turns + 1))
    taken = i.valid & i.ready
    m.d.comb += i.ready.eq((left == 0) & ~o.valid)
    with m.If(taken):
        m.d.sync += left.eq(turns)
    with m.Elif(left != 0):
        m.d.sync += [left.eq(left - 1), o.valid.eq(left == 1)]
    with m.Elif(o.ready):
        m.d.sync += o.valid.eq(0)
    return taken, left != 0


class Divider(wiring.Component):
    """Unsigned restoring division, rounded down, in ``dividend_bits`` cycles.

    Division by zero gives all ones.

    Members
    -------
    i
        ``dividend`` and ``divisor``.
    o
        The quotient.
    """

    def __init__(self, *, dividend_bits: int, divisor_bits: int) -> None:
        if min(dividend_bits, divisor_bits) < 1:
            raise ValueError(f"each width must be at least 1, not {dividend_bits}, {divisor_bits}")
        operands = data.StructLayout({"dividend": dividend_bits, "divisor": divisor_bits})
        super().__init__(
            {"i": In(stream.Signature(operands)), "o": Out(stream.Signature(dividend_bits))}
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        # The dividend moves out at the top as the quotient moves in at the bottom.
        digits = self.o.payload
        divisor = Signal.like(self.i.payload.divisor)
        remainder = Signal.like(divisor)
        taken, turn = _iterate(m, self.i, self.o, len(digits))
        grown = Cat(digits[-1], remainder)
        trial = grown - divisor
        with m.If(taken):
            m.d.sync += [digits.eq(self.i.payload.dividend), remainder.eq(0)]
            m.d.sync += divisor.eq(self.i.payload.divisor)
        with m.Elif(turn):
            m.d.sync += [digits.eq(Cat(~trial[-1], digits))]
            m.d.sync += remainder.eq(Mux(trial[-1], grown, trial))
        return m


class SquareRoot(wiring.Component):
    """The square root of an unsigned number, rounded down, in ``root_bits`` cycles.

    It uses the restoring digit-by-digit method, which needs one subtractor.

    Members
    -------
    i, o
        A number of twice ``root_bits`` bits, and its root.
    """

    def __init__(self, *, root_bits: int) -> None:
        if root_bits < 1:
            raise ValueError(f"root_bits must be at least 1, not {root_bits}")
        super().__init__(
            {"i": In(stream.Signature(2 * root_bits)), "o": Out(stream.Signature(root_bits))}
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        root = self.o.payload
        digits = Signal.like(self.i.payload)
        remainder = Signal(len(root))
        taken, turn = _iterate(m, self.i, self.o, len(root))
        grown = Cat(digits[-2:], remainder)
        trial = grown - Cat(Const(1, 2), root)
        with m.If(taken):
            m.d.sync += [digits.eq(self.i.payload), remainder.eq(0), root.eq(0)]
        with m.Elif(turn):
            m.d.sync += [digits.eq(digits << 2), root.eq(Cat(~trial[-1], root))]
            m.d.sync += remainder.eq(Mux(trial[-1], grown, trial))
        return m
