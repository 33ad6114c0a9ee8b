"""Writes a program of any size, whose every result depends on far jumps and far words."""

import runpy

import numpy as np

_HEAD = """
from pulsegate.design.language.program import Program
from pulsegate.design.streams.payloads import RhythmControls
from pulsegate.design.wire.heart import Beat, Mark, Vitals
from support.programs import Answer, Pair

def stir(value, more):
    return (value + (value >> 3) + more) & 0xFFFFF

class Large(Program):
    def __init__(self):
        {ports}
        self.total = 1
        for number in range({tables}):
            setattr(self, f"table{{number}}", [0] * 64)

    def step(self):
        a = self.total + self.i.{field} & 0xFFFFF
        {calls}
        self.total = a
        {ending}
"""
# About 40 instructions: a branch, a loop, a call, a large number, and words by name and by index.
_BLOCK = """
    def block{number}(self, a):
        if a & {mask}:
            self.table{first}[a & 63] = stir(a, {large})
        else:
            for turn in range(2):
                a += self.table{second}[turn + {place}]
        return a + self.table{first}[{place}] - self.table{second}[(a & 31) + 32] + 7 & 0xFFFFF
"""
_ALONE = {
    "ports": "self.i, self.o = Pair(), Answer()",
    "field": "a",
    "ending": "self.o.value = a; self.send(self.o)",
}
# It takes the rhythm program's place, and its results leave as intervals and as vitals' times.
IN_A_MONITOR = {
    "ports": "self.i, self.controls, self.vitals, self.beats = "
    "Mark(), RhythmControls(), Vitals(), Beat()",
    "field": "time_ms",
    "ending": """self.vitals.time_ms = a; self.send(self.vitals)
        if self.i.beat:
            self.beats.time_ms = self.i.time_ms; self.beats.interval_ms = a
            self.send(self.beats)""",
}


def large_program(folder, *, blocks, tables, wiring=_ALONE):
    rng = np.random.default_rng(0)
    calls = "; ".join(f"a = self.block{number}(a)" for number in range(blocks))
    text = _HEAD.format(tables=tables, calls=calls, **wiring)
    for number in range(blocks):
        first, second = rng.integers(0, tables, 2)
        numbers = {"mask": 1 << rng.integers(0, 9), "large": 5000 + rng.integers(0, 9)}
        numbers |= {"place": rng.integers(0, 62), "number": number}
        text += _BLOCK.format(first=first, second=second, **numbers)
    path = folder / "large.py"
    path.write_text(text)
    return runpy.run_path(str(path))["Large"]
