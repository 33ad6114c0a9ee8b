"""The delta-sigma ADC's low-pass filter. It works a bit at a time, to cost little but its state."""

from amaranth import Cat, Module, Mux, Signal, Value
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from pulsegate.gateware.timing import every

RATIO = 32
_ORDER = 3
# The droop filter's taps are -1, 10 and -1, which add up to this power of two.
_DROOP_SHIFT = 3


def word_bits(count_bits: int) -> int:
    """The width of the arithmetic, which is also the cycles that a count takes."""
    return count_bits + _ORDER * (RATIO.bit_length() - 1) + _DROOP_SHIFT


class Decimator(wiring.Component):
    """A third-order CIC filter that decimates by 32, then a three-tap FIR that undoes its droop.

    A CIC (cascaded integrator-comb, after Hogenauer) equals three moving sums in a row, but needs
    only adders. All arithmetic here is bit-serial, lowest bit first. Each input *count* is a
    block's weighted number of high comparisons.

    Parameters
    ----------
    count_bits, sample_bits : int
        Counts reach ``2**count_bits``. Samples span the middle half of that range, and clip.

    Members
    -------
    start, count
        Take ``count``. Starts must be more than ``word_bits(count_bits)`` cycles apart.
    turn
        How many counts of this output period have been worked in.
    done, sample
        ``done`` is high for a cycle when ``sample`` is new. It then holds for most of a period.
    """

    def __init__(self, *, count_bits: int, sample_bits: int) -> None:
        self._width = word_bits(count_bits)
        super().__init__(
            {
                "start": In(1),
                "count": In(count_bits + 1),
                "turn": Out(range(RATIO)),
                "done": Out(1),
                "sample": Out(sample_bits),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        fast, slow = Signal(), Signal()
        count = Signal.like(self.count)
        word_ends = every(m, self._width, of=fast)
        m.d.sync += self.done.eq(word_ends & self.turn.all())
        with m.If(self.start):
            m.d.sync += [count.eq(self.count), fast.eq(1), slow.eq(self.turn == RATIO - 2)]
        with m.Elif(fast):
            m.d.sync += count.eq(count >> 1)
        with m.If(word_ends):
            m.d.sync += [fast.eq(0), slow.eq(0), self.turn.eq(self.turn + 1)]

        # Words pass lowest bit first while `fast` or `slow` is high, and wrap, as a CIC's may.
        def delayed(bit: Value, moving: Value) -> Value:
            line = Signal(self._width)
            with m.If(moving):
                m.d.sync += line.eq(Cat(line[1:], bit))
            return line[0]

        def add(a: Value, b: Value, *, subtract: bool = False) -> Signal:
            total, carry = Signal(), Signal()
            m.d.comb += total.eq(a ^ b ^ carry)
            a = ~a if subtract else a
            m.d.sync += carry.eq(fast & (a & b | carry & (a | b)))
            return total

        # Each integrator reads the one before as it was a count ago, which keeps paths short.
        bit = count[0]
        for stage in range(_ORDER):
            fed_back = Signal()
            # Emptying the last integrator as it is read stands for the first comb.
            kept = Mux(slow, 0, fed_back) if stage == _ORDER - 1 else fed_back
            m.d.comb += fed_back.eq(delayed(add(bit, kept), fast))
            bit = fed_back
        for _ in range(_ORDER - 1):
            bit = add(bit, delayed(bit, slow), subtract=True)

        # 10 × middle is middle shifted by one place, plus middle shifted by three.
        middle = delayed(bit, slow)
        outer = add(bit, delayed(middle, slow))
        shifted = Signal(_DROOP_SHIFT)
        m.d.sync += shifted.eq(Mux(slow, Cat(middle, shifted), 0))
        flat = add(add(shifted[0], shifted[-1]), outer, subtract=True)

        # Outside the middle half the top two bits agree. The next count's cycles then copy them
        # into all the others, which clips with no multiplexers.
        mean = Signal(len(self.sample) + 1)
        with m.If(slow | fast & (mean[-1] == mean[-2])):
            m.d.sync += mean.eq(Cat(mean[1:], Mux(slow, flat, mean[-1])))
        m.d.comb += self.sample.eq(Cat(mean[:-2], mean[-1]))
        return m
