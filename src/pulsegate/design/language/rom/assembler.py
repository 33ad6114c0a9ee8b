"""Encodes a program's instructions, with a prefix before each that reaches far."""

import functools
from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import accumulate

from pulsegate.design.language.ir import ProgramIR
from pulsegate.design.language.linker import link
from pulsegate.design.language.network import Runnable, as_network
from pulsegate.design.language.rom import isa
from pulsegate.design.language.rom.compiler import compile_ir
from pulsegate.design.language.rom.isa import Instruction, Op, Operand, Space
from pulsegate.design.language.rom.memory_map import Slot, lay_out_ram, ring_buffer_slots
from pulsegate.design.language.rom.optimiser import optimise
from pulsegate.design.language.rom.routines import call_routines
from pulsegate.design.language.rules import check_rules


@dataclass(frozen=True)
class Image:
    """What a sequencer needs to run one program. A port's or signal's number is its place.

    ``code`` has the instruction that each word of ``rom`` was made from, and ``labels`` has the
    address of each target.
    """

    ir: ProgramIR
    ram: list[int]
    addresses: dict[str, int]
    slots: dict[str, Slot]
    read_ports: list[str]
    written_ports: list[str]
    signals: list[str]
    rom: list[int] = field(default_factory=list)
    code: list[Instruction] = field(default_factory=list)
    labels: dict[str, int] = field(default_factory=dict)

    @property
    def address_bits(self) -> int:
        """Of an address in RAM or in the longest ring buffer, and so of the index register."""
        lengths = [len(self.ram), *(shape.length for shape in self.ir.ring_buffers.values())]
        return (max(lengths) - 1).bit_length()


@functools.cache
def assemble(*programs: Runnable) -> Image:
    """Link, check and compile a chain or a network of programs.

    Raises ``SyntaxError`` if they break a rule of the language, and ``ValueError`` if they do not
    fit a sequencer.
    """
    ir = link(*programs, check=check_rules)
    has_multiplier = as_network(programs).has_multiplier
    call_routines(ir, has_multiplier=has_multiplier)
    labels: dict[str, int] = {}
    instructions: list[Instruction] = []
    for item in optimise(compile_ir(ir, has_multiplier=has_multiplier)):
        if isinstance(item, str):
            labels[item] = len(instructions)
        else:
            instructions.append(item)

    def ports(written: bool) -> list[str]:
        operands = (each.operand for each in instructions if (each.op == Op.STORE) == written)
        return _unique(operand.name for operand in operands if operand.space == Space.PORT)

    addresses, ram = lay_out_ram(ir, [each.operand for each in instructions])
    signals = _unique(each.target for each in instructions if each.op == Op.WAIT)
    image = Image(ir, ram, addresses, ring_buffer_slots(ir), ports(False), ports(True), signals)
    _encode(image, instructions, labels)
    _check_fit(image)
    return image


def _unique(names: Iterable[str]) -> list[str]:
    return list(dict.fromkeys(names))


def _check_fit(image: Image) -> None:
    shapes = image.ir.ring_buffers.values()
    needs = {
        "instructions": (len(image.rom), isa.MAX_INSTRUCTIONS),
        "words": (len(image.ram), isa.MAX_WORDS),
        "samples in one ring buffer": (max((s.length for s in shapes), default=0), isa.MAX_WORDS),
        "banks of ring buffers": (len({slot.bank for slot in image.slots.values()}), isa.MAX_BANKS),
        "input fields": (len(image.read_ports), isa.ACCUMULATOR_PORT),
        "output fields": (len(image.written_ports), 1 << isa.ADDRESS_BITS),
    }
    for what, (count, limit) in needs.items():
        if count > limit:
            raise ValueError(f"{count:,} {what} overfill a sequencer, which holds {limit:,}")


def _encode(image: Image, instructions: list[Instruction], labels: dict[str, int]) -> None:
    """Fill the ``rom``, ``code`` and ``labels`` of ``image``.

    A prefix moves all that follows, which can put further jumps across the end of a page. So
    prefixes are added, and never taken away, until no more are needed.
    """
    encoded = [_operand(each.operand, each.op, image) for each in instructions]
    has_prefix = [prefix != 0 for prefix, _ in encoded]
    while True:
        starts = list(accumulate((1 + each for each in has_prefix), initial=0))
        for place, each in enumerate(instructions):
            if each.op == Op.WAIT:
                encoded[place] = 0, image.signals.index(each.target)
            elif each.target:
                page, argument = divmod(starts[labels[each.target]], isa.PAGE_INSTRUCTIONS)
                encoded[place] = page ^ starts[place + 1] // isa.PAGE_INSTRUCTIONS, argument
        needed = [had or prefix != 0 for had, (prefix, _) in zip(has_prefix, encoded, strict=True)]
        if needed == has_prefix:
            break
        has_prefix = needed
    image.labels.update({label: starts[place] for label, place in labels.items()})
    for each, is_far, (prefix, argument) in zip(instructions, has_prefix, encoded, strict=True):
        if is_far:
            image.rom.append(_word(Op.PREFIX, prefix))
            image.code.append(Instruction(Op.PREFIX, line=each.line))
        image.rom.append(_word(each.op, argument))
        image.code.append(each)


def _word(op: Op, argument: int) -> int:
    return op % (1 << isa.OP_BITS) << isa.ARGUMENT_BITS | argument


def _operand(operand: Operand, op: Op, image: Image) -> tuple[int, int]:
    """The prefix, which is 0 if none is needed, and the argument."""
    outside = 1 << isa.OUTSIDE_BIT
    flags = 1 << isa.INDEXED_BIT if operand.index else 0
    bank = 0
    match operand.space:
        case _ if op == Op.NOP:
            return 0, 0
        case Space.NUMBER if operand.offset in isa.NUMBERS:
            return 0, 1 << isa.NUMBER_BIT | operand.offset % (1 << isa.NUMBER_BITS)
        case Space.NUMBER:
            address = image.addresses[str(operand.offset)]
        case Space.ACCUMULATOR:
            return 0, outside | isa.ACCUMULATOR_PORT
        case Space.PORT:
            ports = image.written_ports if op == Op.STORE else image.read_ports
            return 0, outside | ports.index(operand.name)
        case Space.RING_BUFFER:
            bank, half = image.slots[operand.name]
            address = operand.offset % image.ir.ring_buffers[operand.name].length
            address |= (half or 0) << isa.RING_BUFFER_BIT
            flags |= outside
        case _:
            span = 1 << (len(image.ram) - 1).bit_length()
            address = (image.addresses[operand.name] + operand.offset) % span
    upper, lower = divmod(address, 1 << isa.ADDRESS_BITS)
    return bank << isa.BANK_BIT | upper, flags | lower
