"""The heart rate from the spectrum of a window."""

from amaranth import Module, Mux, Signal, signed
from amaranth.lib import stream, wiring
from amaranth.lib.wiring import In, Out

from pulsegate.design.dsp.fft import FFT_BITS
from pulsegate.design.dsp.rates import (
    CLIPPED_WAVE_BITS,
    FFT_POINTS,
    MAGNITUDE_BITS,
    POINT_HZ,
    POINT_SHIFT,
    POINTS,
    POWER_BITS,
    POWER_SHIFT,
    TAPER_BITS,
    TAPER_SHIFT,
    WindowPlan,
    taper,
    window_layout,
)
from pulsegate.design.programs.catalogue import CHAINS
from pulsegate.design.signals import RateMethod
from pulsegate.design.wire.windowed import RateReading, SpectrumBin
from pulsegate.gateware.dsp.rom import Rom
from pulsegate.gateware.dsp.serial_math import SquareRoot
from pulsegate.gateware.rates.sweeps import registered
from pulsegate.gateware.rates.window import Window
from pulsegate.gateware.sequencer.core import Sequencer
from pulsegate.gateware.spectral.fft import Fft
from pulsegate.gateware.streams import words


class Periodogram(wiring.Component):
    """The spectrum of 256 points, Tukey-windowed and zero-padded to 512, in about 10,000 cycles.

    Members
    -------
    i
        The points.
    magnitudes, powers
        The first 256 bins. The FFT's exponent is dropped, so the scale varies between blocks.
    busy
        High from the last point until the last bin has left. No point may come meanwhile.
    """

    def __init__(self) -> None:
        super().__init__(
            {
                "i": In(stream.Signature(signed(CLIPPED_WAVE_BITS), always_ready=True)),
                "magnitudes": Out(stream.Signature(signed(MAGNITUDE_BITS), always_ready=True)),
                "powers": Out(stream.Signature(signed(POWER_BITS), always_ready=True)),
                "busy": Out(1),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        m.submodules.fft = fft = Fft(points=FFT_POINTS)
        m.submodules.root = root = SquareRoot(root_bits=FFT_BITS)
        place, count = Signal(POINT_SHIFT), Signal(POINT_SHIFT)
        weight = Rom(m, "taper", TAPER_BITS, taper()).read(place)
        point = registered(m, self.i.payload, self.i.valid)
        tapered = registered(m, point.value * weight >> TAPER_SHIFT, point.valid)
        with m.If(self.i.valid):
            m.d.sync += place.eq(place + 1)
        m.d.comb += [
            fft.i.valid.eq(tapered.valid),
            fft.i.payload.real.eq(tapered.value),
            fft.i.payload.last.eq(count.all()),
        ]

        # One multiplier squares the real and then the imaginary part.
        part, power = Signal(signed(FFT_BITS)), root.i.payload
        square = part * part
        m.d.comb += [
            root.o.ready.eq(1),
            self.magnitudes.valid.eq(root.o.valid),
            self.magnitudes.payload.eq(root.o.payload),
            self.powers.valid.eq(root.i.valid & root.i.ready),
            self.powers.payload.eq(power >> POWER_SHIFT),
        ]
        with m.If(tapered.valid | self.powers.valid):
            m.d.sync += count.eq(count + 1)
        with m.FSM() as fsm:
            with m.State("load"), m.If(tapered.valid & count.all()):
                m.next = "fetch"
            with m.State("fetch"), m.If(fft.o.valid):
                m.d.sync += part.eq(fft.o.payload.real)
                m.next = "real"
            with m.State("real"):
                m.d.comb += fft.o.ready.eq(1)
                m.d.sync += [power.eq(square), part.eq(fft.o.payload.imaginary)]
                m.next = "imaginary"
            with m.State("imaginary"):
                m.d.sync += power.eq(power + square)
                m.next = "root"
            with m.State("root"):
                m.d.comb += root.i.valid.eq(1)
                with m.If(root.i.ready & count.all()):
                    m.next = "mirror"
                with m.Elif(root.i.ready):
                    m.next = "fetch"
            with m.State("mirror"):
                m.d.comb += fft.o.ready.eq(1)
                with m.If(fft.o.valid & fft.o.payload.last):
                    m.next = "load"
        m.d.comb += self.busy.eq(~fsm.ongoing("load"))
        return m


class SpectralRate(wiring.Component):
    """Estimate the rate each second from the spectrum of the latest window, of 10.24 s.

    :class:`Window` prepares 256 points, :class:`Periodogram` transforms them, and the ``Harmonics``
    program picks the fundamental that its harmonics support best.

    Parameters and the members ``i``, ``o`` and ``uses_red`` are those of
    :class:`AutocorrelationRate`.

    Members
    -------
    bins
        64 words of :class:`SpectrumBin` before each reading. It must be read.
    """

    def __init__(self, plan: WindowPlan, *, has_red: bool) -> None:
        if plan.point_hz != POINT_HZ:
            raise ValueError(f"the window must span {POINTS / POINT_HZ} s")
        self._plan, self._has_red = plan, has_red
        super().__init__(
            {
                "i": In(words(window_layout(plan.bits))),
                "o": Out(words(RateReading.layout())),
                "bins": Out(words(SpectrumBin.layout())),
                "uses_red": In(1, init=1),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        m.submodules.window = window = Window(self._plan, has_red=self._has_red)
        m.submodules.periodogram = periodogram = Periodogram()
        m.submodules.program = program = Sequencer(*CHAINS[RateMethod.SPECTRUM])
        wiring.connect(m, wiring.flipped(self.i), window.i)
        wiring.connect(m, periodogram.magnitudes, program.magnitudes)
        wiring.connect(m, periodogram.powers, program.powers)
        wiring.connect(m, program.o, wiring.flipped(self.o))
        bar, pair = self.bins.payload, program.bars.payload
        m.d.comb += [
            window.uses_red.eq(self.uses_red),
            periodogram.i.valid.eq(window.points.valid),
            periodogram.i.payload.eq(window.points.payload.clipped),
            program.i.valid.eq(window.summary.valid & ~periodogram.busy),
            program.i.payload.eq(window.summary.payload),
            window.summary.ready.eq(program.i.ready),
            program.statistics.ready.eq(1),
            self.bins.valid.eq(program.bars.valid),
            bar.level.eq(Mux(bar.number[0], pair.upper, pair.lower)),
            program.bars.ready.eq(self.bins.ready & bar.number[0]),
        ]
        with m.If(self.bins.valid & self.bins.ready):
            m.d.sync += bar.number.eq(bar.number + 1)
        return m
