"""Runs a program as native code: the twin of the gateware's sequencer."""

import ast
import functools
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from pulsegate.design.language.acceptance import require_accepted
from pulsegate.design.language.arithmetic import log2, multiply
from pulsegate.design.language.ir import CONTROLS, ProgramIR, flat_name
from pulsegate.design.language.linker import cut_to_width, link
from pulsegate.design.language.network import Runnable, as_network
from pulsegate.design.streams.payloads import Field, Payload
from pulsegate.model.jit import load_source

Rows = NDArray[np.int64]

# More than any chain sends in one step.
_QUEUE_ROWS = 256

# Loops that a processor does in an instruction or two. A float's top bits are its logarithm.
_NATIVE: dict[Callable[..., int], str] = {
    multiply: "value * times",
    log2: "(numpy.float64(max(value, 1)).view(numpy.int64) >> 46) - (1023 << 6) << 2",
}

_RUNNER = """
import math
import numba
import numpy
from pulsegate.model.jit import kernel

helper = numba.njit(no_cpython_wrapper=True, no_cfunc_wrapper=True, error_model="numpy")

@helper
def isqrt(self, value):
    return int(math.sqrt(value))

{functions}

@kernel
def run(states, words, ends, taps, word, stored, out):
    self = states[0]
    sent = 0
    while sent + {queue_rows} <= len(out):
{store_taps}
        if word == len(words):
            return word + 1, sent
{take_word}
        for row in range(self.queued):
            for column in range(out.shape[1]):
                out[sent, column] = self.queue[row, column]
            sent += 1
        self.queued = 0
        word += 1
    return word, sent
"""
_STORE_TAP = """
        tap = taps[{number}]
        end = ends[word, min({number}, ends.shape[1] - 1)] if word < len(words) else len(tap)
        first = self.tapped[{number}] - stored[{number}]
        for place in range(stored[{number}], end):
            self.{name}[(first + place) & {mask}] = tap[numba.uintp(place)]
        stored[{number}] = max(stored[{number}], end)
        self.tapped[{number}] = first + stored[{number}]
"""


class Feed(NamedTuple):
    """One call of ``process`` on ``twin``, whose first input has the fields ``layout``."""

    twin: "Sequencer"
    layout: tuple[Field, ...]
    controls: dict[str, int]
    words: Rows
    ends: Rows
    taps: dict[str, NDArray[np.int32]]


_listeners: list[list[Feed]] = []


@contextmanager
def overheard() -> Iterator[list[Feed]]:
    """Collect what every sequencer is given, without knowing what comes before it."""
    _listeners.append([])
    try:
        yield _listeners[-1]
    finally:
        _listeners.pop()


class Sequencer:
    """One running copy of a program, or of a chain or network of them, with its run-time inputs.

    It refuses what the gateware's sequencer refuses, with the same error. A fit, whose weights are
    state and not constants, turns that off with ``must_fit``, and gives their values in ``state``,
    by flat name.
    """

    def __init__(
        self,
        *programs: Runnable,
        controls: Sequence[Payload] = (),
        state: Mapping[str, int] | None = None,
        must_fit: bool = True,
    ) -> None:
        ir, at_reset, self._run = _compile(programs, must_fit)
        self._states = np.frombuffer(bytearray(at_reset.tobytes()), at_reset.dtype)
        self._ir, self._controls = ir, {k: v for each in controls for k, v in vars(each).items()}
        for name, value in self._controls.items():
            self._states[flat_name(CONTROLS, name)] = value
        for name, value in (state or {}).items():
            self._states[name] = value
        self._columns = _columns(ir)
        self.inputs, self.outputs = list(ir.steps), list(ir.outputs)

    def process(
        self, words: Rows, ends: Rows | None = None, taps: Sequence[NDArray[np.int32]] = ()
    ) -> Rows:
        """Step once for each row of ``words``; return a row for each word sent.

        A returned row holds the place of its stream in ``outputs``, then the fields. With
        several ``inputs``, a row of ``words`` is laid out likewise. ``taps`` feed the ring buffers,
        and ``ends`` says how many of their samples precede each word: in one column for all, or in
        a column for each.
        """
        if ends is None:
            ends = np.zeros(len(words), np.int64)
        for feeds in _listeners:
            layout = self._ir.inputs[self.inputs[0]]
            named = dict(zip(self._ir.ring_buffers, taps, strict=False))
            feeds.append(Feed(self, layout, self._controls, words, ends, named))
        ends = np.ascontiguousarray(ends if ends.ndim > 1 else ends[:, None])
        streams = tuple(taps) or (np.zeros(0, np.int32),)
        pieces = []
        word, stored = 0, np.zeros(len(streams), np.int64)
        # The turn after the last word stores what is left of the taps.
        while word <= len(words):
            out = np.empty((2 * (len(words) - word) + _QUEUE_ROWS, self._columns), np.int64)
            word, sent = self._run(self._states, words, ends, streams, word, stored, out)
            pieces.append(out[:sent])
        return pieces[0] if len(pieces) == 1 else np.concatenate(pieces)


def _columns(ir: ProgramIR) -> int:
    return 1 + max(len(layout) for layout in ir.outputs.values())


@functools.cache
def _compile(programs: tuple[Runnable, ...], must_fit: bool) -> tuple[ProgramIR, NDArray[Any], Any]:
    """The IR, the state at reset as one record, and the function that runs it."""
    ir = link(*programs)
    source = _source(ir)
    if must_fit:
        storage = (ir.scalars, ir.arrays, ir.ring_buffers, ir.inputs)
        require_accepted(programs, repr((source, *storage, as_network(programs).has_multiplier)))
    ports = ir.inputs | ir.outputs
    fields: list[Any] = [("tapped", "i8", (len(ir.ring_buffers) + 1,)), ("queued", "i8")]
    fields += [("queue", "i8", (_QUEUE_ROWS, _columns(ir)))]
    fields += [(name, "i4") for name in ir.scalars]
    fields += [(flat_name(port, f.name), "i4") for port in ports for f in ports[port]]
    fields += [(name, "i4", (length,)) for name, length in ir.arrays.items()]
    fields += [(name, "i4", (shape.length,)) for name, shape in ir.ring_buffers.items()]
    at_reset = np.zeros(1, np.dtype(fields, align=True))
    for name, value in ir.scalars.items():
        at_reset[name] = value
    return ir, at_reset, load_source(source).run


def _source(ir: ProgramIR) -> str:
    """A module for numba. The functions of ``ir`` are used up."""
    functions = [
        _sender(number, port, layout) for number, (port, layout) in enumerate(ir.outputs.items())
    ]
    for name, function in ir.functions.items():
        native = _NATIVE.get(ir.origins[name]) if name in ir.origins else None
        function.args.args.insert(0, ast.arg("self"))
        function.decorator_list = [ast.Name("helper")]
        if native:
            function.body = [ast.Return(ast.parse(native, mode="eval").body)]
        functions.append(ast.unparse(_ForNumba(ir).visit(function)))
    store_taps = [
        _STORE_TAP.format(number=number, name=name, mask=shape.length - 1)
        for number, (name, shape) in enumerate(ir.ring_buffers.items())
    ]
    return _RUNNER.format(
        functions="\n\n".join(functions),
        queue_rows=_QUEUE_ROWS,
        store_taps="".join(store_taps),
        take_word="\n".join(_taker(ir, number, port) for number, port in enumerate(ir.steps)),
    )


def _taker(ir: ProgramIR, number: int, port: str) -> str:
    has_several = len(ir.steps) > 1
    loads = [
        f"self.{flat_name(port, field.name)} = words[word, {column}]"
        for column, field in enumerate(ir.inputs[port], start=has_several)
    ]
    test = f"if words[word, 0] == {number}: " * has_several
    return f"        {test}{'; '.join(loads)}; {ir.steps[port]}(self)"


def _sender(number: int, port: str, layout: tuple[Field, ...]) -> str:
    lines = ["@helper", f"def send_{port}(self):"]
    # Numba checks no index, so a row too many would land on the program's state.
    refusal = f"a program may send at most {_QUEUE_ROWS} words in one step"
    lines.append(f"if self.queued == {_QUEUE_ROWS}: raise OverflowError({refusal!r})")
    lines.append(f"self.queue[self.queued, 0] = {number}")
    for column, field in enumerate(layout, start=1):
        kept = cut_to_width(f"self.{flat_name(port, field.name)}", field)
        lines.append(f"self.queue[self.queued, {column}] = {kept}")
    return "\n".join(lines[:2] + [f"    {line}" for line in [*lines[2:], "self.queued += 1"]])


class _ForNumba(ast.NodeTransformer):
    """Passes the state to every function, and spells calls and indices as numba runs them best."""

    def __init__(self, ir: ProgramIR) -> None:
        self._ir = ir

    def visit_Attribute(self, node: ast.expr) -> ast.expr:
        """Most nodes are leaves like these, and not looking inside them shortens every start."""
        return node

    visit_Name = visit_Constant = visit_Attribute

    def visit_Call(self, node: ast.Call) -> ast.expr:
        self.generic_visit(node)
        name = getattr(node.func, "id", "")
        if name == "send":
            port = ast.literal_eval(node.args[0])
            return ast.Call(ast.Name(f"send_{port}"), [ast.Name("self")], [])
        if name in self._ir.functions or name == "isqrt":
            # With one type for all arguments, each function is compiled once.
            widened = [ast.Call(ast.Name("numba.int64"), [each], []) for each in node.args]
            node.args = [ast.Name("self"), *widened]
        return node

    def visit_Subscript(self, node: ast.Subscript) -> ast.expr:
        self.generic_visit(node)
        if shape := self._ir.ring_buffers.get(getattr(node.value, "attr", "")):
            node.slice = ast.BinOp(node.slice, ast.BitAnd(), ast.Constant(shape.length - 1))
        # An unsigned index spares numba the test for counting from the end.
        node.slice = ast.Call(ast.Name("numba.uintp"), [node.slice], [])
        return node
