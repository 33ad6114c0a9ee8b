"""Runs a program slowly, and checks each value against the rules that no compiler can check.

Comparing the twin with the gateware shows a broken rule only once it changes an output. This shows
it at the operation that breaks it.
"""

import ast
import functools
import math
from collections.abc import Callable, Sequence
from dataclasses import asdict
from types import CodeType, SimpleNamespace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pulsegate.design.language.ir import CONTROLS, ProgramIR, flat_name
from pulsegate.design.language.linker import link
from pulsegate.design.language.network import Runnable
from pulsegate.design.language.program import WORD_RANGE
from pulsegate.design.streams.payloads import Payload

_LOWEST, _END = WORD_RANGE.start, WORD_RANGE.stop
_ORDERINGS = (ast.Lt, ast.LtE, ast.Gt, ast.GtE)


class BrokenRuleError(ArithmeticError):
    """A value that the sequencer would treat otherwise than Python does."""


def run_checked(
    programs: Sequence[Runnable],
    controls: Sequence[Payload],
    words: NDArray[np.int64],
    ends: NDArray[np.int64] | None = None,
    taps: Sequence[NDArray[np.int32]] = (),
    *,
    reach: int | None = None,
) -> None:
    """Step programs through ``words``; raise :class:`BrokenRuleError` at a fault.

    ``words``, ``ends`` and ``taps`` are as the twin's ``Sequencer.process`` takes them.
    Only the latest ``reach`` samples may be read: in hardware, later ones can arrive during a step.
    """
    ir, code = _instrumented(*programs)
    lengths = (shape.length for shape in ir.ring_buffers.values())
    buffers = [
        _RingBuffer(tap.tolist(), n, reach or n) for tap, n in zip(taps, lengths, strict=True)
    ]
    state = SimpleNamespace(**ir.scalars, **dict(zip(ir.ring_buffers, buffers, strict=True)))
    for name, length in ir.arrays.items():
        setattr(state, name, _Array(name, length))
    for payload in controls:
        for name, value in asdict(payload).items():
            setattr(state, flat_name(CONTROLS, name), value)
    names: dict[str, Any] = {**_CHECKS, "self": state, "send": lambda port: None}
    exec(code, names)
    ports = list(ir.steps)
    for number, row in enumerate(words.tolist()):
        port = ports[row.pop(0) if len(ports) > 1 else 0]
        for place, field in enumerate(ir.inputs[port]):
            setattr(state, flat_name(port, field.name), _wrap(row[place]))
        counts = np.broadcast_to(0 if ends is None else ends[number], len(buffers) or 1)
        for buffer, count in zip(buffers, counts.tolist(), strict=False):
            buffer.written = count
        names[ir.steps[port]]()


@functools.cache
def _instrumented(*programs: Runnable) -> tuple[ProgramIR, CodeType]:
    ir = link(*programs)
    source = "\n".join(ast.unparse(_Instrumenter().visit(each)) for each in ir.functions.values())
    return ir, compile(source, "<checked program>", "exec")


def _word(value: int) -> int:
    if not _LOWEST <= value < _END:
        raise BrokenRuleError(f"{value} overflows a word")
    return value


def _wrap(value: int) -> int:
    return (value - _LOWEST) % (_END - _LOWEST) + _LOWEST


def _divide(dividend: int, divisor: int) -> int:
    if dividend < 0 or divisor <= 0:
        raise BrokenRuleError(f"a sequencer cannot divide {dividend} by {divisor}")
    return dividend // divisor


def _root(value: int) -> int:
    if value < 0:
        raise BrokenRuleError(f"a sequencer cannot take the root of {value}")
    return math.isqrt(value)


# What the instrumented code calls: the checks, and checked forms of the built-in functions.
_CHECKS: dict[str, Callable[..., int]] = {
    "__word": _word,
    "__wrap": _wrap,
    "__divide": _divide,
    "isqrt": _root,
    "abs": lambda value: _word(abs(value)),
    "min": lambda left, right: right + min(_word(left - right), 0),
    "max": lambda left, right: right + max(_word(left - right), 0),
}


def _through(check: str, *values: ast.expr) -> ast.expr:
    return ast.Call(ast.Name(check), list(values), [])


class _Instrumenter(ast.NodeTransformer):
    """Puts a check round each result that the hardware would cut short."""

    def _wrapping(self, node: ast.expr) -> ast.expr:
        match node:
            case ast.BinOp(left, ast.Add() | ast.Sub() as operator, right):
                total = ast.BinOp(self._wrapping(left), operator, self._wrapping(right))
                return _through("__wrap", total)
        checked: ast.expr = self.visit(node)
        return checked

    def visit_BinOp(self, node: ast.BinOp) -> ast.expr:
        if isinstance(node.op, ast.BitAnd):
            return ast.BinOp(self._wrapping(node.left), node.op, self._wrapping(node.right))
        self.generic_visit(node)
        if isinstance(node.op, ast.FloorDiv):
            return _through("__divide", node.left, node.right)
        return _through("__word", node)

    def visit_Compare(self, node: ast.Compare) -> ast.expr:
        """The sequencer orders two values by the sign of their difference."""
        self.generic_visit(node)
        links: list[ast.expr] = []
        lefts = [node.left, *node.comparators]
        for left, operator, right in zip(lefts, node.ops, node.comparators, strict=False):
            if isinstance(operator, _ORDERINGS):
                left, right = _through("__word", ast.BinOp(left, ast.Sub(), right)), ast.Constant(0)
            links.append(ast.Compare(left, [operator], [right]))
        return ast.BoolOp(ast.And(), links)

    def visit_AugAssign(self, node: ast.AugAssign) -> ast.AST:
        read = ast.parse(ast.unparse(node.target), mode="eval").body
        value = ast.BinOp(read, node.op, node.value)
        return self.visit_Assign(ast.Assign([node.target], value, lineno=0))

    def visit_Assign(self, node: ast.Assign) -> ast.AST:
        if not isinstance(node.targets[0], ast.Attribute):
            return self.generic_visit(node)
        node.value = self._wrapping(node.value)
        return node


class _Array:
    """Unlike a list, it has no negative index."""

    def __init__(self, name: str, length: int) -> None:
        self._name, self._values = name, [0] * length

    def _checked(self, index: int) -> int:
        if not 0 <= index < len(self._values):
            raise BrokenRuleError(f"{self._name} has no index {index}")
        return index

    def __getitem__(self, index: int) -> int:
        return self._values[self._checked(index)]

    def __setitem__(self, index: int, value: int) -> None:
        self._values[self._checked(index)] = value


class _RingBuffer:
    def __init__(self, samples: list[int], length: int, reach: int) -> None:
        self._samples, self._length, self._reach = samples, length, reach
        self.written = 0

    def __getitem__(self, index: int) -> int:
        back = (self.written - 1 - index) % self._length
        if back >= min(self.written, self._reach):
            raise BrokenRuleError(f"sample {index} is not yet written, or already overwritten")
        return self._samples[self.written - 1 - back]
