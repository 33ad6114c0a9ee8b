"""A model of an SPI configuration flash, as its pins behave."""

import math
from collections.abc import Sequence

import numpy as np
from amaranth import Cat, Module, Mux, Signal, Value
from amaranth.lib import wiring
from amaranth.lib.memory import Memory
from amaranth.lib.wiring import In, Out

from pulsegate.design.devices import flash
from pulsegate.gateware.sequencer.loader import FLASH_PINS

_COMMAND_BITS = 8
_HEAD_BITS = _COMMAND_BITS + flash.ADDRESS_BITS
_SLOWEST_WAKE_S = 30e-6


class FlashModel(wiring.Component):
    """A flash that starts in deep power-down, as an iCE40 leaves it.

    Asleep, it heeds only the command to wake, and then nothing for 30 µs. Awake, it serves the
    plain read. It takes a bit as ``sck`` rises and gives one as it falls, and at other times
    ``miso`` rests high.

    Parameters
    ----------
    clock_hz : float
    contents : sequence of bytes
        What it may hold from ``PROGRAM_ADDRESS`` on. All else reads as erased.

    Members
    -------
    pins
    holds
        Which of ``contents`` it holds. With any other number it is blank.
    stays_asleep
        A fault: it does not wake.
    reads
        How many read commands it has served.
    """

    def __init__(self, *, clock_hz: float, contents: Sequence[bytes]) -> None:
        self._wake_cycles, self._contents = math.ceil(_SLOWEST_WAKE_S * clock_hz), contents
        super().__init__(
            {
                "pins": In(FLASH_PINS),
                "holds": In(range(len(contents) + 1)),
                "stays_asleep": In(1),
                "reads": Out(8),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        was_high, is_awake, waking = Signal(), Signal(), Signal(range(self._wake_cycles + 1))
        head, taken, given = Signal(_HEAD_BITS), Signal(range(_HEAD_BITS + 1)), Signal(24)
        pins, is_heeded, miso = self.pins, Signal(), Signal(init=1)
        m.d.comb += pins.miso.eq(miso)
        m.d.sync += [was_high.eq(pins.sck), waking.eq(Mux(waking, waking - 1, 0))]
        is_read = is_heeded & (taken == _HEAD_BITS) & (head[flash.ADDRESS_BITS :] == flash.READ)
        place = ((head[: flash.ADDRESS_BITS] - flash.PROGRAM_ADDRESS) << 3) + given
        bit = self._bit_at(m, place.as_unsigned())
        with m.If(pins.cs_n):
            m.d.sync += [taken.eq(0), given.eq(0), miso.eq(1)]
            m.d.sync += is_heeded.eq(is_awake & (waking == 0))
            is_wake = (taken == _COMMAND_BITS) & (head[:_COMMAND_BITS] == flash.WAKE)
            with m.If(is_wake & ~self.stays_asleep):
                m.d.sync += [is_awake.eq(1), waking.eq(self._wake_cycles)]
        with m.Elif(pins.sck & ~was_high & (taken < _HEAD_BITS)):
            m.d.sync += [head.eq(Cat(pins.mosi, head)), taken.eq(taken + 1)]
        with m.Elif(~pins.sck & was_high & is_read):
            m.d.sync += [miso.eq(bit), given.eq(given + 1)]
            m.d.sync += self.reads.eq(self.reads + (given == 0))
        return m

    def _bit_at(self, m: Module, place: Value) -> Value:
        """The contents, counted in bits from ``PROGRAM_ADDRESS``, the highest of a byte first."""
        bit = Signal(init=1)
        for number, data in enumerate(self._contents):
            # Wide words keep the simulation's source short.
            words = np.frombuffer(data + bytes([flash.ERASED]) * (-len(data) % 8), ">u8").tolist()
            memory = m.submodules[f"contents{number}"] = Memory(
                shape=64, depth=len(words), init=words
            )
            read = memory.read_port(domain="comb")
            with m.If((self.holds == number) & (place[6:] < len(words))):
                m.d.comb += [read.addr.eq(place[6:]), bit.eq(read.data.bit_select(~place[:6], 1))]
        return bit
