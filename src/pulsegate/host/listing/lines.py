"""A ROM's instructions, under the lines of source that they were made from."""

import linecache
from itertools import groupby
from pathlib import Path
from typing import NamedTuple

from pulsegate.design.language.ir import SEPARATOR
from pulsegate.design.language.rom import isa
from pulsegate.design.language.rom.assembler import Image
from pulsegate.design.language.rom.isa import Line, Op, Operand, Space
from pulsegate.host.listing.parts import part_of


class Listed(NamedTuple):
    address: int
    word: int
    operation: str
    argument: str


class Passage(NamedTuple):
    """Instructions in a row that come from one line. ``place`` is its file and number."""

    part: str
    place: str
    source: str
    instructions: list[Listed]


def passages(image: Image) -> list[Passage]:
    runs = groupby(range(len(image.rom)), lambda at: image.code[at].line)
    return [
        Passage(
            part_of(image.ir, line.function),
            *_source(image, line),
            [Listed(at, image.rom[at], image.code[at].op.name, _argument(image, at)) for at in run],
        )
        for line, run in runs
    ]


def _source(image: Image, line: Line) -> tuple[str, str]:
    if line.function not in image.ir.origins:
        return "", line.function or "reset and main loop"
    code = image.ir.origins[line.function].__code__
    number, path = code.co_firstlineno + line.number - 1, Path(code.co_filename)
    text = linecache.getline(code.co_filename, number).strip()
    return f"{path.parent.name}/{path.name}:{number}", text


def _argument(image: Image, at: int) -> str:
    instruction = image.code[at]
    if instruction.op == Op.PREFIX:
        return hex(image.rom[at] % isa.PAGE_INSTRUCTIONS)
    if instruction.op in (Op.NOP, Op.HALVE, Op.WAIT):
        return instruction.target
    if instruction.target:
        name = f" ({_dotted(instruction.target)})" if instruction.op == Op.CALL else ""
        return f"{image.labels[instruction.target]}{name}"
    return _operand(image, instruction.operand)


def _operand(image: Image, operand: Operand) -> str:
    if operand.space == Space.NUMBER:
        return f"#{operand.offset}"
    if operand.space == Space.ACCUMULATOR:
        return "accumulator"
    if operand.space == Space.LOCAL:
        name = operand.name.rpartition(".")[2]
        return f"spare {name}" if name.isdigit() else name
    name = _dotted(operand.name)
    if operand.index:
        return f"{name}[index{operand.offset:+}]".replace("+0", "")
    return f"{name}[{operand.offset}]" if operand.name in image.ir.arrays else name


def _dotted(flat_name: str) -> str:
    return flat_name.replace(SEPARATOR, ".").lstrip(":").rstrip("_")
