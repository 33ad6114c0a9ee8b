"""The sequencer: one adder and block RAM in place of a large state machine."""

from collections.abc import Sequence

from amaranth import Cat, Const, Module, Mux, Signal, Value, signed
from amaranth.lib import stream, wiring
from amaranth.lib.wiring import In, Out
from amaranth.utils import ceil_log2

from pulsegate.design.dsp.frontend import HISTORY_SAMPLES
from pulsegate.design.language.ir import flat_name
from pulsegate.design.language.program import WORD_BITS, MakeProgram
from pulsegate.design.language.rom import isa
from pulsegate.design.language.rom.assembler import assemble
from pulsegate.design.language.rom.compiler import INPUT_DONE, INPUT_VALID
from pulsegate.design.language.rom.isa import Op
from pulsegate.gateware.dsp.ram import add_ram
from pulsegate.gateware.dsp.rom import Rom
from pulsegate.gateware.streams import words

_WORD = signed(WORD_BITS)


class Sequencer(wiring.Component):
    """Run a program from ROM: an instruction a cycle, and two for a jump that is taken.

    An instruction is fetched in one cycle, its operand in the next, and it runs in the third.

    Parameters
    ----------
    *programs
        A program, or a chain in which each takes the output ``o`` of the one before as its input.
        They share all logic and take turns; every other port of each is a port of the sequencer.

    Members
    -------
    i
        The program's input. A word is read in place, and taken when its step has ended.
    Others
        An output stream, an input for each control and an input for each ring buffer, named as in
        the program. A ring buffer takes a sample whenever ``valid`` is high.
    """

    def __init__(self, *programs: MakeProgram) -> None:
        self._image = assemble(*programs)
        ir = self._image.ir
        members = {"i": In(words(ir.inputs["i"]))}
        members |= {name: In(bits) for name, bits, _ in ir.inputs.get("controls", ())}
        members |= {name: Out(words(layout)) for name, layout in ir.outputs.items()}
        for name, bits in ir.ring_buffers.items():
            members[name] = In(stream.Signature(signed(bits), always_ready=True))
        super().__init__(members)

    def elaborate(self, platform: object) -> Module:
        m = Module()
        image = self._image
        ram_address_bits = ceil_log2(len(image.ram))
        accumulator, operand = Signal(_WORD), Signal(_WORD)
        counter, fetch_address = Signal(range(len(image.rom))), Signal(range(len(image.rom)))
        index = Signal(max(ram_address_bits, ceil_log2(HISTORY_SAMPLES)))
        stalled, jumping, started = Signal(), Signal(), Signal()
        fetched = Rom(m, "rom", 16, image.rom).read(fetch_address, enable=~stalled)

        # The instruction that runs.
        op, argument, address = Signal(4), Signal(isa.ARGUMENT_BITS), Signal.like(index)
        # The instruction whose operand is being fetched.
        next_op, next_argument = fetched[isa.ARGUMENT_BITS :], fetched[: isa.ARGUMENT_BITS]
        next_address = Signal.like(index)
        ram_write, ram_word = add_ram(m, "ram", _WORD, next_address[:ram_address_bits], image.ram)
        fresh_index = Signal.like(index)
        m.d.comb += [
            next_address.eq(next_argument + Mux(next_argument[isa.INDEXED_BIT], fresh_index, 0)),
            fetch_address.eq(Mux(jumping, Mux(op == Op.RETURN, ram_word, argument), counter)),
        ]
        m.d.sync += index.eq(fresh_index)
        with m.If(~stalled):
            m.d.sync += [counter.eq(fetch_address + 1), started.eq(1)]
            m.d.sync += [argument.eq(next_argument), address.eq(next_address)]
            m.d.sync += op.eq(Mux(started & ~jumping, next_op, Op.NOP))

        waiting = {
            name: (op == Op.WAIT) & (argument[: ceil_log2(len(image.signals))] == place)
            for place, name in enumerate(image.signals)
        }
        ports, done = self._connect_ports(m, waiting)
        m.d.comb += stalled.eq(Cat(waiting[name] & ~done[name] for name in waiting).any())

        is_call = next_op == Op.CALL
        is_number = next_argument[isa.NUMBER_BIT]
        is_outside = next_argument[isa.OUTSIDE_BIT] & ~is_number & ~is_call
        is_buffer = is_outside & next_argument[isa.INDEXED_BIT]
        is_direct = is_outside & ~next_argument[isa.INDEXED_BIT]
        upper = next_argument[isa.RING_BUFFER_BIT]
        # A number, a return address or a port waits here, as a word of RAM does in its read port.
        held = Signal(_WORD)
        port = _pick(next_argument, [ports[name] for name in image.read_ports])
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
        for place, name in enumerate(image.ir.ring_buffers):
            sources.append((is_buffer & (upper == place), self._ring_buffer(m, name, next_address)))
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
        place = address[: ceil_log2(HISTORY_SAMPLES)]
        write, sample = add_ram(m, name, tap.payload.shape(), place)
        m.d.comb += [write.data.eq(tap.payload), write.en.eq(tap.valid)]
        with m.If(tap.valid):
            m.d.sync += write.addr.eq(write.addr + 1)
        return sample

    def _connect_ports(
        self, m: Module, waiting: dict[str, Value]
    ) -> tuple[dict[str, Value], dict[str, Value]]:
        """Return the value behind each port, and what ends the wait for each signal."""
        ir = self._image.ir
        ports = {flat_name("i", f.name): self.i.payload[f.name] for f in ir.inputs["i"]}
        for name, _, _ in ir.inputs.get("controls", ()):
            ports[flat_name("controls", name)] = getattr(self, name)
        done = {INPUT_VALID: self.i.valid, INPUT_DONE: Const(1)}
        m.d.comb += self.i.ready.eq(waiting[INPUT_DONE])
        for name, layout in ir.outputs.items():
            output = getattr(self, name)
            ports |= {flat_name(name, f.name): output.payload[f.name] for f in layout}
            m.d.comb += output.valid.eq(waiting[name])
            done[name] = output.ready
        return ports, done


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
