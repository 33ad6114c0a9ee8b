"""The floating-point front end for ECG."""

from amaranth import Cat, Module, Mux, Signal, Value, signed
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from pulsegate.design.dsp.band_pass import filtered_layout, sections_for_changes
from pulsegate.design.dsp.frontend import RESAMPLED_BITS
from pulsegate.gateware.dsp.float_biquads import FloatBiquads
from pulsegate.gateware.dsp.float_math import BIAS, FLOAT, UNROUNDED_BITS, normalised, rounded
from pulsegate.gateware.streams import samples, words


class FloatBandPass(wiring.Component):
    """A Butterworth band-pass from 0.5 to 50 Hz for resampled ECG, on :class:`FloatBiquads`.

    It filters first differences, so an offset costs no precision and a gap makes no step. The
    filter delays a QRS complex by one sample. To cancel that, each output is paired with the input
    before it, and the first input gives no output.

    Members
    -------
    i
        Samples of 26 bits at 250 Hz.
    o
        Filtered samples, clipped to 26 bits, each with its status and its ``unfiltered`` value.
    """

    def __init__(self) -> None:
        super().__init__(
            {"i": In(samples(RESAMPLED_BITS)), "o": Out(words(filtered_layout(RESAMPLED_BITS)))}
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        i, o = self.i, self.o
        m.submodules.biquads = biquads = FloatBiquads(sections_for_changes())
        newest, has_newest = Signal.like(i.payload), Signal()
        change = Signal(signed(RESAMPLED_BITS + 1))
        m.d.comb += [
            biquads.i.payload.value.eq(_to_float(m, change)),
            o.payload.value.eq(_to_sample(m, biquads.o.payload.value)),
        ]
        with m.FSM():
            with m.State("take"):
                m.d.comb += i.ready.eq(1)
                with m.If(i.valid):
                    is_known = (i.payload.status | newest.status) == 0
                    m.d.sync += [
                        change.eq(Mux(is_known, i.payload.value - newest.value, 0)),
                        o.payload.status.eq(newest.status),
                        o.payload.unfiltered.eq(newest.value),
                        newest.eq(i.payload),
                        has_newest.eq(1),
                    ]
                    with m.If(has_newest):
                        m.next = "filter"
            with m.State("filter"):
                m.d.comb += biquads.i.valid.eq(1)
                with m.If(biquads.i.ready):
                    m.next = "give"
            with m.State("give"):
                m.d.comb += [o.valid.eq(biquads.o.valid), biquads.o.ready.eq(o.ready)]
                with m.If(o.valid & o.ready):
                    m.next = "take"
        return m


def _to_float(m: Module, number: Value) -> Value:
    """Convert a signed integer to the bits of the nearest float32."""
    size = Signal(UNROUNDED_BITS)
    m.d.comb += size.eq(abs(number))
    moved, places = normalised(m, size)
    return Cat(rounded(moved, BIAS + UNROUNDED_BITS - 1 - places), number < 0)


def _to_sample(m: Module, word: Value) -> Value:
    """Convert a float32 to a sample, rounding half away from zero and saturating."""
    number, size_bits = FLOAT(word), RESAMPLED_BITS - 1
    highest_exponent = BIAS + size_bits - 1
    places, halves, size = Signal(8), Signal(size_bits + 1), Signal(size_bits)
    significand = Cat(number.fraction, 1)
    m.d.comb += [
        places.eq(highest_exponent - number.exponent),
        halves.eq(significand << (len(halves) - len(significand)) >> places),
        size.eq((halves + 1) >> 1),
    ]
    rail = Mux(number.sign, -(1 << size_bits), (1 << size_bits) - 1)
    return Mux(number.exponent > highest_exponent, rail, Mux(number.sign, -size, size))
