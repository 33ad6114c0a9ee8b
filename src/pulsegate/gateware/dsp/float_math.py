"""Single-precision arithmetic, rounded to nearest even. Denormals count as zero, in and out."""

from amaranth import Cat, Const, Module, Mux, Signal, Value, signed
from amaranth.lib import data, wiring
from amaranth.lib.wiring import In, Out

from pulsegate.design.dsp.float32 import QUIET_NAN

FLOAT = data.StructLayout({"fraction": 23, "exponent": 8, "sign": 1})
BIAS = 127
# A leading one, the fraction, and the guard, round and sticky bits.
UNROUNDED_BITS = 27
_SPECIAL = data.StructLayout({"sign": 1, "infinite": 1, "nan": 1})


def normalised(m: Module, size: Value) -> tuple[Value, Value]:
    """Return ``size`` shifted left until its top bit is set, and the number of places."""
    moves: list[Value] = []
    for places in (16, 8, 4, 2, 1):
        moved, must_move = Signal(len(size)), Signal()
        m.d.comb += must_move.eq(size[-places:] == 0)
        m.d.comb += moved.eq(Mux(must_move, size << places, size))
        size, moves = moved, [must_move, *moves]
    return size, Cat(moves)


def rounded(size: Value, exponent: Value) -> Value:
    """Round a significand to nearest even, and return a float's 31 bits below the sign.

    ``size`` has ``UNROUNDED_BITS`` bits and is normalised or 0; ``exponent`` is biased. Underflow
    gives 0, and overflow infinity.
    """
    round_up = size[2] & (size[3] | size[:2].any())
    # A carry out of the fraction raises the exponent, up to that of infinity.
    finite = (Cat(size[3:-1], exponent[:8]) + round_up)[:31]
    return Mux(~size[-1] | (exponent <= 0), 0, Mux(exponent >= 255, 255 << 23, finite))


def _significand(x: data.View) -> Value:
    return Mux(x.exponent == 0, 0, Cat(x.fraction, 1))


def _is_nan(x: data.View) -> Value:
    return x.exponent.all() & x.fraction.any()


def _stage(m: Module, value: Value) -> Signal:
    later = Signal(value.shape(), reset_less=True)
    m.d.sync += later.eq(value)
    return later


def _result(size: Value, exponent: Value, special: data.View) -> Value:
    number = Mux(special.infinite, Const(255 << 23, 31), rounded(size, exponent))
    return Mux(special.nan, QUIET_NAN, Cat(number, special.sign))


class FloatMultiplier(wiring.Component):
    """A pipelined float32 multiplier: ``result`` is ``a * b`` as of three cycles ago."""

    LATENCY_CYCLES = 3

    def __init__(self) -> None:
        super().__init__({"a": In(32), "b": In(32), "result": Out(32)})

    def elaborate(self, platform: object) -> Module:
        m = Module()
        a, b = FLOAT(self.a), FLOAT(self.b)
        is_zero = (a.exponent == 0) | (b.exponent == 0)
        infinite = a.exponent.all() | b.exponent.all()
        nan = _is_nan(a) | _is_nan(b) | (infinite & is_zero)
        special = _stage(m, Cat(a.sign ^ b.sign, infinite, nan))
        product = _stage(m, Cat(a.fraction, 1) * Cat(b.fraction, 1))
        exponent = _stage(m, Mux(is_zero, -1, a.exponent + b.exponent - BIAS))

        top = Mux(product[-1], product, product << 1)[:48]
        size = _stage(m, Cat(top[: 1 - UNROUNDED_BITS].any(), top[1 - UNROUNDED_BITS :]))
        exponent = _stage(m, exponent + product[-1])

        m.d.sync += self.result.eq(_result(size, exponent, _SPECIAL(_stage(m, special))))
        return m


class FloatAdder(wiring.Component):
    """A pipelined float32 adder: ``result`` is ``a + b`` as of five cycles ago.

    The stages order the operands by magnitude, align the smaller, add, normalise and round.
    """

    LATENCY_CYCLES = 5

    def __init__(self) -> None:
        super().__init__({"a": In(32), "b": In(32), "result": Out(32)})

    def elaborate(self, platform: object) -> Module:
        m = Module()
        swap = self.a[:-1] < self.b[:-1]
        large = FLOAT(_stage(m, Mux(swap, self.b, self.a)))
        small = FLOAT(_stage(m, Mux(swap, self.a, self.b)))

        opposed = large.sign ^ small.sign
        nan = _is_nan(large) | (small.exponent.all() & opposed)
        special = _stage(m, Cat(large.sign, large.exponent.all(), nan))
        distance = Signal(8)
        m.d.comb += distance.eq(large.exponent - small.exponent)
        addend = _stage(m, self._aligned(m, _significand(small).shift_left(3), distance))
        augend, subtract = _stage(m, _significand(large).shift_left(3)), _stage(m, opposed)
        exponent = _stage(m, large.exponent)

        total = augend + Mux(subtract, ~Cat(addend, 0), addend) + subtract
        total = _stage(m, total[: UNROUNDED_BITS + 1])
        special, exponent, subtract = (_stage(m, each) for each in (special, exponent, subtract))

        moved, places = normalised(m, total)
        size, final_exponent = _stage(m, Cat(moved[:2].any(), moved[2:])), Signal(signed(10))
        m.d.sync += final_exponent.eq(exponent + 1 - places)
        # Numbers that cancel give +0.
        special = _stage(m, Cat(special[0] & ~(subtract & ~moved[-1] & ~special[1]), special[1:]))

        m.d.sync += self.result.eq(_result(size, final_exponent, _SPECIAL(special)))
        return m

    @staticmethod
    def _aligned(m: Module, size: Value, distance: Value) -> Value:
        """Return ``size >> distance``, with a sticky lowest bit that is set if a 1 was lost."""
        for bit in range(5):
            places, moved = 1 << bit, Signal(UNROUNDED_BITS)
            must_move = distance[bit] | distance[5:].any()
            m.d.comb += moved.eq(Mux(must_move, (size >> places) | size[:places].any(), size))
            size = moved
        return size
