"""Keeps a sequencer's program in a RAM, which it fills from the configuration flash."""

import math
from collections.abc import Sequence

from amaranth import Cat, Const, Module, Mux, Signal, Value, signed
from amaranth.lib import wiring
from amaranth.lib.crc.catalog import CRC32_MPEG_2
from amaranth.lib.memory import Memory
from amaranth.lib.wiring import In, Out
from amaranth.utils import ceil_log2

from pulsegate.design.devices import flash
from pulsegate.design.language.rom.isa import INSTRUCTION_BITS
from pulsegate.gateware.sequencer.core import program_port

FLASH_PINS = wiring.Signature(
    {"cs_n": Out(1, init=1), "sck": Out(1), "mosi": Out(1), "miso": In(1)}
)

# A slot is the time of one instruction on the wire, at two cycles a bit.
_SLOT_BITS = ceil_log2(2 * INSTRUCTION_BITS)
# Instruction n arrives in slot n - 1, and is stored in slot n. The read command comes before.
_FIRST_DATA_SLOT, _COMMAND_SLOTS = -1, (-3, -2)


class ProgramLoader(wiring.Component):
    """After its reset: wait, wake the flash, wait again, read the program, and check its CRC-32.

    Only the CRC and the length of ``instructions`` are in the netlist. The flash is read once, in
    SPI mode 0 at half the clock, which takes 32 cycles an instruction.

    Parameters
    ----------
    instructions : sequence of int
        The program that the flash must hold.
    clock_hz : float
    ram_style : str, optional
        ``"huge"`` asks for one of an iCE40 UltraPlus's single-port RAMs.

    Members
    -------
    program
        For a :class:`Sequencer` that has no ROM.
    failed
        High, until the next reset, if the flash gave anything but the program.
    flash
        Its pins. ``miso`` follows ``sck``, so it needs no synchroniser.
    """

    def __init__(
        self, instructions: Sequence[int], *, clock_hz: float, ram_style: str | None = None
    ) -> None:
        self._instructions, self._ram_style = instructions, ram_style
        # The FPGA puts the flash to sleep as it starts, and that needs a wait too.
        wait_slots = math.ceil(flash.WAKE_S * clock_hz / (1 << _SLOT_BITS))
        self._wake_slot = -(1 << ceil_log2(wait_slots + 1 - _COMMAND_SLOTS[0]))
        super().__init__(
            {
                "program": In(program_port(len(instructions))),
                "failed": Out(1),
                "flash": Out(FLASH_PINS),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        first_slot, last_slot = 2 * self._wake_slot, len(self._instructions) - 1
        slot_bits = ceil_log2(max(last_slot + 1, -first_slot)) + 1
        cycle = Signal(signed(slot_bits + _SLOT_BITS), init=first_slot << _SLOT_BITS)
        slot, bit = cycle[_SLOT_BITS:].as_signed(), cycle[1:_SLOT_BITS]
        storing, ended = Signal(), Signal()
        m.d.comb += storing.eq((slot >= 0) & (cycle[:_SLOT_BITS] == 1))
        with m.If(~ended):
            m.d.sync += [cycle.eq(cycle + 1), ended.eq(storing & (slot == last_slot))]

        waking = (slot == self._wake_slot) & ~bit[-1]
        commanding = slot.matches(*_COMMAND_SLOTS)
        reading = ((slot >= 0) | (slot == _FIRST_DATA_SLOT)) & (slot != last_slot)
        selected = waking | commanding | reading
        command = Const(flash.READ << flash.ADDRESS_BITS | flash.PROGRAM_ADDRESS, 32)
        wake_bit = Const(flash.WAKE, 8).bit_select(~bit[:-1], 1)
        command_bit = command.bit_select(Cat(~bit, slot[0]), 1)
        # The bit that the flash sets as its clock falls is taken as it falls again.
        taking, word = Signal(), Signal(INSTRUCTION_BITS)
        m.d.sync += [
            self.flash.cs_n.eq(~selected),
            self.flash.sck.eq(selected & cycle[0]),
            self.flash.mosi.eq(waking & wake_bit | commanding & command_bit),
            taking.eq(reading & cycle[0]),
        ]
        with m.If(taking):
            m.d.sync += word.eq(Cat(self.flash.miso, word))

        m.submodules.crc = crc = CRC32_MPEG_2(data_width=1).create()
        is_right = crc.crc == CRC32_MPEG_2().compute(flash.program_bytes(self._instructions))
        m.d.comb += [crc.data.eq(self.flash.miso), crc.valid.eq(taking)]
        m.d.sync += [self.program.loaded.eq(ended & is_right), self.failed.eq(ended & ~is_right)]
        self._add_ram(m, Mux(ended, self.program.address, slot), word, storing)
        return m

    def _add_ram(self, m: Module, address: Value, word: Value, storing: Value) -> None:
        """One address serves both ports, and no cycle uses both, as a single-port RAM requires."""
        m.submodules.ram = ram = Memory(
            shape=INSTRUCTION_BITS,
            depth=1 << len(self.program.address),
            init=[],
            attrs={"ram_style": self._ram_style} if self._ram_style else {},
        )
        write, read = ram.write_port(), ram.read_port()
        m.d.comb += [
            write.addr.eq(address),
            write.data.eq(word),
            write.en.eq(storing),
            read.addr.eq(write.addr),
            read.en.eq(self.program.enable & ~storing),
            self.program.word.eq(read.data),
        ]
