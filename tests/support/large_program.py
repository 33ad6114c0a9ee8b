"""Writes a program of any size, whose every result depends on far jumps and far words."""

import runpy

import numpy as np

_HEAD = """
from pulsegate.design.language.program import Program
{imports}

def stir(value, more):
    return (value + (value >> 3) + more) & 0xFFFFF

class Large(Program):
    def __init__(self):
        self.i, self.o = {taken}(), {sent}()
        self.total = 1
        for number in range({tables}):
            setattr(self, f"table{{number}}", [0] * 64)

    def step(self):
        a = self.total + self.i.{field} & 0xFFFFF
"""
# About 40 instructions: a branch, a loop, a call, a large number, and words by name and by index.
_BLOCK = """
        if a & {mask}:
            self.table{first}[a & 63] = stir(a, {large})
        else:
            for turn in range(2):
                a += self.table{second}[turn + {place}]
        a = a + self.table{first}[{place}] - self.table{second}[(a & 31) + 32] + {small} & 0xFFFFF
"""


def large_program(
    folder,
    *,
    blocks,
    tables,
    imports="from support.programs import Answer, Pair",
    taken="Pair",
    field="a",
    sent="Answer",
    ending="self.o.value = a",
    seed=0,
):
    """The program reads ``field`` of the payload ``taken``. ``ending`` sets ``o`` from ``a``."""
    rng = np.random.default_rng(seed)
    text = _HEAD.format(imports=imports, taken=taken, sent=sent, field=field, tables=tables)
    for _ in range(blocks):
        first, second = rng.integers(0, tables, 2)
        numbers = {"mask": 1 << rng.integers(0, 9), "large": 5000 + rng.integers(0, 9)}
        numbers |= {"place": rng.integers(0, 62), "small": rng.integers(1, 999)}
        text += _BLOCK.format(first=first, second=second, **numbers)
    text += f"        self.total = a\n        {ending}\n        self.send(self.o)\n"
    path = folder / f"large{seed}.py"
    path.write_text(text)
    return runpy.run_path(str(path))["Large"]
