"""Turns the host's blocks of an EEG model into writes."""

from amaranth import Cat, Module, Signal
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from pulsegate.design.eeg.neighbours import ModelByte
from pulsegate.design.wire.telemetry import HEADER_BYTES, KIND_OF, ModelBlock, ModelReceipt
from pulsegate.gateware.links.reader import FRAME_BYTES
from pulsegate.gateware.streams import words

_BLOCK = KIND_OF[ModelBlock]


class ModelReader(wiring.Component):
    """Write each block's bytes from its address upwards, and then give a receipt.

    Members
    -------
    i, busy
        The bytes of good frames, at least two cycles apart. None may come while ``busy``.
    load, receipt
        The writes, and a :class:`ModelReceipt` for each block that has any.
    """

    def __init__(self) -> None:
        ports = {
            "load": Out(words(ModelByte.layout())),
            "receipt": Out(words(ModelReceipt.layout())),
        }
        super().__init__({"i": In(FRAME_BYTES), "busy": Out(1), **ports})

    def elaborate(self, platform: object) -> Module:
        m = Module()
        byte, last = self.i.payload.byte, self.i.payload.last
        address = self.receipt.payload.end_address
        # A one walks through the frame's head, and leaves it all zero for the data.
        at = Signal(HEADER_BYTES + _BLOCK.payload_bytes, init=1)
        is_block, ends_block = Signal(), Signal()
        m.d.comb += self.load.payload.address.eq(address)
        m.d.comb += self.busy.eq(self.load.valid | self.receipt.valid)
        with m.If(self.i.valid):
            m.d.sync += at.eq(at << 1)
            with m.If(last):
                m.d.sync += at.eq(1)
            with m.If(at[0]):
                m.d.sync += is_block.eq(byte == _BLOCK.first_byte)
            with m.Elif(at.any()):
                m.d.sync += address.eq(Cat(address[8:], byte))
            with m.Elif(is_block):
                m.d.sync += [self.load.valid.eq(1), self.load.payload.byte.eq(byte)]
                m.d.sync += ends_block.eq(last)
        with m.If(self.load.valid & self.load.ready):
            m.d.sync += [self.load.valid.eq(0), address.eq(address + 1)]
            m.d.sync += self.receipt.valid.eq(ends_block)
        with m.Elif(self.receipt.ready):
            m.d.sync += self.receipt.valid.eq(0)
        return m
