"""The heart rate from the autocorrelation of a window."""

from amaranth import Module, Mux, Signal, signed
from amaranth.lib import stream, wiring
from amaranth.lib.wiring import In, Out

from pulsegate.design.dsp.rates import (
    CLIPPED_WAVE_BITS,
    LAG_BITS,
    LAG_SHIFT,
    LAGS,
    POINT_SHIFT,
    WindowPlan,
    WindowStatistics,
    window_layout,
)
from pulsegate.design.programs.catalogue import CHAINS
from pulsegate.design.programs.rate.periodicity import period_scale
from pulsegate.design.signals import RateMethod
from pulsegate.design.wire.windowed import RateReading
from pulsegate.gateware.dsp.ram import add_ram
from pulsegate.gateware.rates.sweeps import registered, summed
from pulsegate.gateware.rates.window import Window
from pulsegate.gateware.sequencer.core import Sequencer
from pulsegate.gateware.streams import words


class Correlator(wiring.Component):
    """The autocorrelation of 256 points, computed directly, two lags at once, in 8,300 cycles.

    The sum for lag k is that of ``x[n] * x[n + k]``, shifted right by ``LAG_SHIFT``.

    Members
    -------
    i, o
        256 points in, and then 256 sums out, of which those from lag 72 on are 0.
    busy
        High from the last point until the last sum has left. No point may come meanwhile.
    """

    def __init__(self) -> None:
        super().__init__(
            {
                "i": In(stream.Signature(signed(CLIPPED_WAVE_BITS), always_ready=True)),
                "o": Out(stream.Signature(signed(LAG_BITS), always_ready=True)),
                "busy": Out(1),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        lag, early, late = (Signal(POINT_SHIFT) for _ in range(3))
        factors = []
        for name, address in (("early", early), ("late", late)):
            write, word = add_ram(m, name, signed(CLIPPED_WAVE_BITS), address)
            m.d.comb += [write.addr.eq(late), write.data.eq(self.i.payload)]
            m.d.comb += write.en.eq(self.i.valid)
            factors.append(word)
        reading, was_reading = Signal(), Signal()
        m.d.sync += was_reading.eq(reading)
        earlier = registered(m, Mux(was_reading, factors[0], 0), was_reading)
        totals = []
        for factor in (factors[0], earlier.value):
            product = registered(m, factor * factors[1], was_reading)
            totals.append(summed(m, product, POINT_SHIFT, self.o.valid & lag[0]))
        m.d.comb += self.o.payload.eq(Mux(lag[0], totals[1], totals[0]) >> LAG_SHIFT)

        with m.FSM() as fsm:
            with m.State("load"), m.If(self.i.valid):
                m.d.sync += late.eq(late + 1)
                with m.If(late.all()):
                    m.next = "multiply"
            with m.State("multiply"):
                m.d.comb += reading.eq(1)
                m.d.sync += [early.eq(early + 1), late.eq(late + 1)]
                with m.If(late.all()):
                    m.next = "send"
            with m.State("send"), m.If(~was_reading & ~product.valid):
                m.d.comb += self.o.valid.eq(1)
                m.d.sync += [lag.eq(lag + 1), early.eq(0), late.eq(lag + 1)]
                with m.If(lag[0] & (lag < LAGS - 1)):
                    m.next = "multiply"
                with m.Elif(lag.all()):
                    m.next = "load"
        m.d.comb += self.busy.eq(~fsm.ongoing("load"))
        return m


class AutocorrelationRate(wiring.Component):
    """Estimate the rate each second from the autocorrelation of the latest window.

    :class:`Window` prepares 256 points, :class:`Correlator` correlates them, and the
    ``Periodicity`` program finds the lag at which they repeat. The trend, the mean square and
    Pearson's r between the channels are taken over every sample. A reading takes under 40,000
    cycles, during which ``i`` is held back.

    Parameters
    ----------
    plan : WindowPlan
        The window: 256, 512 or 1024 samples that span 8 to 10.24 s. By default, 1024 at 100 Hz.
    has_red : bool
        Whether there is a second channel. A reading is then valid only from an r of 0.8.

    Members
    -------
    i
        ``value``, ``status`` and ``red``.
    statistics, o
        A :class:`WindowStatistics` and then a :class:`RateReading`. Both streams must be read.
    uses_red
        As on the :class:`Window`.
    """

    def __init__(self, plan: WindowPlan | None = None, *, has_red: bool = True) -> None:
        self._plan, self._has_red = plan or WindowPlan(samples=1024, rate_hz=100), has_red
        super().__init__(
            {
                "i": In(words(window_layout(self._plan.bits))),
                "o": Out(words(RateReading.layout())),
                "statistics": Out(words(WindowStatistics.layout())),
                "uses_red": In(1, init=1),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        m.submodules.window = window = Window(self._plan, has_red=self._has_red)
        m.submodules.correlator = correlator = Correlator()
        m.submodules.program = program = Sequencer(*CHAINS[RateMethod.AUTOCORRELATION])
        wiring.connect(m, wiring.flipped(self.i), window.i)
        wiring.connect(m, correlator.o, program.lags)
        wiring.connect(m, program.o, wiring.flipped(self.o))
        wiring.connect(m, program.statistics, wiring.flipped(self.statistics))
        m.d.comb += [
            program.rate_times_period.eq(period_scale(self._plan.point_hz).rate_times_period),
            window.uses_red.eq(self.uses_red),
            correlator.i.valid.eq(window.points.valid),
            correlator.i.payload.eq(window.points.payload.clipped),
            program.wave.valid.eq(window.points.valid),
            program.wave.payload.eq(window.points.payload.wave),
            program.i.valid.eq(window.summary.valid & ~correlator.busy),
            program.i.payload.eq(window.summary.payload),
            window.summary.ready.eq(program.i.ready),
        ]
        return m
