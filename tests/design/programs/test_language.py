"""The real programs keep the rules that no compiler can check, even on hostile input.

Comparing the twin with the gateware shows a broken rule only once it changes an output.
"""

import ast
import functools
import math
from dataclasses import asdict
from types import SimpleNamespace

import numpy as np
import pytest
from support.programs import Answer, Knobs, Pair, pairs
from support.streams import present
from support.stress_stimulus import finder_inputs, stress_marks, stress_samples

from pulsegate.design.dsp.frontend import HISTORY_SAMPLES, TICK_SAMPLES
from pulsegate.design.programs.finders import FINDERS
from pulsegate.design.language.program import WORD_BITS, Program
from pulsegate.design.language.ir import list_program, port_name
from pulsegate.design.programs.rhythm import RhythmProgram
from pulsegate.design.settings import Settings, controls_from
from pulsegate.design.streams.payloads import RhythmControls

SIGN = 1 << (WORD_BITS - 1)
# Samples flow on during a step, until the next word is due and the filters' registers are full.
SAFE_REACH = HISTORY_SAMPLES - 2 * TICK_SAMPLES


class Checks:
    @staticmethod
    def checked_word(value):
        assert -SIGN <= value < SIGN, "a word overflows"
        return value

    @staticmethod
    def wrap(value):
        return (value + SIGN) % (2 * SIGN) - SIGN

    @staticmethod
    def divide(dividend, divisor):
        assert dividend >= 0
        assert divisor > 0
        return dividend // divisor

    @staticmethod
    def isqrt(value):
        assert value >= 0
        return math.isqrt(value)


class Checked(ast.NodeTransformer):
    """Puts a check round each result that the hardware would cut short."""

    def _through(self, check, *values):
        return ast.Call(ast.Name(check), list(values), [])

    def _wrapping(self, node):
        match node:
            case ast.BinOp(left, ast.Add() | ast.Sub() as operator, right):
                total = ast.BinOp(self._wrapping(left), operator, self._wrapping(right))
                return self._through("wrap", total)
        return self.visit(node)

    def visit_BinOp(self, node):
        if isinstance(node.op, ast.BitAnd):
            return ast.BinOp(self._wrapping(node.left), node.op, self._wrapping(node.right))
        self.generic_visit(node)
        if isinstance(node.op, ast.FloorDiv):
            return self._through("divide", node.left, node.right)
        return self._through("checked_word", node)

    def visit_AugAssign(self, node):
        read = ast.parse(ast.unparse(node.target), mode="eval").body
        return self.visit(ast.Assign([node.target], ast.BinOp(read, node.op, node.value), lineno=0))

    def visit_Assign(self, node):
        if not isinstance(node.targets[0], ast.Attribute):
            return self.generic_visit(node)
        node.value = self._wrapping(node.value)
        return node


class Array(dict):
    """Unlike a list, it has no negative index and cannot be written past its end."""

    def __setitem__(self, index, value):
        assert index in self
        super().__setitem__(index, value)


class Window:
    def __init__(self, samples):
        self.samples, self.written = samples.tolist(), 0

    def __getitem__(self, index):
        back = (self.written - 1 - index) % HISTORY_SAMPLES
        assert back < min(self.written, SAFE_REACH), "history is not yet written, or overwritten"
        return self.samples[self.written - 1 - back]


@functools.cache
def checked(make_program):
    listing = list_program(make_program())
    source = "\n".join(ast.unparse(Checked().visit(each)) for each in listing.functions.values())
    return listing, compile(source, make_program.__name__, "exec")


def run_checked(make_program, controls, rows, ends=None, taps=()):
    listing, code = checked(make_program)
    windows = dict(zip(listing.histories, map(Window, taps), strict=True))
    state = SimpleNamespace(**listing.scalars, **windows)
    for name, length in listing.arrays.items():
        setattr(state, name, Array(enumerate([0] * length)))
    for name, value in asdict(controls).items():
        setattr(state, port_name("controls", name), value)
    names = {name: getattr(Checks, name) for name in ("checked_word", "wrap", "divide", "isqrt")}
    names |= {"self": state, "send": lambda port: None}
    exec(code, names)
    for number, row in enumerate(rows.tolist()):
        for field, value in zip(listing.inputs["i"], row, strict=True):
            setattr(state, port_name("i", field.name), Checks.wrap(value))
        for window in windows.values():
            window.written = int(ends[number])
        names["step"]()


def seeds(quick, slow):
    return [*range(quick), *(pytest.param(n, marks=pytest.mark.slow) for n in range(quick, slow))]


@pytest.mark.parametrize("seed", seeds(2, 12))
def test_the_rhythm_program(seed):
    controls = controls_from(Settings(variability_beats=[256, 4][seed % 2]), RhythmControls)
    run_checked(RhythmProgram, controls, stress_marks(seed, 4000, (1 << 31) - 100_000))


@pytest.mark.parametrize("seed", seeds(1, 12))
@pytest.mark.parametrize("signal", ["ecg", "ppg"])
def test_a_finder(signal, seed):
    run_checked(FINDERS[signal], *finder_inputs(signal, stress_samples(signal, 250, seed, 400)))


@pytest.mark.parametrize("signal", ["ecg", "ppg"])
def test_a_finder_while_its_histories_fill(signal):
    for start in range(0, 130, 3):
        for level, status in [(0, 0), (8_000_000, 0), (0, 1)]:
            # A still or absent signal, then a pulse, so that words come at every early moment.
            samples = present(np.full(400, level))
            samples.values[start + 9 : start + 19] = -1_000_000
            samples.statuses[:start] = status
            samples.statuses[start + 60] = status
            run_checked(FINDERS[signal], *finder_inputs(signal, samples))


class Overflowing(Program):
    def __init__(self):
        super().__init__()
        self.i, self.controls, self.o = Pair(), Knobs(), Answer()

    def step(self):
        self.o.value = (self.i.a << 13) >> 13
        self.send(self.o)


def test_the_checks_notice_an_overflow():
    with pytest.raises(AssertionError, match="overflows"):
        run_checked(Overflowing, Knobs(), pairs(10))
