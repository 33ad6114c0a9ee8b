"""Samples from a microcontroller, over a serial line."""

import math

from amaranth import Cat, Module, Mux, Signal, Value
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from pulsegate.design.dsp.frontend import GRID_HZ, STEP_FRACTION_BITS, resampler_step
from pulsegate.design.streams.payloads import Status
from pulsegate.design.streams.sensors import Fault, SensorSample
from pulsegate.design.wire.serial_line import USUAL_BAUD
from pulsegate.design.wire.telemetry import BITS_A_BYTE, BRIDGE_BITS, LONGEST_FRAME_BYTES, STEP_BITS
from pulsegate.gateware.links.reader import FrameReader
from pulsegate.gateware.links.uart import UartReceiver
from pulsegate.gateware.streams import words
from pulsegate.gateware.timing import every

_TICK_SHIFT = 2
_TICK_HZ = GRID_HZ << _TICK_SHIFT
_SILENCE_S = 0.512
# The step's low bits move the rate of a silent line by under 0.2 %.
_IGNORED_STEP_BITS = 13
# This many bytes in a row that each follow a pause mean that pauses do not mark samples.
_EVENLY_SPACED_BYTES = 3


class UartSensor(wiring.Component):
    """Receive samples over a UART, as plain byte pairs or in Pulsegate's frames.

    It starts with pairs, high byte first, and changes to frames at the first good one. A high byte
    has three zero bits on top, and a pause of a quarter of a sample period comes only before a high
    byte. Where bytes do not pair up, one sample is flagged as missing.

    Parameters
    ----------
    clock_hz, baud
    rate_hz : float
        The rate of two-byte samples. Frames carry their own.
    has_red, ram_style
        As for :class:`FrameReader`.

    Members
    -------
    rx
        The pin.
    o
        Samples, each to be taken within a byte's time.
    step
        Their rate, as the resampler takes it.
    fault
        ``SILENT`` after half a second with no sample. ``o`` then goes on, with the sensor off.
    switched
        Pulses when the protocol changes, and with it perhaps the rate.
    """

    def __init__(
        self,
        *,
        clock_hz: float,
        baud: int = USUAL_BAUD,
        rate_hz: float = 100,
        has_red: bool = True,
        ram_style: str | None = None,
    ) -> None:
        self._uart = UartReceiver(clock_hz=clock_hz, baud=baud)
        self._reader = FrameReader(has_red=has_red, ram_style=ram_style)
        self._own_step, self._tick_cycles = resampler_step(rate_hz), round(clock_hz / _TICK_HZ)
        # The first tick may come at once, and two bytes in a row must not pass for a pause.
        byte_ticks = math.ceil(_TICK_HZ * BITS_A_BYTE / baud)
        self._pause_ticks = max(round(_TICK_HZ / rate_hz / 4), byte_ticks + 1)
        super().__init__(
            {
                "rx": In(1, init=1),
                "o": Out(words(SensorSample.layout())),
                "step": Out(STEP_BITS),
                "fault": Out(max(Fault).bit_length()),
                "switched": Out(1),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        m.submodules.uart = uart = self._uart
        m.submodules.reader = reader = self._reader
        wiring.connect(m, uart.o, reader.i)
        o, framed, tick = self.o, Signal(), Signal()
        m.d.comb += [
            uart.rx.eq(self.rx),
            tick.eq(every(m, self._tick_cycles)),
            reader.in_use.eq(framed),
            reader.own_step.eq(self._own_step),
            self.step.eq(reader.step),
        ]
        value, paired, lost_sync = self._pair_bytes(m, tick)
        received = Mux(framed, reader.o.valid, paired)
        silent = _has_passed(m, round(_SILENCE_S * _TICK_HZ), tick, since=received)
        m.d.comb += self.fault.eq(Mux(silent, Fault.SILENT, Fault.NONE))

        # Two frames' worth of bytes with no sample in them: the sender has been changed.
        unframed = _has_passed(m, 2 * (LONGEST_FRAME_BYTES + 1), uart.o.valid, since=~silent)
        m.d.sync += self.switched.eq(0)
        with m.If(Mux(framed, unframed, reader.run_begins)):
            m.d.sync += [framed.eq(~framed), self.switched.eq(1)]

        phase = Signal(STEP_FRACTION_BITS + _TICK_SHIFT - _IGNORED_STEP_BITS)
        period_over = Signal()
        m.d.sync += period_over.eq(0)
        with m.If(tick):
            m.d.sync += Cat(phase, period_over).eq(phase + self.step[_IGNORED_STEP_BITS:])

        own_valid, own_status = Signal(), Signal(2)
        with m.If(o.ready):
            m.d.sync += own_valid.eq(0)
        with m.If(~framed & (paired | lost_sync)):
            m.d.sync += [
                own_valid.eq(1),
                own_status.eq(Mux(paired, Status.PRESENT, Status.MISSING)),
            ]
        with m.Elif(silent & period_over & ~received):
            m.d.sync += [own_valid.eq(1), own_status.eq(Status.SENSOR_OFF)]
        m.d.comb += [
            o.valid.eq(own_valid | reader.o.valid),
            reader.o.ready.eq(o.ready & ~own_valid),
            reader.own_value.valid.eq(paired & ~framed),
            reader.own_value.payload.eq(value),
            o.payload.value.eq(reader.o.payload.value),
            o.payload.red.eq(reader.o.payload.red),
            o.payload.status.eq(Mux(own_valid, own_status, reader.o.payload.status)),
            o.payload.last.eq(own_valid | reader.o.payload.last),
        ]
        return m

    def _pair_bytes(self, m: Module, tick: Value) -> tuple[Value, Value, Value]:
        """Return a pair's value, a pulse while that holds, and a pulse for a lost boundary."""
        line = self._uart.o
        paused = _has_passed(m, self._pause_ticks, tick, since=line.valid)
        pauses = Signal(_EVENLY_SPACED_BYTES)
        high, has_high, in_sync = Signal(BRIDGE_BITS - 8), Signal(), Signal()
        paired, lost_sync = Signal(), Signal()
        may_be_high = ~line.payload[len(high) :].any()
        with m.If(line.valid):
            m.d.sync += pauses.eq(Cat(paused, pauses))
            with m.If(has_high & (~paused | pauses.all())):
                m.d.comb += paired.eq(1)
                m.d.sync += [has_high.eq(0), in_sync.eq(1)]
            with m.Else():
                m.d.sync += [high.eq(line.payload), has_high.eq(may_be_high)]
                with m.If(has_high | ~may_be_high):
                    m.d.comb += lost_sync.eq(in_sync)
                    m.d.sync += in_sync.eq(0)
        return Cat(line.payload, high), paired, lost_sync


def _has_passed(m: Module, count: int, of: Value, *, since: Value) -> Value:
    """High once ``of`` has pulsed ``count`` times after ``since`` was last high."""
    left = Signal(range(-1, count), init=count - 1)
    with m.If(since):
        m.d.sync += left.eq(count - 1)
    with m.Elif(of & ~left[-1]):
        m.d.sync += left.eq(left - 1)
    return left[-1]
