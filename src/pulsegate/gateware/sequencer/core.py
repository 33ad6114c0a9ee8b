"""The sequencer: one adder and block RAM in place of a large state machine."""

from collections.abc import Sequence

from amaranth import Cat, Const, Module, Mux, Signal, Value, signed
from amaranth.lib import stream, wiring
from amaranth.lib.memory import WritePort
from amaranth.lib.wiring import In, Out
from amaranth.utils import ceil_log2

from pulsegate.design.language.ir import CONTROLS, flat_name
from pulsegate.design.language.network import Runnable
from pulsegate.design.language.program import WORD_BITS
from pulsegate.design.language.rom import isa
from pulsegate.design.language.rom.assembler import assemble
from pulsegate.design.language.rom.compiler import done_of, valid_of
from pulsegate.design.language.rom.isa import Op
from pulsegate.gateware.dsp.ram import add_ram
from pulsegate.gateware.dsp.rom import Rom
from pulsegate.gateware.streams import words

_WORD = signed(WORD_BITS)
# The depth of an iCE40's block RAM at its widest.
_BLOCK_WORDS = 256


def program_port(instructions: int) -> wiring.Signature:
    """A sequencer's view of a program that is kept outside it.

    ``word`` is the instruction that was at ``address`` in the last cycle with ``enable`` high.
    The sequencer stands still until ``loaded`` is high.
    """
    return wiring.Signature(
        {
            "address": Out(range(instructions)),
            "enable": Out(1),
            "word": In(isa.INSTRUCTION_BITS),
            "loaded": In(1),
        }
    )


class Sequencer(wiring.Component):
    """Run a program from ROM: an instruction a cycle, and two for a jump that is taken.

    An instruction is fetched in one cycle, its operand in the next, and it runs in the third.
    The logic for prefixes and products is there only if the program has some.

    Parameters
    ----------
    *programs
        A program; a chain, in which each takes the output ``o`` of the one before as its input; or
        a :class:`Network`. They share all logic and take turns.
    has_rom : bool
        Without a ROM, the instructions of ``image.rom`` come through the member ``program``.

    Members
    -------
    i, ...
        The inputs, which take turns. A word is read in place, and taken when its step has ended.
    Others
        An output stream, an input for each control and an input for each ring buffer, named as in
        the program. A ring buffer takes a sample whenever ``valid`` is high.
    """

    def __init__(self, *programs: Runnable, has_rom: bool = True) -> None:
        self.image, self._has_rom = assemble(*programs), has_rom
        ir = self.image.ir
        members = {name: In(words(ir.inputs[name])) for name in ir.steps}
        members |= {name: In(bits) for name, bits, _ in ir.inputs.get(CONTROLS, ())}
        members |= {name: Out(words(layout)) for name, layout in ir.outputs.items()}
        for name, shape in ir.ring_buffers.items():
            members[name] = In(stream.Signature(signed(shape.bits), always_ready=True))
        if not has_rom:
            members["program"] = Out(program_port(len(self.image.rom)))
        super().__init__(members)

    def elaborate(self, platform: object) -> Module:
        m = Module()
        image = self.image
        accumulator, operand = Signal(_WORD), Signal(_WORD)
        counter, fetch_address = Signal(range(len(image.rom))), Signal(range(len(image.rom)))
        index = Signal(image.address_bits)
        stalled, jumping, started = Signal(), Signal(), Signal()
        fetched = self._fetch(m, fetch_address, ~stalled)

        # The instruction that runs.
        op, argument, address = Signal(isa.OP_BITS), Signal(isa.ARGUMENT_BITS), Signal.like(index)
        page = Signal(len(counter[isa.ARGUMENT_BITS :]))
        # The instruction whose operand is being fetched.
        next_op, next_argument = fetched[isa.ARGUMENT_BITS :], fetched[: isa.ARGUMENT_BITS]
        next_address = Signal.like(index)
        prefix = self._prefix(m, fetched, started & ~jumping & ~stalled)
        ram_write, ram_word = self._ram(m, next_address)
        fresh_index = Signal.like(index)
        base = Cat(next_argument[: isa.ADDRESS_BITS], prefix[: isa.BANK_BIT])
        target = Cat(argument, page)
        m.d.comb += [
            next_address.eq(base + Mux(next_argument[isa.INDEXED_BIT], fresh_index, 0)),
            fetch_address.eq(Mux(jumping, Mux(op == Op.RETURN, ram_word, target), counter)),
        ]
        m.d.sync += index.eq(fresh_index)
        with m.If(~stalled):
            m.d.sync += [counter.eq(fetch_address + 1), started.eq(1)]
            m.d.sync += [argument.eq(next_argument), address.eq(next_address)]
            m.d.sync += op.eq(Mux(started & ~jumping, next_op, Op.NOP))
            m.d.sync += page.eq(counter[isa.ARGUMENT_BITS :] ^ prefix)

        waiting = {
            name: (op == Op.WAIT) & (argument[: ceil_log2(len(image.signals))] == place)
            for place, name in enumerate(image.signals)
        }
        ports, done = self._connect_ports(m, waiting)
        stalls = [waiting[name] & ~done[name] for name in waiting]
        m.d.comb += stalled.eq(Cat(stalls, Cat() if self._has_rom else ~self.program.loaded).any())
        if isa.PRODUCT_PORT in image.read_ports:
            ports[isa.PRODUCT_PORT] = _product(m, op == Op.HALVE, accumulator, operand)

        is_call = next_op == Op.CALL
        is_number = next_argument[isa.NUMBER_BIT]
        is_outside = next_argument[isa.OUTSIDE_BIT] & ~is_number & ~is_call
        is_buffer = is_outside & next_argument[isa.INDEXED_BIT]
        is_direct = is_outside & ~next_argument[isa.INDEXED_BIT]
        upper = next_argument[isa.RING_BUFFER_BIT]
        # A number, a return address or a port waits here, as a word of RAM does in its read port.
        held = Signal(_WORD)
        port = _pick(next_argument, [ports[name] for name in image.read_ports] or [Const(0)])
        number = next_argument[: isa.NUMBER_BITS].as_signed()
        m.d.sync += held.eq(Mux(is_call, counter, Mux(is_number, number, port)))
        sources = [
            (is_call | is_number | (is_direct & ~upper), held),
            (is_direct & upper & (next_op != Op.HALVE), accumulator),
            (~is_call & ~is_number & ~is_outside, ram_word),
        ]
        # An index never comes from a ring buffer; leaving those out shortens the slowest path.
        indexing = (next_op == Op.INDEX) & started & ~jumping & ~stalled
        indices = [(indexing & condition, value) for condition, value in sources]
        m.d.comb += fresh_index.eq(_one_of(m, [(~indexing, index), *indices]))
        bank_bits = max((slot.bank for slot in image.slots.values()), default=0).bit_length()
        for name, (bank, half) in image.slots.items():
            is_chosen = is_buffer if half is None else is_buffer & (upper == half)
            if bank_bits:
                is_chosen &= prefix[isa.BANK_BIT :][:bank_bits] == bank
            sources.append((is_chosen, self._ring_buffer(m, name, next_address)))
        m.d.comb += operand.eq(_one_of(m, sources))

        self._execute(m, op, operand, accumulator, jumping)
        storing = op == Op.STORE
        m.d.comb += [ram_write.addr.eq(address), ram_write.data.eq(accumulator)]
        m.d.comb += ram_write.en.eq(storing & ~argument[isa.OUTSIDE_BIT])
        port_number = argument[: ceil_log2(len(image.written_ports))]
        for place, name in enumerate(image.written_ports):
            with m.If(storing & argument[isa.OUTSIDE_BIT] & (port_number == place)):
                m.d.sync += ports[name].eq(accumulator)
        return m

    def _fetch(self, m: Module, address: Value, enable: Value) -> Value:
        if self._has_rom:
            return Rom(m, "rom", isa.INSTRUCTION_BITS, self.image.rom).read(address, enable=enable)
        m.d.comb += [self.program.address.eq(address), self.program.enable.eq(enable)]
        return self.program.word

    def _prefix(self, m: Module, fetched: Value, moves_on: Value) -> Value:
        """The argument of the prefix that runs, or else 0. No prefix stands before a wait."""
        if not any(each.op == Op.PREFIX for each in self.image.code):
            return Const(0, isa.ARGUMENT_BITS)
        prefix = Signal(isa.ARGUMENT_BITS)
        is_next = moves_on & (fetched[isa.ARGUMENT_BITS :] == Op.NOP)
        m.d.sync += prefix.eq(Mux(is_next, fetched, 0))
        return prefix

    def _ram(self, m: Module, address: Value) -> tuple[WritePort, Value]:
        contents = self.image.ram
        bits = ceil_log2(len(contents))
        depth = min(1 << bits, len(contents) + -len(contents) % _BLOCK_WORDS)
        return add_ram(m, "ram", _WORD, address[:bits], contents, depth=depth)

    @staticmethod
    def _execute(m: Module, op: Value, operand: Value, accumulator: Value, jumping: Value) -> None:
        # Every result comes out of the adder, each of whose inputs is one LUT a bit. Both rest on
        # the numbering of the operations. To subtract, it flips the operand and carries in a one.
        kept, addend = Signal(_WORD), Signal(_WORD)
        m.d.comb += [
            kept.eq(Mux(op[3], Mux(op[1], 0, accumulator >> 1), Mux(op[1], accumulator, 0))),
            addend.eq(Mux(op[0], Mux(op[1], ~operand, accumulator & operand), operand)),
        ]
        with m.If(op.matches(Op.LOAD, Op.AND, Op.ADD, Op.SUBTRACT, Op.HALVE, Op.CALL)):
            m.d.sync += accumulator.eq((Cat(Const(1), kept) + Cat(op[:2].all(), addend))[1:])
        with m.Switch(op):
            with m.Case(Op.JUMP, Op.CALL, Op.RETURN):
                m.d.comb += jumping.eq(1)
            with m.Case(Op.IF_ZERO, Op.IF_NOT_ZERO):
                m.d.comb += jumping.eq((accumulator == 0) ^ op[0])
            with m.Case(Op.IF_NEGATIVE, Op.IF_NOT_NEGATIVE):
                m.d.comb += jumping.eq(accumulator[-1] ^ op[0])

    def _ring_buffer(self, m: Module, name: str, address: Value) -> Value:
        tap = getattr(self, name)
        place = address[: ceil_log2(self.image.ir.ring_buffers[name].length)]
        write, sample = add_ram(m, name, tap.payload.shape(), place)
        m.d.comb += [write.data.eq(tap.payload), write.en.eq(tap.valid)]
        with m.If(tap.valid):
            m.d.sync += write.addr.eq(write.addr + 1)
        return sample

    def _connect_ports(
        self, m: Module, waiting: dict[str, Value]
    ) -> tuple[dict[str, Value], dict[str, Value]]:
        """Return the value behind each port, and what ends the wait for each signal."""
        ir = self.image.ir
        ports: dict[str, Value] = {}
        done: dict[str, Value] = {}
        for name, _, _ in ir.inputs.get(CONTROLS, ()):
            ports[flat_name(CONTROLS, name)] = getattr(self, name)
        for name in (*ir.steps, *ir.outputs):
            port = getattr(self, name)
            ports |= {flat_name(name, each): port.payload[each] for each, _ in port.payload.shape()}
            if name in ir.outputs:
                m.d.comb += port.valid.eq(waiting[name])
                done[name] = port.ready
            else:
                m.d.comb += port.ready.eq(waiting[done_of(name)])
                ports[valid_of(name)] = done[valid_of(name)] = port.valid
                done[done_of(name)] = Const(1)
        return ports, done


def _product(m: Module, taking: Value, accumulator: Value, operand: Value) -> Value:
    """The low word of the product, which takes three 16-bit multipliers.

    Their input registers keep them off the adder's path.
    """
    factors = [Signal(WORD_BITS, reset_less=True, name=f"factor{n}") for n in range(2)]
    with m.If(taking):
        m.d.sync += [factors[0].eq(accumulator), factors[1].eq(operand)]
    return (factors[0] * factors[1])[:WORD_BITS]


def _pick(number: Value, values: Sequence[Value]) -> Value:
    """The value that ``number`` numbers; past the end, any."""
    if len(values) == 1:
        return values[0]
    bit = ceil_log2(len(values)) - 1
    return Mux(number[bit], _pick(number, values[1 << bit :]), _pick(number, values[: 1 << bit]))


def _one_of(m: Module, sources: Sequence[tuple[Value, Value]]) -> Value:
    """The value whose condition held in the last cycle. At most one ever does."""
    result = Const(0, _WORD)
    for condition, value in sources:
        chosen = Signal()
        m.d.sync += chosen.eq(condition)
        result = result | Mux(chosen, value, 0)
    return result
