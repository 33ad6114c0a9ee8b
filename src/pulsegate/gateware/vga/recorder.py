"""Writes the wave and its beats into the history."""

from amaranth import Module, Mux, Signal, signed
from amaranth.lib import data, wiring
from amaranth.lib.memory import Memory
from amaranth.lib.wiring import In, Out

from pulsegate.design.devices.video import TRACE_HZ
from pulsegate.design.dsp.frontend import GRID_HZ, RESAMPLED_BITS, STEP_FRACTION_BITS
from pulsegate.design.wire.heart import Beat
from pulsegate.gateware.dsp.baseline import BaselineFilter
from pulsegate.gateware.dsp.resampler import Resampler
from pulsegate.gateware.streams import samples, tap
from pulsegate.gateware.vga.snapshot import HISTORY_BITS

WAVE_BITS = RESAMPLED_BITS + 2
_MANTISSA_BITS = 10
# A floating point keeps a wave of any gain finer than a pixel, in half the RAM.
POINT = data.StructLayout({"mantissa": signed(_MANTISSA_BITS), "exponent": 5})
ABSENT_EXPONENT = 31
MARK = data.StructLayout({"beat": 1, "normal": 1})

# Half the detector's corner, which would bend an ST segment.
_BASELINE_HZ = 0.3
_PERIOD_SHIFT = (GRID_HZ // TRACE_HZ).bit_length() - 1


class TraceMemory:
    """The last 65 s, written in ``sync`` and read in ``pixel``. Sample n is at address n."""

    def __init__(self, m: Module) -> None:
        depth = 1 << HISTORY_BITS
        m.submodules.points = points = Memory(shape=POINT.size, depth=depth, init=[])
        m.submodules.marks = marks = Memory(shape=MARK.size, depth=depth, init=[])
        self.point_writer, self.mark_writer = points.write_port(), marks.write_port()
        self.point_reader = points.read_port(domain="pixel")
        self.mark_reader = marks.read_port(domain="pixel")


class TraceRecorder(wiring.Component):
    """Resamples the wave, removes its baseline, and writes it to the history RAM.

    A stored sample takes up to 19 cycles.

    Members
    -------
    i, step, inverted, beats
        As for :class:`Screen`.
    halted
        Stores nothing while this is high, but keeps counting.
    stored, end
        A pulse for each sample, and the address of the next.
    """

    def __init__(self, history: TraceMemory, *, rate_hz: float) -> None:
        self._history, self._rate_hz = history, rate_hz
        super().__init__(
            {
                "i": In(samples()),
                "step": In(STEP_FRACTION_BITS + 1),
                "inverted": In(1),
                "beats": tap(Beat),
                "halted": In(1),
                "stored": Out(1),
                "end": Out(HISTORY_BITS),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        m.submodules.resampler = resampler = Resampler(input_hz=self._rate_hz, rate_hz=TRACE_HZ)
        m.submodules.baseline = baseline = BaselineFilter(
            bits=RESAMPLED_BITS, rate_hz=TRACE_HZ, corner_hz=_BASELINE_HZ
        )
        wiring.connect(m, wiring.flipped(self.i), resampler.i)
        wiring.connect(m, resampler.o, baseline.i)
        m.d.comb += resampler.step.eq(self.step)

        wave, beat = baseline.o.payload, self.beats.payload
        value, exponent, busy = Signal(signed(WAVE_BITS)), Signal(5), Signal()
        excess = value[_MANTISSA_BITS - 1 :]
        m.d.comb += baseline.o.ready.eq(~busy)
        with m.If(~busy):
            with m.If(baseline.o.valid):
                present = wave.status == 0
                m.d.sync += value.eq(Mux(present, Mux(self.inverted, ~wave.value, wave.value), 0))
                m.d.sync += [exponent.eq(Mux(present, 0, ABSENT_EXPONENT)), busy.eq(1)]
        with m.Elif(excess.any() & ~excess.all()):
            m.d.sync += [value.eq(value >> 1), exponent.eq(exponent + 1)]
        # A sample wipes the old mark at its address, so it must let a beat have the port.
        with m.Elif(~self.beats.valid):
            m.d.comb += self.stored.eq(1)
            m.d.sync += [busy.eq(0), self.end.eq(self.end + 1)]

        points, marks = self._history.point_writer, self._history.mark_writer
        point, mark = POINT(points.data), MARK(marks.data)
        m.d.comb += [
            points.addr.eq(self.end),
            point.mantissa.eq(value),
            point.exponent.eq(exponent),
            points.en.eq(self.stored & ~self.halted),
            marks.addr.eq(Mux(self.beats.valid, beat.time_ms >> _PERIOD_SHIFT, self.end)),
            mark.beat.eq(self.beats.valid),
            mark.normal.eq(beat.normal),
            marks.en.eq((self.stored | self.beats.valid) & ~self.halted),
        ]
        return m
