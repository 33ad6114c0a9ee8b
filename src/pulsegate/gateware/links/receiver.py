"""Checks frames as they come, and keeps the good ones until they are read."""

from amaranth import Cat, Module, Mux, Signal
from amaranth.lib import memory, stream, wiring
from amaranth.lib.wiring import In, Out
from amaranth.utils import exact_log2

from pulsegate.design.wire.telemetry import (
    CRC_BYTES,
    CRC_START,
    HEADER_BYTES,
    LONGEST_FRAME_BYTES,
    WINDOW_FRAMES,
)
from pulsegate.gateware.counting import less_one_or
from pulsegate.gateware.links.crc import RESIDUE, crc_after

_PLACE_BITS = exact_log2(LONGEST_FRAME_BYTES + 1)
_SLOT_BITS = exact_log2(WINDOW_FRAMES + 1)


class FrameReceiver(wiring.Component):
    """Undo COBS into a single-port memory of four frames. Only a frame with a good CRC comes out.

    Parameters
    ----------
    ram_style : str, optional
        The memory's attribute of that name, for the synthesis tool.

    Members
    -------
    i
        Bytes from the line, at least two cycles apart.
    byte, last, valid, ready
        Each good frame's header and payload, at best a byte in two cycles. Unlike a stream's,
        ``valid`` drops for a cycle whenever a byte from the line takes the memory's port.
    waiting
        High while a good frame has not been read to its end.
    rejected
        Pulses for a frame that is damaged, too short or too long, or that found no room.
    """

    def __init__(self, *, ram_style: str | None = None) -> None:
        self._attributes = {"ram_style": ram_style} if ram_style else {}
        super().__init__(
            {
                "i": In(stream.Signature(8, always_ready=True)),
                "byte": Out(8),
                "last": Out(1),
                "valid": Out(1),
                "ready": In(1),
                "waiting": Out(1),
                "rejected": Out(1),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        i = self.i
        m.submodules.frames = frames = memory.Memory(
            shape=8, depth=1 << _PLACE_BITS + _SLOT_BITS, init=[], attrs=self._attributes
        )
        write, read = frames.write_port(), frames.read_port()
        # A spare top bit tells full from empty.
        write_slot, read_slot = Signal(_SLOT_BITS + 1), Signal(_SLOT_BITS + 1)
        write_place, read_place = Signal(_PLACE_BITS), Signal(_PLACE_BITS)
        full = write_slot ^ read_slot == 1 << _SLOT_BITS
        m.d.comb += self.waiting.eq(write_slot != read_slot)

        crc, spoilt = Signal(16), Signal()
        to_code = Signal(_PLACE_BITS, init=1)
        closes, is_code, begun = ~i.payload.any(), to_code == 1, write_place.any()
        decoded = Mux(is_code, 0, i.payload)
        long_enough = ~write_place.matches(*range(1 + HEADER_BYTES + CRC_BYTES))
        good = (crc == RESIDUE) & is_code & long_enough & ~spoilt
        with m.If(i.valid & closes):
            m.d.comb += self.rejected.eq((begun | spoilt) & ~good)
            m.d.sync += [to_code.eq(1), write_place.eq(0), spoilt.eq(0)]
            with m.If(good):
                m.d.sync += write_slot.eq(write_slot + 1)
        with m.Elif(i.valid):
            m.d.sync += [
                to_code.eq(less_one_or(m, to_code, ~is_code, i.payload)),
                write_place.eq(write_place + 1),
                spoilt.eq(spoilt | full | write_place.all()),
            ]
        with m.If(i.valid):
            m.d.sync += crc.eq(Mux(begun, crc_after(m, crc, decoded), CRC_START))

        # The first code stands for no byte, so its place is free for the frame's length.
        write_address = Cat(Mux(closes, 0, write_place), write_slot[:-1])
        m.d.comb += [
            write.en.eq(i.valid & ~full),
            write.data.eq(Mux(closes, write_place, decoded)),
            write.addr.eq(Mux(write.en, write_address, Cat(read_place, read_slot[:-1]))),
            read.addr.eq(write.addr),
            read.en.eq(~write.en),
        ]

        fetched, has_length, last_place = Signal(), Signal(), Signal(_PLACE_BITS)
        m.d.sync += [fetched.eq(self.waiting & read.en), self.last.eq(read_place == last_place)]
        m.d.comb += [self.byte.eq(read.data), self.valid.eq(fetched & has_length)]
        with m.If(~has_length):
            m.d.sync += last_place.eq(read.data - CRC_BYTES - 1)
        with m.If(fetched & (self.ready | ~has_length)):
            m.d.sync += [fetched.eq(0), has_length.eq(1), read_place.eq(read_place + 1)]
            with m.If(has_length & self.last):
                m.d.sync += [has_length.eq(0), read_place.eq(0), read_slot.eq(read_slot + 1)]
        return m
