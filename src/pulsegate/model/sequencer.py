"""Runs a program as native code: the twin of the gateware's sequencer."""

import ast
import functools
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pulsegate.design.dsp.frontend import HISTORY_SAMPLES
from pulsegate.design.language.acceptance import require_accepted
from pulsegate.design.language.arithmetic import log2, multiply
from pulsegate.design.language.ir import ProgramIR, flat_name
from pulsegate.design.language.linker import cut_to_width, link
from pulsegate.design.language.program import MakeProgram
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
def run(states, words, ends, taps, word, sample, out):
    self = states[0]
    sent = 0
    while sent + {queue_rows} <= len(out):
        end = ends[word] if word < len(words) else len(taps[0])
        first = self.tapped - sample
        for place in range(sample, end):
            {store_taps}
        sample = max(sample, end)
        self.tapped = first + sample
        if word == len(words):
            return word + 1, sample, sent
        {load_word}
        step(self)
        for row in range(self.queued):
            for column in range(out.shape[1]):
                out[sent, column] = self.queue[row, column]
            sent += 1
        self.queued = 0
        word += 1
    return word, sample, sent
"""


class Sequencer:
    """One running copy of a program, or of a chain of them, with its run-time inputs.

    It refuses what the gateware's sequencer refuses, with the same error. A fit, whose weights are
    state and not constants, turns that off with ``must_fit``, and gives their values in ``state``,
    by flat name.
    """

    def __init__(
        self,
        *programs: MakeProgram,
        controls: Sequence[Payload] = (),
        state: Mapping[str, int] | None = None,
        must_fit: bool = True,
    ) -> None:
        ir, at_reset, self._run = _compile(programs, must_fit)
        self._states = np.frombuffer(bytearray(at_reset.tobytes()), at_reset.dtype)
        for payload in controls:
            for name, value in vars(payload).items():
                self._states[flat_name("controls", name)] = value
        for name, value in (state or {}).items():
            self._states[name] = value
        self._columns = _columns(ir)
        self.outputs = list(ir.outputs)

    def process(
        self, words: Rows, ends: Rows | None = None, taps: Sequence[NDArray[np.int32]] = ()
    ) -> Rows:
        """Step once for each row of ``words``; return a row for each word sent.

        A returned row holds the place of its stream in ``outputs``, then the fields. ``taps`` feed
        the ring buffers, and ``ends`` says how many of their samples precede each word.
        """
        if ends is None:
            ends = np.zeros(len(words), np.int64)
        streams = tuple(taps) or (np.zeros(0, np.int32),)
        pieces = []
        word = sample = 0
        # The turn after the last word stores what is left of the taps.
        while word <= len(words):
            out = np.empty((2 * (len(words) - word) + _QUEUE_ROWS, self._columns), np.int64)
            word, sample, sent = self._run(self._states, words, ends, streams, word, sample, out)
            pieces.append(out[:sent])
        return pieces[0] if len(pieces) == 1 else np.concatenate(pieces)


def _columns(ir: ProgramIR) -> int:
    return 1 + max(len(layout) for layout in ir.outputs.values())


@functools.cache
def _compile(
    programs: tuple[MakeProgram, ...], must_fit: bool
) -> tuple[ProgramIR, NDArray[Any], Any]:
    """The IR, the state at reset as one record, and the function that runs it."""
    ir = link(*programs)
    source = _source(ir)
    if must_fit:
        storage = (ir.scalars, ir.arrays, ir.ring_buffers, ir.inputs)
        require_accepted(programs, repr((source, *storage)))
    ports = ir.inputs | ir.outputs
    fields: list[Any] = [("tapped", "i8"), ("queued", "i8")]
    fields += [("queue", "i8", (_QUEUE_ROWS, _columns(ir)))]
    fields += [(name, "i4") for name in ir.scalars]
    fields += [(flat_name(port, f.name), "i4") for port in ports for f in ports[port]]
    fields += [(name, "i4", (length,)) for name, length in ir.arrays.items()]
    fields += [(name, "i4", (HISTORY_SAMPLES,)) for name in ir.ring_buffers]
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
        f"self.{name}[(first + place) & {HISTORY_SAMPLES - 1}] = taps[{number}][numba.uintp(place)]"
        for number, name in enumerate(ir.ring_buffers)
    ]
    load_word = [
        f"self.{flat_name('i', field.name)} = words[word, {column}]"
        for column, field in enumerate(ir.inputs["i"])
    ]
    return _RUNNER.format(
        functions="\n\n".join(functions),
        queue_rows=_QUEUE_ROWS,
        store_taps="; ".join(store_taps) or "pass",
        load_word="; ".join(load_word),
    )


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
        if getattr(node.value, "attr", "") in self._ir.ring_buffers:
            node.slice = ast.BinOp(node.slice, ast.BitAnd(), ast.Constant(HISTORY_SAMPLES - 1))
        # An unsigned index spares numba the test for counting from the end.
        node.slice = ast.Call(ast.Name("numba.uintp"), [node.slice], [])
        return node
