"""A MAX30102 or MAX30100 at its pins, and the counts that it gives for a pulse."""

import numpy as np
from amaranth import Array, Cat, Const, Module, Mux, ResetInserter, Signal, Value
from amaranth.lib import data, memory, stream, wiring
from amaranth.lib.wiring import In, Out
from numpy.typing import ArrayLike, NDArray

from pulsegate.sim.sensors.i2c_device import I2cDevice
from pulsegate.sim.sensors.max3010x_facts import chip_named

RECORDING_HZ = 100
FAULTS = (
    *("unplugged", "brown_out", "nack", "stretch", "stuck_sda", "stuck_scl", "wrong_id"),
    *("swapped", "no_finger", "stalled", "racing", "interrupt_unwired", "stuck_interrupt"),
)
_ALMOST_FULL, _POWER_READY = 0x80, 0x01
# Enough to saturate a MAX30100 at its least current.
_LIGHT_BITS = 20
_RESET_S, _STRETCH_S = 1e-3, 50e-6
_PULSE_SHARE, _RED_LEVEL, _RED_RATIO = 0.01, 0.9, 0.5


def raw_counts(ppg: ArrayLike, part: str = "max30102") -> NDArray[np.int64]:
    """Rows of infrared and red for a wave at ``RECORDING_HZ`` whose pulses point up.

    Blood takes light, so the pulses point down, by 1 % of the level in infrared and 0.5 % in red.
    A NaN becomes darkness, as with no finger.
    """
    chip, wave = chip_named(part), np.asarray(ppg, float)
    known = np.isfinite(wave)
    low, middle, high = np.percentile(wave[known], [2, 50, 98]) if known.any() else (0, 0, 0)
    dip = _PULSE_SHARE * (wave - middle) / (high - low or 1)
    counts = chip.finger_counts * np.column_stack([1 - dip, _RED_LEVEL * (1 - _RED_RATIO * dip)])
    counts[~known] = 0
    return np.asarray(np.rint(counts).clip(0, (1 << chip.bits) - 1), np.int64)


class Max3010xModel(wiring.Component):
    """The part's registers, sample clock, FIFO and INT.

    A count is in proportion to its LED's current, and clips at full scale. Left out: temperature,
    multi-LED mode, FIFO rollover, ambient light, and the effect on the counts of the full-scale
    range. Averaging only divides the rate.

    Members
    -------
    i
        The ``infrared`` and ``red`` counts that the usual currents would give if nothing clipped:
        7.2 mA each, or 50 and 27.1 mA on the MAX30100. One is taken for each FIFO sample, or at
        ``RECORDING_HZ`` while the part does not sample. If none waits, there is no sample.
    scl, sda, scl_low, sda_low, interrupt
        The bus levels; 1 to pull each line low; the level of INT, with its pull-up.
    unplugged, brown_out
        No power: no answer, and then reset registers and PWR_RDY. One cycle is enough.
    nack, stretch, stuck_sda, stuck_scl, wrong_id
        Ignore the address; hold SCL for 50 us a byte; hold a line low; give another id.
    swapped, no_finger, stalled
        Exchange the LEDs; see 1/256 of the light; stop sampling with no sign, until set up again.
    racing
        Sample eight times too fast, which overflows the FIFO of a slow reader.
    interrupt_unwired, stuck_interrupt
        INT stays high; INT stays low.
    """

    def __init__(self, *, clock_hz: float, part: str = "max30102") -> None:
        self._clock_hz, self._chip = round(clock_hz), chip_named(part)
        light = data.StructLayout({"infrared": _LIGHT_BITS, "red": _LIGHT_BITS})
        super().__init__(
            {
                "i": In(stream.Signature(light)),
                "scl": In(1, init=1),
                "sda": In(1, init=1),
                "scl_low": Out(1),
                "sda_low": Out(1),
                "interrupt": Out(1, init=1),
                **dict.fromkeys(FAULTS, In(1)),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        chip, unpowered = self._chip, self.unplugged | self.brown_out
        bus = I2cDevice(address=0x57, stretch_cycles=round(self._clock_hz * _STRETCH_S))
        m.submodules.bus = ResetInserter(unpowered)(bus)
        plain = (chip.enable, chip.fifo_config, chip.mode, chip.spo2_config, chip.red_led)
        held = {n: Signal(8, name=f"register_{n}") for n in (*plain, chip.infrared_led) if n}
        pointers = (chip.write_pointer, chip.overflow, chip.read_pointer)
        held |= {n: Signal(range(chip.depth), name=f"register_{n}") for n in pointers}
        status, full, mode = Signal(8, init=_POWER_READY), Signal(), held[chip.mode]

        raised = (status & (held[chip.enable] | _POWER_READY)).any() & ~unpowered
        m.d.comb += [getattr(bus, n).eq(getattr(self, n)) for n in ("scl", "sda", "nack")]
        m.d.comb += [
            bus.stretch.eq(self.stretch),
            self.scl_low.eq(bus.scl_low | self.stuck_scl),
            self.sda_low.eq(bus.sda_low | self.stuck_sda),
            self.interrupt.eq(~(raised & ~self.interrupt_unwired | self.stuck_interrupt)),
        ]

        fifo_byte = self._keep_fifo(m, bus, held, status, full)
        with m.Switch(bus.register):
            contents = {0x00: status, chip.data: fifo_byte, 0xFF: chip.part_id ^ self.wrong_id << 2}
            for number, content in (held | contents).items():
                with m.Case(number):
                    m.d.comb += bus.content.eq(content)
                    if number in held:
                        with m.If(bus.written):
                            m.d.sync += content.eq(bus.byte)
        with m.If(bus.written & bus.register.matches(chip.write_pointer, chip.read_pointer)):
            m.d.sync += full.eq(0)

        reset_cycles = round(self._clock_hz * _RESET_S)
        resetting_for = Signal(range(reset_cycles + 1))
        m.d.sync += resetting_for.eq(Mux(mode[6], resetting_for + 1, 0))
        with m.If(self.stalled):
            m.d.sync += mode[:3].eq(0)
        with m.If(mode[6] | unpowered):
            m.d.sync += [each.eq(0) for each in (*held.values(), full)]
            m.d.sync += status.eq(status & _POWER_READY | unpowered)
            m.d.sync += mode[6].eq(~unpowered & (resetting_for < reset_cycles))
        return m

    def _pace(self, m: Module, held: dict[int, Signal]) -> Value:
        """Take samples from ``i``; return when one is due to the FIFO."""
        chip = self._chip
        mode, config = held[chip.mode], held[chip.spo2_config]
        sampling = ~mode[7] & mode[:3].matches(2, 3)
        rates = Array(min(rate, top) for rate in chip.rates_hz for top in chip.top_rates_hz)
        halvings = held[chip.fifo_config][5:] if chip.fifo_config else Const(0)
        # In 32nds of a hertz, so that the greatest averaging divides it exactly.
        rate, whole_turn = Signal(17), 32 * self._clock_hz
        configured = rates[config[:5]] << 5 >> Mux(halvings > 5, 5, halvings)
        m.d.sync += rate.eq(Mux(sampling, configured << 3 * self.racing, 32 * RECORDING_HZ))
        phase = Signal(range(2 * whole_turn))
        m.d.comb += self.i.ready.eq(phase >= whole_turn)
        m.d.sync += phase.eq(phase + rate - Mux(self.i.ready, whole_turn, 0))
        return self.i.ready & self.i.valid & sampling

    def _convert(self, held: dict[int, Signal]) -> Value:
        """The bytes of a sample, the first one highest."""
        chip, light = self._chip, self.i.payload
        red_led, infrared_led = held[chip.red_led], held[chip.infrared_led]
        resolved = Array(-1 << n & (1 << chip.bits) - 1 for n in (3, 2, 1, 0))

        def count(led: int, code: Value) -> Value:
            """``led`` is 0 for infrared, and 1 for red."""
            seen = Mux(self.swapped ^ led, light.red, light.infrared) >> (self.no_finger << 3)
            # The MAX30102's 256 codes are evenly spaced, and a table of them would be slow.
            current = Array(chip.led_100ua)[code] if chip.bits == 16 else code * chip.led_100ua[1]
            lit = seen * current // chip.usual_led_100ua[led]
            clipped = Mux(lit[chip.bits :].any(), -1, lit)
            return (clipped & resolved[held[chip.spo2_config][:2]])[: chip.bits]

        if chip.bits == 16:
            return Cat(
                count(1, Mux(held[chip.mode][0], red_led[4:], 0)), count(0, infrared_led[:4])
            )
        # The datasheet does not promise zeros in the unused bits.
        unused = Const(0b101010, 6)
        return Cat(count(0, infrared_led), unused, count(1, red_led), unused)

    def _keep_fifo(
        self, m: Module, bus: I2cDevice, held: dict[int, Signal], status: Signal, full: Signal
    ) -> Value:
        """Fill and empty the FIFO, and keep the status. Return the FIFO's next byte."""
        chip, sample, due = self._chip, self._convert(held), self._pace(m, held)
        written, lost, read = (
            held[n] for n in (chip.write_pointer, chip.overflow, chip.read_pointer)
        )
        m.submodules.fifo = fifo = memory.Memory(shape=len(sample), depth=chip.depth, init=[])
        inlet, outlet = fifo.write_port(), fifo.read_port(domain="comb")
        m.d.comb += [inlet.addr.eq(written), inlet.data.eq(sample), outlet.addr.eq(read)]
        m.d.comb += bus.stays.eq(bus.register == chip.data)

        rest, place = Signal(len(sample)), Signal(3)
        unsent = Mux(place == 0, outlet.data, rest)
        sample_bytes = Mux(held[chip.mode][0], 6, 3) if chip.bits == 18 else 4
        fetched = bus.fetched & bus.stays
        with m.If(bus.started):
            m.d.sync += place.eq(0)
        with m.Elif(fetched):
            m.d.sync += [rest.eq(unsent << 8), place.eq((place + 1) % sample_bytes)]

        popped = fetched & (place == 0) & (full | (written != read))
        unread = (written - read)[: len(read)] + 1 - popped
        m.d.comb += inlet.en.eq(due & (~full | popped))
        with m.If(popped):
            m.d.sync += [read.eq(read + 1), lost.eq(0), full.eq(0)]
        with m.If(inlet.en):
            m.d.sync += [written.eq(written + 1), full.eq(full | (unread == chip.depth))]
        with m.Elif(due & ~lost.all()):
            m.d.sync += lost.eq(lost + 1)

        free_slots = held[chip.fifo_config][:4] if chip.fifo_config else 1
        almost_full = inlet.en & (unread == chip.depth - free_slots)
        cleared = Mux(bus.fetched & (bus.register == 0), 0xFF, fetched * chip.sample_ready)
        events = due * chip.sample_ready | almost_full * _ALMOST_FULL
        m.d.sync += status.eq(status & ~cleared | events)
        return unsent[-8:]
