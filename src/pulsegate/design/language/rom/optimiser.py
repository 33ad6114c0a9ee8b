"""Shortens compiled code, and spaces it for the pipeline."""

from dataclasses import replace
from typing import NamedTuple

from pulsegate.design.language.rom.isa import (
    ACCUMULATOR,
    BRANCHES,
    READERS,
    Code,
    Instruction,
    Op,
    Operand,
    Space,
    opposite,
)

_JUMPS = (Op.JUMP, *BRANCHES)


class _Known(NamedTuple):
    """The operands that are sure to equal the accumulator, and the index register."""

    in_accumulator: frozenset[Operand] = frozenset()
    in_index: frozenset[Operand] = frozenset()


def optimise(code: Code) -> Code:
    while True:
        shorter = _drop_unread_stores(_use_what_is_known(_straighten_jumps(code)))
        if shorter == code:
            return _space_stores(code)
        code = shorter


def _straighten_jumps(code: Code) -> Code:
    """Follow jumps to jumps, and drop the jumps and labels that do nothing."""
    lands_on: dict[str, int] = {}
    instructions: list[Instruction] = []
    for item in code:
        if isinstance(item, str):
            lands_on[item] = len(instructions)
        else:
            instructions.append(item)
    used = {instruction.target for instruction in instructions if instruction.op != Op.WAIT}
    result: Code = []
    place = 0
    for item in code:
        if isinstance(item, str):
            result += [item] if item in used else []
            continue
        place += 1
        if item.op in _JUMPS:
            landing = instructions[lands_on[item.target]]
            if lands_on[item.target] == place:
                continue
            if landing.op == Op.JUMP:
                item = replace(item, target=landing.target)
            elif landing.op == Op.RETURN and item.op == Op.JUMP:
                item = replace(landing, line=item.line)
        match result[-1:]:
            case [Instruction(op, _, target)] if (
                op in BRANCHES and item.op == Op.JUMP and lands_on[target] == place
            ):
                result[-1] = replace(item, op=opposite(op))
            case _:
                result.append(item)
    return result


def _use_what_is_known(code: Code) -> Code:
    """Drop what is never reached and what a register already holds."""
    result: Code = []
    for item, known in zip(code, _known_before_each(code), strict=True):
        if isinstance(item, str):
            result.append(item)
        elif known is not None:
            held = {Op.LOAD: known.in_accumulator, Op.INDEX: known.in_index}
            if item.operand not in held.get(item.op, ()):
                result.append(item)
    return result


def _known_before_each(code: Code) -> list[_Known | None]:
    labels = {item: place for place, item in enumerate(code) if isinstance(item, str)}
    before: list[_Known | None] = [None] * len(code)
    work = [(0, _Known())]
    while work:
        place, known = work.pop()
        if earlier := before[place]:
            known = _Known(*(a & b for a, b in zip(earlier, known, strict=True)))
            if known == earlier:
                continue
        before[place] = known
        item = code[place]
        if isinstance(item, str):
            work.append((place + 1, known))
            continue
        known = _known_after(item, known)
        if item.op in (*_JUMPS, Op.CALL):
            work.append((labels[item.target], known))
        if item.op not in (Op.JUMP, Op.RETURN):
            work.append((place + 1, known))
    return before


def _known_after(instruction: Instruction, known: _Known) -> _Known:
    operand = instruction.operand
    # A port may change at any time, and one that is written is not the one that is read.
    named = frozenset() if operand.space == Space.PORT else frozenset([operand])
    if instruction.op == Op.STORE:
        in_accumulator = {each for each in known.in_accumulator if each.index != operand}
        return _Known(named | in_accumulator, known.in_index - named)
    if instruction.op == Op.INDEX:
        return known._replace(in_index=named)
    if instruction.op == Op.LOAD:
        return known._replace(in_accumulator=named)
    if instruction.op == Op.CALL:
        return _Known()
    return known if instruction.op in _JUMPS else known._replace(in_accumulator=frozenset())


def _drop_unread_stores(code: Code) -> Code:
    """A local that is only ever read straight from the accumulator needs no store."""
    read = {
        item.operand
        for item, known in zip(code, _known_before_each(code), strict=True)
        if not isinstance(item, str) and item.op in READERS and not _is_forwarded(item, known)
    }

    def is_unread(operand: Operand) -> bool:
        return operand.space == Space.LOCAL and operand not in read

    indices = {item.operand.index for item in code if not isinstance(item, str)}
    result: Code = []
    for item in code:
        if isinstance(item, str) or not is_unread(item.operand) or item.operand in indices:
            result.append(item)
        elif item.op not in (Op.STORE, Op.LOAD):
            result.append(replace(item, operand=ACCUMULATOR))
    return result


def _is_forwarded(instruction: Instruction, known: _Known | None) -> bool:
    can_read_accumulator = instruction.op not in (Op.RETURN, Op.MULTIPLY)
    return can_read_accumulator and bool(known and instruction.operand in known.in_accumulator)


def _space_stores(code: Code) -> Code:
    """An operand is fetched while the instruction before it runs, too early to see its store."""
    result: Code = []
    stored = ""
    for item, known in zip(code, _known_before_each(code), strict=True):
        if not isinstance(item, str):
            if item.op in READERS and item.operand.name == stored != "":
                if _is_forwarded(item, known):
                    item = replace(item, operand=ACCUMULATOR)
                else:
                    result.append(Instruction(Op.NOP, line=item.line))
            stored = item.operand.name if item.op == Op.STORE else ""
        result.append(item)
    return result
