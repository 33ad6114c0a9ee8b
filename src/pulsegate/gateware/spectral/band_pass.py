"""A band-pass that works on the spectrum."""

from amaranth import Cat, Module, Mux, Signal, Value, signed
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from pulsegate.design.dsp.band_pass import (
    HIGH_HZ,
    LEVEL_GUARD_BITS,
    LOW_HZ,
    MASK_BITS,
    MASK_FRACTION_BITS,
    fft_plan,
    filtered_layout,
)
from pulsegate.design.dsp.fft import EXPONENT_BITS
from pulsegate.design.streams.payloads import SAMPLE_BITS
from pulsegate.gateware.dsp.ram import add_ram
from pulsegate.gateware.dsp.rom import Rom
from pulsegate.gateware.spectral.fft import Fft
from pulsegate.gateware.streams import samples, words

# The sizes of the kernel's taps add up to less than 4.
_GAIN_BITS = 2


class FftBandPass(wiring.Component):
    """A zero-phase FIR band-pass by overlap-save: FFT, a gain for each bin, and inverse FFT.

    The n-th output belongs to the n-th input. Outputs come a quarter of a block at a time, 3/8 to
    5/8 of a block late, and the input waits meanwhile: about 12,800 cycles for a block of 512. Each
    block is rebuilt from the differences between present samples, so neither an offset, the start
    nor a gap makes a step.

    Parameters
    ----------
    rate_hz, low_hz, high_hz : float
        The sample rate and the band. The gain is -10 dB at ``low_hz``, -6 dB at 4/3 of it, and
        -6 dB at ``high_hz``. A block is the power of two from ``rate_hz / low_hz``: at most 1024.
    bits : int
        Width of a sample. The FFT inside is two bits wider, so small signals keep their shape.

    Members
    -------
    i
        Samples.
    o
        Filtered samples, clipped to ``bits``, each with its status and its ``unfiltered`` value.
    """

    def __init__(
        self,
        *,
        rate_hz: float,
        low_hz: float = LOW_HZ,
        high_hz: float = HIGH_HZ,
        bits: int = SAMPLE_BITS,
    ) -> None:
        self._plan = fft_plan(rate_hz=rate_hz, low_hz=low_hz, high_hz=high_hz, bits=bits)
        self._bits = bits
        super().__init__({"i": In(samples(bits)), "o": Out(words(filtered_layout(bits)))})

    def elaborate(self, platform: object) -> Module:
        m = Module()
        i, o, plan, wide = self.i, self.o, self._plan, self._bits + LEVEL_GUARD_BITS
        m.submodules.fft = fft = Fft(points=plan.points, bits=wide)
        # The memories are read at `following`, so their words are those at `index`.
        index, following, oldest = (Signal(range(plan.points)) for _ in range(3))
        m.d.comb += following.eq(index)
        m.d.sync += index.eq(following)

        keep, word = add_ram(m, "ring", Value.cast(i.payload).shape(), (oldest + following)[:-1])
        sample = i.payload.shape()(word)
        m.d.comb += [keep.addr.eq(oldest), keep.data.eq(i.payload), keep.en.eq(i.valid & i.ready)]
        # Which quarters of the ring have been written since the reset.
        filled = Signal(4)
        exists = filled.bit_select(index[-2:], 1)
        is_present = exists & (sample.status == 0)
        level, previous, had_sample = Signal(signed(wide)), Signal.like(sample.value), Signal()

        # The wave is real, so the lower half of the bins says it all.
        store, stored_bin = add_ram(m, "bins", Cat(level, level).shape(), following[:-1])
        masked, masked_real, on_imaginary = Signal(wide), Signal(wide), Signal()
        part = Mux(on_imaginary, fft.o.payload.imaginary, fft.o.payload.real)
        m.d.comb += masked.eq(_rounded(part * self._gain(m, following), MASK_FRACTION_BITS + 1))
        m.d.comb += [store.addr.eq(index), store.data.eq(Cat(masked_real, masked))]

        forward_exponent, doublings = Signal(EXPONENT_BITS), Signal(EXPONENT_BITS + 1)
        scaled = Signal(signed(wide + _GAIN_BITS + plan.output_shift))
        value, limit = Signal(signed(wide + _GAIN_BITS)), 1 << (self._bits - 1)
        m.d.comb += [
            value.eq(_rounded(scaled, plan.output_shift)),
            o.payload.value.eq(Mux(value >= limit, limit - 1, Mux(value < -limit, -limit, value))),
            o.payload.status.eq(sample.status),
            o.payload.unfiltered.eq(sample.value),
        ]

        def move_on(when: Value | int, *, then: str) -> None:
            with m.If(when):
                m.d.comb += following.eq(index + 1)
                with m.If(index.all()):
                    m.next = then

        with m.FSM():
            with m.State("gather"):
                m.d.comb += i.ready.eq(1)
                with m.If(i.valid):
                    m.d.sync += oldest.eq(oldest + 1)
                    with m.If(oldest[:-2].all()):
                        m.next = "start"
            with m.State("start"):
                m.d.sync += [filled.eq(Cat(filled[1:], 1)), level.eq(0), had_sample.eq(0)]
                m.next = "load wave"
            with m.State("load wave"):
                change = Mux(is_present & had_sample, sample.value - previous, 0)
                m.d.comb += [fft.i.valid.eq(1), fft.i.payload.real.eq(level + change)]
                with m.If(fft.i.ready):
                    m.d.sync += level.eq(fft.i.payload.real)
                    m.d.sync += [previous.eq(sample.value), had_sample.eq(is_present)]
                move_on(fft.i.ready, then="mask")
            with m.State("mask"), m.If(fft.o.valid):
                m.d.comb += [store.en.eq(on_imaginary), fft.o.ready.eq(on_imaginary | index[-1])]
                m.d.sync += [on_imaginary.eq(~fft.o.ready), masked_real.eq(masked)]
                m.d.sync += forward_exponent.eq(fft.o.payload.exponent)
                move_on(fft.o.ready, then="load bins")
            with m.State("load bins"):
                m.d.comb += [fft.i.valid.eq(1), fft.inverse.eq(1)]
                m.d.comb += fft.i.payload.eq(Cat(stored_bin, index[:-1].all()))
                with m.If(fft.i.ready):
                    m.d.comb += following.eq((index + 1)[: len(index) - 1])
                    with m.If(fft.i.payload.last):
                        m.next = "unload"
            with m.State("unload"), m.If(fft.o.valid):
                m.d.comb += fft.o.ready.eq(1)
                m.d.sync += scaled.eq(fft.o.payload.real)
                m.d.sync += doublings.eq(forward_exponent + fft.o.payload.exponent)
                is_kept = exists & (index >= plan.kept.start) & (index < plan.kept.stop)
                move_on(~is_kept, then="gather")
                with m.If(is_kept):
                    m.next = "give"
            with m.State("give"):
                m.d.comb += o.valid.eq(doublings == 0)
                with m.If(~o.valid):
                    m.d.sync += [scaled.eq(scaled << 1), doublings.eq(doublings - 1)]
                with m.Elif(o.ready):
                    m.d.comb += following.eq(index + 1)
                    m.next = "unload"
        return m

    def _gain(self, m: Module, address: Value) -> Value:
        return Rom(m, "mask", signed(MASK_BITS), self._plan.mask).read(address)


def _rounded(value: Value, shift: int) -> Value:
    return ((value >> (shift - 1)) + 1) >> 1
