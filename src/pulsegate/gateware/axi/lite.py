"""AXI4-Lite, and a register map behind it."""

from enum import IntEnum

from amaranth import Cat, Module, Signal, Value
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out
from amaranth.utils import exact_log2

from pulsegate.design.wire.registers import WORD_BITS, WORD_BYTES, Access, Register, RegisterMap
from pulsegate.gateware.streams import struct

_BYTE_ADDRESS_BITS = exact_log2(WORD_BYTES)


class Response(IntEnum):
    OKAY = 0
    SLVERR = 2


class AxiLiteSignature(wiring.Signature):
    """AXI4-Lite with 32 bits of data, as the manager sees it. A peripheral has ``In`` of it."""

    def __init__(self, addr_width: int) -> None:
        if addr_width <= _BYTE_ADDRESS_BITS:
            raise ValueError(f"addr_width must be above {_BYTE_ADDRESS_BITS}, not {addr_width}")
        self.addr_width = addr_width
        super().__init__(
            {
                "awaddr": Out(addr_width),
                "awprot": Out(3),
                "awvalid": Out(1),
                "awready": In(1),
                "wdata": Out(WORD_BITS),
                "wstrb": Out(WORD_BYTES),
                "wvalid": Out(1),
                "wready": In(1),
                "bresp": In(2),
                "bvalid": In(1),
                "bready": Out(1),
                "araddr": Out(addr_width),
                "arprot": Out(3),
                "arvalid": Out(1),
                "arready": In(1),
                "rdata": In(WORD_BITS),
                "rresp": In(2),
                "rvalid": In(1),
                "rready": Out(1),
            }
        )

    def __eq__(self, other: object) -> bool:
        return isinstance(other, AxiLiteSignature) and other.addr_width == self.addr_width

    def __repr__(self) -> str:
        return f"AxiLiteSignature({self.addr_width})"


class RegisterBridge(wiring.Component):
    """Serve a register map. Each answer comes two cycles after its request, whatever the core does.

    A read changes nothing. SLVERR answers, and nothing changes, if the address is unmapped, the
    register is read-only, a setting would leave its limits, or a push is partial or meets ``full``.
    The two lowest address bits and the protection bits are ignored.

    Members
    -------
    bus
        Every output comes from a flip-flop. One read and one write are in hand at a time.
    One for each register, by its name
        ``value`` has its fields. That of a command shows for one cycle, and is otherwise 0. That of
        a push counts with ``strobe``, which stays low while ``full``. Flags go high with ``set``,
        which wins over a write in the same cycle.
    """

    def __init__(self, registers: RegisterMap) -> None:
        self.registers = registers
        members = {each.name: Out(_core_side(each)) for each in registers}
        super().__init__({"bus": In(AxiLiteSignature(registers.addr_width)), **members})

    def elaborate(self, platform: object) -> Module:
        m = Module()
        self._serve_reads(m)
        self._serve_writes(m)
        return m

    def _serve_reads(self, m: Module) -> None:
        bus = self.bus
        has_address, address = _take(m, bus.arvalid, bus.arready, bus.araddr, "read_address")
        with m.If(bus.rvalid):
            with m.If(bus.rready):
                m.d.sync += [bus.rvalid.eq(0), has_address.eq(0)]
        with m.Elif(has_address):
            m.d.sync += [bus.rvalid.eq(1), bus.rdata.eq(0), bus.rresp.eq(Response.OKAY)]
            with m.Switch(address[_BYTE_ADDRESS_BITS:]):
                for register in self.registers:
                    with m.Case(register.offset // WORD_BYTES):
                        if register.access not in (Access.COMMAND, Access.PUSH):
                            m.d.sync += bus.rdata.eq(getattr(self, register.name).value)
                with m.Default():
                    m.d.sync += bus.rresp.eq(Response.SLVERR)

    def _serve_writes(self, m: Module) -> None:
        bus = self.bus
        has_address, address = _take(m, bus.awvalid, bus.awready, bus.awaddr, "write_address")
        has_data, held = _take(m, bus.wvalid, bus.wready, Cat(bus.wdata, bus.wstrb), "write_data")
        mask, ones, accepted = Signal(WORD_BITS), Signal(WORD_BITS), Signal()
        m.d.comb += mask.eq(Cat(strobe.replicate(8) for strobe in held[WORD_BITS:]))
        m.d.comb += ones.eq(held[:WORD_BITS] & mask)
        for register in self.registers:
            port = getattr(self, register.name)
            if register.access == Access.FLAGS:
                m.d.sync += port.value.eq(port.value.as_value() | port.set.as_value())
            elif register.access == Access.PUSH:
                m.d.comb += port.value.eq(held)

        with m.If(bus.bvalid):
            with m.If(bus.bready):
                m.d.sync += [bus.bvalid.eq(0), has_address.eq(0), has_data.eq(0)]
        with m.Elif(has_address & has_data):
            m.d.sync += [bus.bvalid.eq(1), bus.bresp.eq(Response.SLVERR)]
            with m.If(accepted):
                m.d.sync += bus.bresp.eq(Response.OKAY)
            with m.Switch(address[_BYTE_ADDRESS_BITS:]):
                for register in self.registers:
                    with m.Case(register.offset // WORD_BYTES):
                        m.d.comb += accepted.eq(self._write(m, register, ones, mask))

    def _write(self, m: Module, register: Register, ones: Value, mask: Value) -> Value | bool:
        """Carry out a write of the bits under ``mask``; return whether it is accepted."""
        port = getattr(self, register.name)
        value = port.value.as_value()
        match register.access:
            case Access.READ:
                return False
            case Access.COMMAND:
                m.d.comb += value.eq(ones)
            case Access.FLAGS:
                m.d.sync += value.eq(value & ~ones | port.set.as_value())
            case Access.PUSH:
                m.d.comb += port.strobe.eq(mask.all() & ~port.full)
                return port.strobe
            case Access.SETTING:
                new, fits = Signal(len(value)), Signal(init=1)
                m.d.comb += new.eq(value & ~mask | ones)
                if register.limits:
                    lowest, highest = register.limits
                    m.d.comb += fits.eq(
                        (new >= lowest) & (new <= highest) & ~ones[len(new) :].any()
                    )
                with m.If(fits):
                    m.d.sync += value.eq(new)
                return fits
        return True


def _core_side(register: Register) -> wiring.Signature:
    layout = struct(register.fields)
    flow = In if register.access == Access.READ else Out
    members = {"value": flow(layout, init=layout.from_bits(register.init))}
    if register.access == Access.PUSH:
        members |= {"strobe": Out(1), "full": In(1)}
    elif register.access == Access.FLAGS:
        members["set"] = In(layout)
    return wiring.Signature(members)


def _take(m: Module, valid: Value, ready: Value, word: Value, name: str) -> tuple[Value, Value]:
    """Add a one-word buffer to an AXI channel, and return its full flag and its word.

    The caller clears the flag once it has used the word.
    """
    has_word, kept = Signal(name=f"has_{name}"), Signal(len(word), name=name)
    m.d.comb += ready.eq(~has_word)
    with m.If(valid & ready):
        m.d.sync += [has_word.eq(1), kept.eq(word)]
    return has_word, kept
