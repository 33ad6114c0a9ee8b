"""What each part of a compiled program costs."""

import inspect
from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from pulsegate.design.language.ir import SEPARATOR, ProgramIR
from pulsegate.design.language.rom.assembler import Image
from pulsegate.design.language.rom.compiler import state_lengths
from pulsegate.model.processor import CALLER, Processor
from pulsegate.model.sequencer import Feed

_PROGRAM, _OVERHEAD = "(program)", "(overhead)"


class Cost(NamedTuple):
    """``worst_cycles`` is the most that one input word took.

    A plain function has none of its own, as its cycles count for the part that calls it.
    """

    part: str
    instructions: int
    words: int
    worst_cycles: int | None


def part_of(ir: ProgramIR, function: str) -> str:
    """A method's part, such as ``detector.search``, or a plain function, such as ``log2()``.

    The reset, the main loop and the wires between programs are overhead.
    """
    if function not in ir.origins:
        return _OVERHEAD
    code = ir.origins[function]
    return _owner(function) if inspect.ismethod(code) else f"{code.__name__}()"


def _owner(name: str) -> str:
    return name.rpartition(SEPARATOR)[0].rstrip("_").replace(SEPARATOR, ".") or _PROGRAM


def costs(image: Image, feeds: Iterable[tuple[str, Feed]]) -> tuple[list[Cost], Cost]:
    """The cost of each part, and of the whole, with each feed given to the input that it names."""
    owners = [part_of(image.ir, each.line.function) for each in image.code]
    instructions, words = Counter(owners), Counter[str]()
    for name, length in state_lengths(image.ir).items():
        words[_owner(name) if _owner(name) in instructions else _OVERHEAD] += length
    words[_OVERHEAD] += len(image.ram) - words.total()
    callers = sorted(part for part in instructions if not part.endswith("()"))
    accounts = np.array([callers.index(part) if part in callers else CALLER for part in owners])
    processor = Processor(image, accounts)
    # The first word also pays for the reset.
    spent = np.concatenate([processor.cycles(port, feed) for port, feed in feeds])[1:]
    worst = dict(zip(callers, spent.max(axis=0).tolist(), strict=True))
    order = sorted(instructions, key=lambda part: (part == _OVERHEAD, part not in callers, part))
    parts = [Cost(part, instructions[part], words[part], worst.get(part)) for part in order]
    return parts, Cost("total", len(image.rom), len(image.ram), int(spent.sum(axis=1).max()))
