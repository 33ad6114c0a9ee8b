"""Reads an MCP3008, a 10-bit ADC with eight inputs, over SPI."""

from collections.abc import Sequence
from math import ceil

from amaranth import Array, Cat, Const, Module, Mux, Signal
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from pulsegate.design.streams.payloads import Status
from pulsegate.design.streams.sensors import Fault, SensorSample
from pulsegate.gateware.streams import words
from pulsegate.gateware.timing import every, synchronised

# The limit at 2.7 V. Half a period of it also covers every set-up, hold and chip-select time.
_TOP_SCLK_HZ = 1_350_000
# Start, single-ended, three address bits, a clock for sampling, the null bit and ten data bits.
_CLOCKS = 17
# A step is half a clock. One more follows the last falling edge, and one has chip select high.
_STEPS = 2 * _CLOCKS + 2


class Mcp3008(wiring.Component):
    """Convert each of ``channels`` in turn, in one burst a sample period, in SPI mode 0.

    Parameters
    ----------
    clock_hz, rate_hz : float
        The clock, and the wanted sample rate. The attribute ``rate_hz`` is the rate achieved.
    channels : sequence of int
        Inputs, 0 to 7, in the order in which their samples come.

    Members
    -------
    cs_n, sclk, din, dout
        The chip's pins. ``dout`` needs a pull-up, so that an absent chip shows. Channel 7's
        command is all ones, so for that channel alone the chip's DIN may be tied high.
    o
        Unsigned samples of ``bits`` bits. Each must be taken within two cycles.
    fault
        ``Fault.SILENT`` while the null bit reads high.
    """

    bits = 10

    def __init__(
        self, *, clock_hz: float, rate_hz: float = 500, channels: Sequence[int] = (0,)
    ) -> None:
        if not channels or not all(channel in range(8) for channel in channels):
            raise ValueError(f"channels must be one or more of 0 to 7, not {channels}")
        self._channels = tuple(channels)
        self._step_cycles = ceil(clock_hz / (2 * _TOP_SCLK_HZ))
        top_hz = clock_hz / (len(channels) * _STEPS * self._step_cycles + 1)
        if not 0 < rate_hz <= top_hz:
            raise ValueError(f"rate_hz must be above 0 and at most {top_hz:.0f}, not {rate_hz}")
        self._period_cycles = round(clock_hz / rate_hz)
        self.rate_hz = clock_hz / self._period_cycles
        super().__init__(
            {
                "cs_n": Out(1, init=1),
                "sclk": Out(1),
                "din": Out(1),
                "dout": In(1, init=1),
                "o": Out(words(SensorSample.layout())),
                "fault": Out(Fault),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        o = self.o
        busy, step, turn = Signal(), Signal(range(_STEPS)), Signal(range(len(self._channels)))
        is_last_turn = turn == len(self._channels) - 1
        step_ends = every(m, self._step_cycles, of=busy)
        with m.If(every(m, self._period_cycles)):
            m.d.sync += busy.eq(1)
        with m.If(step_ends):
            m.d.sync += step.eq(step + 1)
            with m.If(step == _STEPS - 1):
                m.d.sync += [
                    step.eq(0),
                    turn.eq(Mux(is_last_turn, 0, turn + 1)),
                    busy.eq(~is_last_turn),
                ]

        address = Array(Const(channel, 3) for channel in self._channels)[turn]
        command = Cat(1, 1, address[2], address[1], address[0], Const(0b111, 3))
        selected = busy & (step != _STEPS - 1)
        m.d.sync += [
            self.cs_n.eq(~selected),
            self.sclk.eq(selected & step[0]),
            # The chip ignores DIN after the address, so the command may as well repeat.
            self.din.eq(command.bit_select(step[1:4], 1)),
        ]

        # DOUT counts as it was just before SCLK fell. That moment is delayed as the pin is: by
        # SCLK's register and the synchroniser.
        falls, ends = Signal(3), Signal(3)
        m.d.sync += [
            falls.eq(Cat(step_ends & selected & step[0], falls)),
            ends.eq(Cat(step_ends & (step == 2 * _CLOCKS - 1), ends)),
        ]
        dout = synchronised(m, self.dout, idle=1)
        value, absent = Signal(self.bits), Signal()
        with m.If(falls[-1]):
            m.d.sync += value.eq(Cat(dout, value))
        with m.If(ends[0]):
            m.d.sync += o.payload.last.eq(is_last_turn)
        with m.If(ends[-1]):
            # The null bit is the one that the last data bit pushes out.
            m.d.sync += [o.valid.eq(1), absent.eq(value[-1])]
        with m.Elif(o.ready):
            m.d.sync += o.valid.eq(0)
        m.d.comb += [
            o.payload.value.eq(value),
            o.payload.status.eq(Mux(absent, Status.SENSOR_OFF, Status.PRESENT)),
            self.fault.eq(Mux(absent, Fault.SILENT, Fault.NONE)),
        ]
        return m
