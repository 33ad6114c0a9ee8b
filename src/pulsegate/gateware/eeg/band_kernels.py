"""Computes the DFT coefficients (*kernels*) of one sample period, once for all channels."""

from itertools import pairwise

from amaranth import Cat, Module, Mux, Signal, Value, signed
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from pulsegate.design.eeg.spectrum import (
    ANGLE_BITS,
    BINS,
    KERNEL_BITS,
    QUARTER_SINE,
    SINE_BETWEEN_BITS,
    SINE_FRACTION_BITS,
    SINE_INDEX_BITS,
)
from pulsegate.gateware.eeg.band_store import SLOT_BITS, add_table, look_up

_ONE = 1 << SINE_FRACTION_BITS
# From a phase to its product: two cycles for the sine and one to multiply.
_DELAY_CYCLES = 3


class Kernels(wiring.Component):
    """Fill a table with Hann window × sample period × the cosine and the sine of each bin.

    Takes about 100 cycles a segment.

    Members
    -------
    start, done
        Pulses. The other inputs hold still from the cycle after one until the other.
    angle, gain
        The time within the second, in turns, and the top bits of the sample period.
    has_middle
        Whether to fill in the middle segment too, which is half a turn behind.
    address, cosine, sine
        While idle: a bin, with a top bit for the middle segment, and its kernel a cycle later.
    """

    def __init__(self) -> None:
        super().__init__(
            {
                "start": In(1),
                "done": Out(1),
                "angle": In(ANGLE_BITS),
                "gain": In(KERNEL_BITS - 1),
                "has_middle": In(1),
                "address": In(SLOT_BITS),
                "cosine": Out(signed(KERNEL_BITS)),
                "sine": Out(signed(KERNEL_BITS)),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        is_middle, wants_cosine, is_weighing = Signal(), Signal(), Signal()
        angle = Cat(self.angle[:-1], self.angle[-1] ^ is_middle)
        phase, weight = Signal(ANGLE_BITS), Signal.like(self.gain)
        # Which part of which bin `product` holds; negative while the pipeline fills.
        arriving = Signal(signed(SLOT_BITS + 1))

        wave, product = _sine(m, phase, wants_cosine), Signal(signed(KERNEL_BITS))
        value, fraction = Signal.like(weight), Signal.like(wave)
        m.d.comb += [
            value.eq(Mux(is_weighing, self.gain, weight)),
            fraction.eq(Mux(is_weighing, (_ONE - wave) >> 1, wave)),
        ]
        m.d.sync += product.eq((value * fraction + _ONE // 2) >> SINE_FRACTION_BITS)

        address, writes = Signal(SLOT_BITS), []
        m.d.comb += address.eq(self.address)
        for name in ("cosine", "sine"):
            write, word = add_table(m, f"{name}s", product.shape(), address)
            m.d.comb += write.data.eq(product)
            m.d.sync += getattr(self, name).eq(word)
            writes.append(write.en)

        with m.FSM():
            with m.State("idle"), m.If(self.start):
                m.d.sync += is_middle.eq(0)
                m.next = "begin"
            with m.State("begin"):
                m.d.sync += [phase.eq(angle), arriving.eq(-_DELAY_CYCLES)]
                m.next = "weigh"
            with m.State("weigh"):
                m.d.comb += [is_weighing.eq(1), wants_cosine.eq(1)]
                m.d.sync += arriving.eq(arriving + 1)
                with m.If(arriving == 0):
                    m.d.sync += [weight.eq(product), phase.eq(0), arriving.eq(-_DELAY_CYCLES)]
                    m.next = "fill"
            with m.State("fill"):
                m.d.comb += [
                    wants_cosine.eq(arriving[0] == _DELAY_CYCLES % 2),
                    address.eq(Cat(arriving[1:-1], is_middle)),
                    Cat(writes).eq(Mux(arriving < 0, 0, 1 << arriving[0])),
                ]
                m.d.sync += arriving.eq(arriving + 1)
                with m.If(~wants_cosine):
                    m.d.sync += phase.eq(phase + angle)
                with m.If(arriving == 2 * BINS - 1):
                    with m.If(self.has_middle & ~is_middle):
                        m.d.sync += is_middle.eq(1)
                        m.next = "begin"
                    with m.Else():
                        m.d.comb += self.done.eq(1)
                        m.next = "idle"
        return m


def _sine(m: Module, phase: Value, wants_cosine: Value) -> Value:
    """Return the sine or cosine of ``phase``, a fraction of a turn, two cycles later.

    It is interpolated linearly in a quarter-wave table, and is in units of 2**-16.
    """
    quadrant, place = Signal(2), Signal(SINE_INDEX_BITS + SINE_BETWEEN_BITS)
    within = phase[-2 - len(place) : -2]
    m.d.comb += quadrant.eq(phase[-2:] + wants_cosine)
    m.d.comb += place.eq(Mux(quadrant[0], ~within, within))
    index = place[SINE_BETWEEN_BITS:]
    rises = [later - earlier for earlier, later in pairwise(QUARTER_SINE)]
    base, rise = Signal(range(_ONE)), Signal(range(max(rises) + 1))
    between, is_negative = Signal(SINE_BETWEEN_BITS), Signal()
    wave = Signal(signed(SINE_FRACTION_BITS + 2))
    size = base + (rise * between >> SINE_BETWEEN_BITS)
    m.d.sync += [
        base.eq(look_up(m, "bases", QUARTER_SINE[:-1], index)),
        rise.eq(look_up(m, "rises", rises, index)),
        between.eq(place),
        is_negative.eq(quadrant[1]),
        wave.eq(Mux(is_negative, -size, size)),
    ]
    return wave
