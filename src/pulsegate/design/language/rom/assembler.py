"""Gives a program's words and ports their addresses, and encodes its instructions."""

import functools
from collections.abc import Iterable
from dataclasses import dataclass
from graphlib import TopologicalSorter

from pulsegate.design.dsp.frontend import HISTORY_SAMPLES
from pulsegate.design.language.ir import ProgramIR
from pulsegate.design.language.linker import call_routines, link
from pulsegate.design.language.program import MakeProgram
from pulsegate.design.language.rom import isa
from pulsegate.design.language.rom.compiler import compile_ir, state_lengths
from pulsegate.design.language.rom.isa import Instruction, Op, Operand, Space
from pulsegate.design.language.rom.optimiser import optimise
from pulsegate.design.language.rules import check_rules

_NUMBERS = range(-(1 << (isa.NUMBER_BITS - 1)), 1 << (isa.NUMBER_BITS - 1))


@dataclass(frozen=True)
class Image:
    """What a sequencer needs to run one program. A port's or signal's number is its place."""

    ir: ProgramIR
    rom: list[int]
    ram: list[int]
    read_ports: list[str]
    written_ports: list[str]
    signals: list[str]


@functools.cache
def assemble(*programs: MakeProgram) -> Image:
    """Link, check and compile a chain of programs.

    Raises ``SyntaxError`` if they break a rule of the language, and ``ValueError`` if they do not
    fit a sequencer.
    """
    ir = link(*programs)
    check_rules(ir)
    call_routines(ir)
    labels: dict[str, int] = {}
    instructions: list[Instruction] = []
    for item in optimise(compile_ir(ir)):
        if isinstance(item, str):
            labels[item] = len(instructions)
        else:
            instructions.append(item)

    def ports(written: bool) -> list[str]:
        operands = (each.operand for each in instructions if (each.op == Op.STORE) == written)
        return _unique(operand.name for operand in operands if operand.space == Space.PORT)

    addresses, ram = _lay_out_ram(ir, [each.operand for each in instructions])
    signals = _unique(each.target for each in instructions if each.op == Op.WAIT)
    image = Image(ir, [], ram, ports(written=False), ports(written=True), signals)
    for each in instructions:
        if each.op == Op.WAIT:
            argument = signals.index(each.target)
        else:
            argument = labels[each.target] if each.target else _argument(each, image, addresses)
        image.rom.append(each.op << isa.ARGUMENT_BITS | argument)
    if len(image.rom) > 1 << isa.ARGUMENT_BITS or len(ram) > 1 << isa.ADDRESS_BITS:
        raise ValueError(f"{len(image.rom)} instructions and {len(ram)} words overfill a sequencer")
    return image


def _unique(names: Iterable[str]) -> list[str]:
    return list(dict.fromkeys(names))


def _lay_out_ram(ir: ProgramIR, operands: list[Operand]) -> tuple[dict[str, int], list[int]]:
    """State, then locals, then the numbers too large for an instruction."""
    addresses: dict[str, int] = {}
    state_end = 0
    for name, length in state_lengths(ir).items():
        addresses[name] = state_end
        state_end += length

    # Functions that never run at the same time share their words.
    local_names = _unique(operand.name for operand in operands if operand.space == Space.LOCAL)
    calls = {function: ir.called_by(function) for function in ir.functions}
    callers = {
        function: [caller for caller in ir.functions if function in calls[caller]]
        for function in ir.functions
    }
    frame_ends: dict[str, int] = {}
    for function in TopologicalSorter(callers).static_order():
        start = max((frame_ends[caller] for caller in callers[function]), default=state_end)
        frame = [name for name in local_names if name.startswith(f"{function}.")]
        addresses |= {name: start + place for place, name in enumerate(frame)}
        frame_ends[function] = start + len(frame)

    ram = [0] * max(frame_ends.values())
    for operand in operands:
        is_large = operand.space == Space.NUMBER and operand.offset not in _NUMBERS
        if is_large and str(operand.offset) not in addresses:
            addresses[str(operand.offset)] = len(ram)
            ram.append(operand.offset)
    return addresses, ram


def _argument(instruction: Instruction, image: Image, addresses: dict[str, int]) -> int:
    operand = instruction.operand
    outside = 1 << isa.OUTSIDE_BIT
    indexed = 1 << isa.INDEXED_BIT if operand.index else 0
    match operand.space:
        case Space.NUMBER if operand.offset in _NUMBERS:
            return 1 << isa.NUMBER_BIT | operand.offset % (1 << isa.NUMBER_BITS)
        case Space.NUMBER:
            return addresses[str(operand.offset)]
        case Space.ACCUMULATOR:
            return outside | isa.ACCUMULATOR_PORT
        case Space.PORT:
            ports = image.written_ports if instruction.op == Op.STORE else image.read_ports
            return outside | ports.index(operand.name)
        case Space.RING_BUFFER:
            buffer = list(image.ir.ring_buffers).index(operand.name) << isa.RING_BUFFER_BIT
            return indexed | outside | buffer | operand.offset % HISTORY_SAMPLES
    return indexed | (addresses[operand.name] + operand.offset) % (1 << isa.ADDRESS_BITS)
