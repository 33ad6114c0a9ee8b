"""Gets red and infrared samples from a MAX30102 or a MAX30100."""

from typing import NamedTuple

from amaranth import Cat, Module, Mux, Signal, Value
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from pulsegate.design.devices.oximeters import (
    FINGER_OFF_COUNTS,
    FINGER_ON_COUNTS,
    I2C_ADDRESS,
    ID_REGISTER,
    OXIMETERS,
    RATE_HZ,
    RESET_BIT,
    STATUS_REGISTER,
    Oximeter,
)
from pulsegate.design.streams.payloads import Status
from pulsegate.design.streams.sensors import RED_BITS, Fault, SensorSample
from pulsegate.gateware.sensors.i2c import I2cMaster
from pulsegate.gateware.sensors.led_control import LedControl
from pulsegate.gateware.streams import words
from pulsegate.gateware.timing import every, synchronised

_SLOWEST_CLOCK_HZ = 460_800
# A part that gives nothing for 2**3 sample periods is set up again.
_SILENCE_BIT = 3
# The places of the transfers that have an outcome. The set-up's writes lie between the two groups.
_IDENTIFY, _RESET, _AWAIT_RESET = range(3)
_POINTERS, _SAMPLE, _STATUS = range(13, 16)
# Where the LED currents are written, if they are controlled.
_CURRENTS = _POINTERS - 1


class _Transfer(NamedTuple):
    register: int
    read_bytes: int = 0
    data: Value | int = 0


def _transfers(part: Oximeter, leds: LedControl | None) -> list[_Transfer]:
    writes = [_Transfer(register, data=data) for register, data in part.set_up]
    if leds is not None and part.led_register is not None:
        # The currents outlast a fault, or the level would step across a gap that SpO2 bridges.
        currents = _Transfer(part.led_register, data=leds.codes)
        writes = [currents if each.register == currents.register else each for each in writes]
        writes.append(currents)
    # Reading the status clears the power-up flag. Doing so again only fills the table.
    spare = _POINTERS - _AWAIT_RESET - 1 - len(writes)
    return [
        _Transfer(ID_REGISTER, read_bytes=1),
        _Transfer(part.mode_register, data=1 << RESET_BIT),
        _Transfer(part.mode_register, read_bytes=1),
        *[_Transfer(STATUS_REGISTER, read_bytes=1)] * spare,
        *writes,
        _Transfer(part.write_pointer_register, read_bytes=3),
        _Transfer(part.fifo_register, read_bytes=2 * part.count_bytes),
        _Transfer(STATUS_REGISTER, read_bytes=part.enable_register + 1),
    ]


class Max3010x(wiring.Component):
    """Identify the part, set it up, and read its FIFO; after any fault, start again.

    A sample counts only once the part has answered again and shown no loss of power. It takes
    0.7 ms of the bus, or 4 ms at the slowest clock.

    A MAX30100's LEDs are dimmed for a finger that would saturate it. The counts are not scaled
    back, and each change of current gives 180 ms of ``MISSING`` samples.

    Parameters
    ----------
    clock_hz : float
        The clock's frequency, from 460,800 Hz.
    part : str
        ``"max30102"`` or ``"max30100"``.
    swap : bool
        Exchange red and infrared, for a board whose LEDs are the wrong way round.

    Members
    -------
    scl, sda, scl_low, sda_low
        The levels at the pins, which are synchronised here, and 1 to pull each line low.
    interrupt
        The level of INT. It only makes samples come sooner, so it need not be wired.
    o
        A :class:`SensorSample` at ``rate_hz``, in counts of 18 bits for either part. While it is
        held back the part's FIFO fills: that takes 320 ms, or 160 ms on the MAX30100.
    fault
        A :class:`Fault`. While there is one, the samples are ``SENSOR_OFF``.
    """

    rate_hz = RATE_HZ

    def __init__(self, *, clock_hz: float, part: str = "max30102", swap: bool = False) -> None:
        if part not in OXIMETERS:
            raise ValueError(f"part must be {' or '.join(OXIMETERS)}, not {part!r}")
        if clock_hz < _SLOWEST_CLOCK_HZ:
            raise ValueError(f"clock_hz must be at least {_SLOWEST_CLOCK_HZ}, not {clock_hz}")
        self._clock_hz, self._part, self._swap = clock_hz, OXIMETERS[part], swap
        super().__init__(
            {
                "scl": In(1, init=1),
                "sda": In(1, init=1),
                "interrupt": In(1, init=1),
                "scl_low": Out(1),
                "sda_low": Out(1),
                "o": Out(words(SensorSample.layout())),
                "fault": Out(range(len(Fault))),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        o, part = self.o, self._part
        step, resting = Signal(range(_STATUS + 1)), Signal(init=1)
        period = Signal()
        m.d.sync += period.eq(every(m, round(self._clock_hz / RATE_HZ)))
        leds = None if part.led_register is None else LedControl(part)
        bus = self._add_bus(m, step, period, leds)
        first, second, almost_full, was_reset = self._receive(m, bus, step)
        if leds is not None:
            m.submodules.leds = leds
            # Each current belongs to a place in the sample, whichever colour is wired there.
            m.d.comb += [leds.counts[0].eq(first), leds.counts[1].eq(second)]

        red, infrared = (first, second) if part.red_first != self._swap else (second, first)
        scale = RED_BITS - part.count_bits
        m.d.comb += [
            o.payload.value.eq(infrared << scale),
            o.payload.red.eq(red << scale),
            o.payload.last.eq(1),
        ]
        failure, no_finger = Signal(range(Fault.STUCK_BUS + 1)), Signal()
        m.d.comb += self.fault.eq(Mux(no_finger, Fault.NO_FINGER, failure))

        # Absent samples still to send: the periods of a failure, or those of an overflow's gap.
        owed = Signal(part.pointer_bits)
        # The gap lies behind a whole FIFO of samples. With a gap ahead `count` counts those, and
        # with none, the periods since the last sample.
        gap_ahead, count = Signal(), Signal(part.pointer_bits + 1)
        # Only one gap can be placed. A second one takes with it all the samples before it.
        gaps_merged, has_sample = Signal(), Signal()

        def send(status: Value | int) -> None:
            m.d.sync += [o.valid.eq(1), o.payload.status.eq(status)]

        def fail(fault: Value | int) -> None:
            m.d.sync += [failure.eq(fault), step.eq(_IDENTIFY), resting.eq(1)]
            m.d.sync += [each.eq(0) for each in (no_finger, gap_ahead, gaps_merged)]
            with m.If(gap_ahead):
                m.d.sync += owed.eq(0)

        with m.If(period | ~synchronised(m, self.interrupt, idle=1) & (step == _POINTERS)):
            m.d.sync += resting.eq(0)
        with m.If(period & ~gap_ahead):
            m.d.sync += count.eq(count + 1)
        paying, owing = Signal(), period & failure.any()
        with m.If(paying != owing):
            m.d.sync += owed.eq(owed + Mux(paying, -1, 1))

        with m.If(o.valid):
            m.d.sync += o.valid.eq(~o.ready)
        with m.Elif(bus.idle):
            with m.If(owed.any() & (~gap_ahead | count[-1])):
                m.d.comb += paying.eq(1)
                send(Mux(gap_ahead, Status.MISSING, Status.SENSOR_OFF))
            with m.Elif(gap_ahead & count[-1]):
                m.d.sync += [gap_ahead.eq(0), count.eq(0)]
            with m.Else():
                m.d.comb += bus.start.eq(~resting)

        with m.If(bus.done):
            m.d.sync += step.eq(step + 1)
            with m.If(bus.stuck | bus.refused):
                fail(Mux(bus.stuck, Fault.STUCK_BUS, Fault.SILENT))
            with m.Elif((step == _IDENTIFY) & (second[:8] != part.part_id)):
                fail(Fault.WRONG_PART)
            with m.Elif(step == _RESET):
                m.d.sync += resting.eq(1)
            with m.Elif(step == _AWAIT_RESET):
                m.d.sync += [count.eq(0), almost_full.eq(0)]
                with m.If(second[RESET_BIT]):
                    fail(Fault.SILENT)
            with m.Elif(step == _POINTERS):
                bits = part.pointer_bits
                written, lost, read = first[:bits], second[8:][:bits], second[:bits]
                # Equal pointers mean empty or full.
                unread = (written != read) | lost.any() | almost_full
                m.d.sync += [has_sample.eq(unread), almost_full.eq(almost_full & (written == read))]
                with m.If(~unread):
                    m.d.sync += step.eq(_STATUS)
                with m.Elif(~gap_ahead):
                    m.d.sync += [failure.eq(Fault.NONE), count.eq(0)]
                    with m.If(lost.any()):
                        m.d.sync += [gap_ahead.eq(1), owed.eq(lost)]
                with m.Elif(lost.any()):
                    m.d.sync += [gaps_merged.eq(1), count[-1].eq(1), step.eq(_POINTERS)]
            with m.Elif(step == _STATUS):
                m.d.sync += step.eq(_POINTERS)
                with m.If(was_reset | ~has_sample & ~almost_full & count[_SILENCE_BIT]):
                    fail(Fault.SILENT)
                with m.Elif(has_sample):
                    # Both limits are powers of two, so the high bits tell.
                    on, off = FINGER_ON_COUNTS.bit_length() - 1, FINGER_OFF_COUNTS.bit_length() - 1
                    dark = ~Mux(no_finger, o.payload.value[on:], o.payload.value[off:]).any()
                    m.d.sync += no_finger.eq(dark)
                    missing: Value = gaps_merged
                    if leds is not None:
                        missing |= leds.unsettled
                        m.d.comb += leds.sampled.eq(1)
                        with m.If(leds.changing):
                            m.d.sync += step.eq(_CURRENTS)
                    send(Mux(dark, Status.SENSOR_OFF, Mux(missing, Status.MISSING, 0)))
                    with m.If(gap_ahead):
                        m.d.sync += count.eq(count + 1)
                        with m.If(count[:-1].all()):
                            m.d.sync += gaps_merged.eq(0)
                with m.Else():
                    m.d.sync += resting.eq(~almost_full)
        return m

    def _add_bus(self, m: Module, step: Value, period: Value, leds: LedControl | None) -> I2cMaster:
        m.submodules.bus = bus = I2cMaster(clock_hz=self._clock_hz, address=I2C_ADDRESS)
        m.d.comb += [
            bus.scl.eq(self.scl),
            bus.sda.eq(self.sda),
            bus.patience.eq(period),
            self.scl_low.eq(bus.scl_low),
            self.sda_low.eq(bus.sda_low),
        ]
        with m.Switch(step):
            for place, transfer in enumerate(_transfers(self._part, leds)):
                with m.Case(place):
                    m.d.comb += [getattr(bus, n).eq(v) for n, v in transfer._asdict().items()]
        return bus

    def _receive(self, m: Module, bus: I2cMaster, step: Value) -> tuple[Value, Value, Value, Value]:
        """Return a sample's two counts, which also hold what else is read, and two flags."""
        first, second = (Signal(self._part.count_bits, reset_less=True) for _ in range(2))
        almost_full, was_reset = Signal(reset_less=True), Signal(reset_less=True)
        with m.If(bus.bit_valid):
            with m.If(step == _STATUS):
                with m.If(bus.byte_index == 0):
                    m.d.sync += was_reset.eq(bus.bit)
                    with m.If(bus.bit_index == 0):
                        m.d.sync += almost_full.eq(almost_full | bus.bit)
                # A stray read can clear PWR_RDY, but A_FULL's enable bit stays off after a reset.
                with m.If((bus.byte_index == self._part.enable_register) & (bus.bit_index == 0)):
                    m.d.sync += was_reset.eq(was_reset | ~bus.bit)
            with m.Else():
                m.d.sync += second.eq(Cat(bus.bit, second))
                in_first = Cat(bus.byte_index == n for n in range(self._part.count_bytes))
                with m.If(Mux(step == _SAMPLE, in_first.any(), in_first[0])):
                    m.d.sync += first.eq(Cat(bus.bit, first))
        return first, second, almost_full, was_reset
