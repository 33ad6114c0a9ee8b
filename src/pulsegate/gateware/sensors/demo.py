"""A synthetic patient in one block RAM, so that a bare board shows something."""

from amaranth import Cat, Const, Module, Mux, Signal
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from pulsegate.design.devices.demo_tables import (
    LONGEST_BEAT_UNITS,
    LONGEST_FAST_UNITS,
    MAX_STEPS,
    NOISE_BITS,
    STEP_UNIT_MS,
    WAVE_SAMPLES,
    DemoTables,
)
from pulsegate.design.streams.sensors import Fault, SensorSample
from pulsegate.gateware.dsp.rom import Rom
from pulsegate.gateware.streams import words
from pulsegate.gateware.timing import every


class DemoSensor(wiring.Component):
    """Play a synthetic ECG or PPG from ROM, in a loop.

    The ROM has two beat shapes and a list of beat lengths; each length also selects its shape. A
    little noise from a shift register (LFSR) keeps a pause from reading as a flat line.

    Parameters
    ----------
    tables : DemoTables
        From ``pulsegate.recordings.demo_rom.demo_tables``. They give the attributes ``rate_hz``
        and ``bits``.

    Members
    -------
    tick
        High for one cycle each millisecond.
    o
        The samples. Playback stops while one waits, so none is lost.
    fault
        Always ``Fault.NONE``.
    """

    def __init__(self, tables: DemoTables) -> None:
        self._tables = tables
        self.rate_hz, self.bits = tables.rate_hz, tables.bits
        ports = {"o": Out(words(SensorSample.layout())), "fault": Out(range(len(Fault)))}
        super().__init__({"tick": In(1), **ports})

    def elaborate(self, platform: object) -> Module:
        m = Module()
        tables = self._tables
        contents = [
            *tables.fast_wave,
            *tables.resting_wave,
            *(units - 1 for units in tables.schedule),
        ]
        contents += [0] * (MAX_STEPS - len(tables.schedule))
        address, reading = Signal(range(len(contents))), Signal()
        byte = Rom(m, "rom", 8, contents).read(address, enable=reading)
        unit_bits = (self.rate_hz * STEP_UNIT_MS // 1000).bit_length() - 1
        step = Signal(range(MAX_STEPS))
        played = Signal(len(byte) + unit_bits)
        noise = Signal(15)

        # Each sample takes two reads: its step's length, and then its wave, which the port holds.
        has_length = Signal()
        due = every(m, 1000 // self.rate_hz, self.tick) & ~self.o.valid & ~has_length
        quarter = byte[-2:]
        is_resting = quarter != LONGEST_FAST_UNITS // 64 - 1
        is_waiting = quarter == LONGEST_BEAT_UNITS // 64
        index_bits = WAVE_SAMPLES.bit_length() - 1
        holds_last_sample = is_waiting | played[index_bits:].any()
        index = Mux(holds_last_sample, WAVE_SAMPLES - 1, played[:index_bits])
        m.d.comb += address.eq(Mux(has_length, Cat(index, is_resting), Cat(step, Const(1))))
        m.d.comb += reading.eq(due | has_length)
        m.d.sync += has_length.eq(due)

        with m.If(has_length):
            m.d.sync += [self.o.valid.eq(1), played.eq(played + 1)]
            # Two steps a sample of a shift register of full period.
            m.d.sync += noise.eq(Cat(~(noise[-3:-1] ^ noise[-2:]), noise))
            with m.If(played == Cat(Const(1).replicate(unit_bits), byte)):
                m.d.sync += [
                    played.eq(0),
                    step.eq(Mux(step == len(tables.schedule) - 1, 0, step + 1)),
                ]
        with m.Elif(self.o.ready):
            m.d.sync += self.o.valid.eq(0)

        swing = Cat(noise[:NOISE_BITS], byte)
        m.d.comb += [self.o.payload.value.eq(tables.level | swing), self.o.payload.last.eq(1)]
        if tables.red_level:
            m.d.comb += self.o.payload.red.eq(tables.red_level | swing[1:])
        return m
