"""The fast Fourier transform and its inverse."""

from amaranth import Cat, Module, Mux, Signal, Value, signed
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from pulsegate.design.dsp.fft import (
    EXPONENT_BITS,
    FFT_BITS,
    GUARD_BITS,
    input_layout,
    output_layout,
    stage_count,
)
from pulsegate.gateware.dsp.ram import add_ram
from pulsegate.gateware.spectral.fft_butterfly import LATENCY_CYCLES, Butterfly, complex_word
from pulsegate.gateware.streams import words


class Fft(wiring.Component):
    """An in-place radix-2 decimation-in-time FFT, in block floating point: it cannot overflow.

    All words of a block share one exponent. Whenever they have grown into their guard bits, the
    next stage shifts them all right and raises the exponent.

    It loads a block, transforms it and unloads it, in turn. From the first word in to the last word
    out, that takes ``2 * points + log2(points) * (points + 7) + 2`` cycles: 5,697 for 512 points.

    Parameters
    ----------
    points : int
        64, 128, 256, 512 or 1024.
    bits : int
        Width of the real and the imaginary part.

    Members
    -------
    i
        ``real``, ``imaginary`` and ``last``, in natural order. A block ends after ``points`` words,
        or sooner at ``last``, and is then filled up with zeros.
    o
        The same fields, in natural order, and the block's ``exponent``: the transform is the word
        times ``2**exponent``. That is 0 unless the block would not fit.
    inverse
        Read with a block's first word. Neither direction divides by ``points``: for NumPy's
        ``ifft``, take ``log2(points)`` from the exponent.
    """

    def __init__(self, *, points: int = 512, bits: int = FFT_BITS) -> None:
        self._stages, self._points, self._bits = stage_count(points, bits), points, bits
        super().__init__(
            {
                "i": In(words(input_layout(bits))),
                "o": Out(words(output_layout(bits))),
                "inverse": In(1),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        i, o, stages, wide = self.i, self.o, self._stages, self._bits + GUARD_BITS
        m.submodules.butterfly = butterfly = Butterfly(points=self._points, bits=wide)
        address, written = Signal(stages), Signal(complex_word(wide))
        write, stored = add_ram(m, "block", Value.cast(written).shape(), address)
        word = complex_word(wide)(stored)

        count, draining = Signal(stages), Signal()
        stage, angle_mask = Signal(range(stages + 1)), Signal(stages - 1)
        padding, backwards = Signal(), Signal()
        shift, exponent = Signal(2), Signal(EXPONENT_BITS)
        # Which guard bits the words of this pass have used.
        used = Signal(GUARD_BITS)
        # Each address, and whether it counts, on its way to the write port.
        reading = Signal()
        late = _delayed(m, Cat(address, reading), LATENCY_CYCLES)

        m.d.comb += [
            butterfly.odd.eq(count[0]),
            butterfly.angle.eq(count[1:] & angle_mask),
            butterfly.word.eq(word),
            butterfly.shift.eq(shift),
            written.eq(butterfly.result),
            write.data.eq(written),
            Cat(write.addr, write.en).eq(late),
            o.payload.real.eq(self._narrowed(m, word[0], shift)),
            o.payload.imaginary.eq(self._narrowed(m, word[1], shift)),
            o.payload.exponent.eq(exponent),
        ]
        with m.If(write.en):
            sizes = [Mux(part[-1], ~part, part)[-1 - GUARD_BITS : -1] for part in written]
            m.d.sync += used.eq(used | sizes[0] | sizes[1])

        with m.FSM():
            with m.State("load"):
                m.d.comb += [
                    i.ready.eq(~padding),
                    written[0].eq(Mux(padding, 0, i.payload.real)),
                    written[1].eq(Mux(padding, 0, i.payload.imaginary)),
                    write.addr.eq(count[::-1]),
                    write.en.eq(i.valid | padding),
                ]
                with m.If(write.en):
                    m.d.sync += [count.eq(count + 1), padding.eq(padding | i.payload.last)]
                    with m.If(count == 0):
                        m.d.sync += backwards.eq(self.inverse)
                    with m.If(count.all()):
                        m.d.sync += [padding.eq(0), stage.eq(0), angle_mask.eq(0), exponent.eq(0)]
                        m.next = "scale"
            with m.State("scale"):
                needed = Mux(used[1], 2, used[0])
                m.d.sync += [shift.eq(needed), exponent.eq(exponent + needed), used.eq(0)]
                with m.If(stage == stages):
                    m.next = "unload"
                with m.Else():
                    m.next = "pass"
            with m.State("pass"):
                # Rotating the count puts its lowest bit where a butterfly's two words differ.
                b_first = count ^ 1
                m.d.comb += address.eq(Cat(b_first, b_first) << stage >> stages)
                m.d.comb += reading.eq(~draining)
                m.d.sync += [count.eq(count + 1), draining.eq(draining | count.all())]
                with m.If(draining & (count == LATENCY_CYCLES - 1)):
                    m.d.sync += [count.eq(0), draining.eq(0), stage.eq(stage + 1)]
                    m.d.sync += angle_mask.eq(Cat(angle_mask[1:], 1))
                    m.next = "scale"
            with m.State("unload"):
                # The inverse is the forward transform, read backwards from word 0.
                following = count + Mux(backwards, -1, 1)
                m.d.comb += address.eq(Mux(o.valid & o.ready, following, count))
                m.d.comb += o.payload.last.eq(Mux(backwards, count == 1, count.all()))
                m.d.sync += [count.eq(address), o.valid.eq(1)]
                with m.If(o.valid & o.ready & o.payload.last):
                    m.d.sync += o.valid.eq(0)
                    m.next = "load"
        return m

    def _narrowed(self, m: Module, part: Value, shift: Value) -> Value:
        """Return ``part / 2**shift``, rounded to nearest but never up into an overflow."""
        whole, half = Signal(signed(self._bits)), Signal()
        m.d.comb += Cat(half, whole).eq(part << 1 >> shift)
        return whole + (half & (whole != (1 << (self._bits - 1)) - 1))


def _delayed(m: Module, value: Value, cycles: int) -> Value:
    for cycle in range(cycles):
        later = Signal(len(value), name=f"late_{cycle}")
        m.d.sync += later.eq(value)
        value = later
    return value
