"""Gives a program's variables their addresses in RAM, and its ring buffers their numbers."""

from collections import Counter
from graphlib import TopologicalSorter
from typing import NamedTuple

from pulsegate.design.language.ir import ProgramIR
from pulsegate.design.language.rom import isa
from pulsegate.design.language.rom.compiler import ALL_STATE, state_lengths
from pulsegate.design.language.rom.isa import Operand, Space


class Slot(NamedTuple):
    """A bank holds one long ring buffer, whose ``half`` is ``None``, or two short ones."""

    bank: int
    half: int | None


def lay_out_ram(ir: ProgramIR, operands: list[Operand]) -> tuple[dict[str, int], list[int]]:
    """Each word's address, by its name or value, and the RAM's contents at power-up.

    First come the numbers too large for an instruction, then locals, then state. A far word costs
    a prefix at each use, so the state that is named most often for its size comes first.
    """
    numbers = (each.offset for each in operands if each.space == Space.NUMBER)
    large = list(dict.fromkeys(value for value in numbers if value not in isa.NUMBERS))
    addresses = {str(value): place for place, value in enumerate(large)}
    end = addresses[ALL_STATE] = _add_locals(ir, operands, addresses)
    uses, lengths = Counter(each.name for each in operands), state_lengths(ir)
    for name in sorted(lengths, key=lambda name: -uses[name] / max(lengths[name], 1)):
        addresses[name] = end
        end += lengths[name]
    return addresses, large + [0] * (end - len(large))


def _add_locals(ir: ProgramIR, operands: list[Operand], addresses: dict[str, int]) -> int:
    """Functions that never run at the same time share their words. Returns the first free one."""
    names = dict.fromkeys(each.name for each in operands if each.space == Space.LOCAL)
    calls = {function: ir.called_by(function) for function in ir.functions}
    callers = {
        function: [caller for caller in ir.functions if function in calls[caller]]
        for function in ir.functions
    }
    first, frame_ends = len(addresses), dict[str, int]()
    for function in TopologicalSorter(callers).static_order():
        start = max((frame_ends[caller] for caller in callers[function]), default=first)
        frame = [name for name in names if name.startswith(f"{function}.")]
        addresses |= {name: start + place for place, name in enumerate(frame)}
        frame_ends[function] = start + len(frame)
    return max(frame_ends.values())


def ring_buffer_slots(ir: ProgramIR) -> dict[str, Slot]:
    """The short buffers come first, so that two of them are reached with no prefix."""
    longest_short = 1 << isa.RING_BUFFER_BIT
    short = [name for name, shape in ir.ring_buffers.items() if shape.length <= longest_short]
    slots = {name: Slot(*divmod(place, 2)) for place, name in enumerate(short)}
    long = [name for name in ir.ring_buffers if name not in slots]
    return slots | {name: Slot(bank, None) for bank, name in enumerate(long, -(-len(short) // 2))}
