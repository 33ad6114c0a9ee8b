"""The FFT's arithmetic."""

from amaranth import Module, Mux, Signal, signed
from amaranth.lib import data, wiring
from amaranth.lib.wiring import In, Out

from pulsegate.design.dsp.fft import (
    KEPT_FRACTION_BITS,
    TWIDDLE_BITS,
    TWIDDLE_FRACTION_BITS,
    cosines,
)
from pulsegate.gateware.dsp.rom import Rom

# From the cycle in which a word's address is given to the one in which its result is there.
LATENCY_CYCLES = 6


def complex_word(bits: int) -> data.ArrayLayout:
    """The real part, then the imaginary one."""
    return data.ArrayLayout(signed(bits), 2)


class Butterfly(wiring.Component):
    """A pipelined radix-2 butterfly on two multipliers, at a complex word a cycle.

    It takes ``b`` and then ``a``, and gives ``a - w * b`` and then ``a + w * b``, where ``w`` is
    the twiddle factor.

    Members
    -------
    odd, angle
        Go with each word's address: ``odd`` is high for ``a``, and must go on alternating until the
        last result is out. ``w`` is ``exp(-2j * pi * angle / points)``.
    word
        Comes a cycle after its address.
    shift, result
        The result is divided by ``2**shift``, at most 4, and rounded.
    """

    def __init__(self, *, points: int, bits: int) -> None:
        self._points, self._bits = points, bits
        super().__init__(
            {
                "odd": In(1),
                "angle": In(range(points // 2)),
                "word": In(complex_word(bits)),
                "shift": In(2),
                "result": Out(complex_word(bits)),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        bits, odd, kept = self._bits, self.odd, KEPT_FRACTION_BITS

        def pair(name: str, width: int) -> list[Signal]:
            return [Signal(signed(width), name=f"{name}_{n}", reset_less=True) for n in range(2)]

        table = Rom(m, "cosines", signed(TWIDDLE_BITS), cosines(self._points).tolist())
        place = Signal(range(self._points // 2))
        twiddle = table.read(place)
        m.d.sync += place.eq(Mux(odd, abs(self.angle - self._points // 4), self.angle))

        a, b = pair("a", bits), pair("b", bits)
        product = pair("product", bits + TWIDDLE_BITS)
        by_cosine = pair("by_cosine", bits + TWIDDLE_BITS)
        base, turned = pair("base", bits + kept + 1), pair("turned", bits + kept + 1)
        total = pair("total", bits + kept + 2)
        rotation = (by_cosine[0] + product[1], by_cosine[1] - product[0])
        for n in range(2):
            m.d.sync += [product[n].eq(b[n] * twiddle), by_cosine[n].eq(product[n])]
            with m.If(odd):
                m.d.sync += b[n].eq(self.word[n])
            with m.Else():
                m.d.sync += [
                    a[n].eq(self.word[n]),
                    base[n].eq((a[n] << kept) + (1 << (kept - 1) << self.shift)),
                    turned[n].eq(rotation[n] >> (TWIDDLE_FRACTION_BITS - kept)),
                ]
            m.d.sync += total[n].eq(base[n] + Mux(odd, ~turned[n], turned[n]) + odd)
            m.d.comb += self.result[n].eq(total[n] >> kept >> self.shift)
        return m
