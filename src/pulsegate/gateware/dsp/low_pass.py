"""The low-pass filter."""

from amaranth import Module, Mux, Signal, signed
from amaranth.lib import wiring
from amaranth.lib.memory import Memory
from amaranth.lib.wiring import In, Out

from pulsegate.design.dsp.frontend import TAP_FRACTION_BITS, low_pass_taps
from pulsegate.gateware.dsp.rom import Rom
from pulsegate.gateware.streams import samples


class LowPass(wiring.Component):
    """A linear-phase FIR low-pass on one multiplier. Takes a cycle a tap, and four more.

    Parameters
    ----------
    bits : int
        Width of the input; the output has one bit more, for overshoot.
    rate_hz, cutoff_hz : float
        The sample rate, and where the gain is a half. There are about
        ``1.2 * rate_hz / cutoff_hz`` taps, designed with a Hamming window.

    Members
    -------
    i, o
        Samples.
    """

    def __init__(self, *, bits: int, rate_hz: float, cutoff_hz: float) -> None:
        self._taps = low_pass_taps(rate_hz, cutoff_hz)
        super().__init__({"i": In(samples(bits)), "o": Out(samples(bits + 1))})

    def elaborate(self, platform: object) -> Module:
        m = Module()
        i, o, length = self.i, self.o, len(self._taps)
        depth = 1 << (length - 1).bit_length()
        m.submodules.line = line = Memory(shape=i.payload.value.shape(), depth=depth, init=[])
        tap_shape = signed(max(abs(tap) for tap in self._taps).bit_length() + 1)
        write, sample = line.write_port(), line.read_port()
        newest, back = Signal(range(depth)), Signal(range(length))
        tap = Rom(m, "taps", tap_shape, self._taps).read(back)
        # The line is not cleared by a reset, so only the taps that have a sample are summed.
        reach = Signal(range(length))
        busy, reading, multiplying, adding = Signal(), Signal(), Signal(), Signal()
        total = Signal(signed(len(o.payload.value) + TAP_FRACTION_BITS))
        product = Signal.like(total)
        taken = i.valid & i.ready

        m.d.comb += [
            i.ready.eq(~busy),
            write.addr.eq(newest),
            write.data.eq(i.payload.value),
            write.en.eq(taken),
            sample.addr.eq(newest - back),
            sample.en.eq(~taken),
            o.payload.value.eq(total >> TAP_FRACTION_BITS),
        ]
        m.d.sync += [multiplying.eq(reading), adding.eq(multiplying)]
        m.d.sync += product.eq(sample.data * tap)
        with m.If(taken):
            m.d.sync += [busy.eq(1), reading.eq(1), total.eq(0)]
            m.d.sync += o.payload.status.eq(i.payload.status)
        with m.If(reading):
            m.d.sync += [back.eq(Mux(back == reach, 0, back + 1)), reading.eq(back != reach)]
        with m.If(adding):
            m.d.sync += [total.eq(total + product), o.valid.eq(~multiplying)]
        with m.If(o.valid & o.ready):
            m.d.sync += [o.valid.eq(0), busy.eq(0), newest.eq(newest + 1)]
            m.d.sync += reach.eq(reach + (reach != length - 1))
        return m
