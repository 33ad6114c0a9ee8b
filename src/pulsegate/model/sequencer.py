"""Runs a program as native code: the twin of the gateware's sequencer."""

import ast
import copy
import functools
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pulsegate.design.dsp.frontend import HISTORY_SAMPLES
from pulsegate.design.programs.arithmetic import log2, multiply
from pulsegate.design.programs.language import Program
from pulsegate.design.programs.listing import Listing, list_program, port_name
from pulsegate.design.streams.payloads import Field, Payload
from pulsegate.model.jit import load_source

Rows = NDArray[np.int64]

# More than any program sends in one step.
_QUEUE_ROWS = 64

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
    """One running copy of the program that ``make_program`` returns."""

    def __init__(self, make_program: Callable[[], Program], controls: Payload) -> None:
        listing, at_reset, self._run = _compile(make_program)
        self._states = np.frombuffer(bytearray(at_reset.tobytes()), at_reset.dtype)
        for name, value in vars(controls).items():
            self._states[port_name("controls", name)] = value
        self._columns = _columns(listing)
        self.outputs = list(listing.outputs)

    def process(
        self, words: Rows, ends: Rows | None = None, taps: Sequence[NDArray[np.int32]] = ()
    ) -> Rows:
        """Step once for each row of ``words``; return a row for each word sent.

        A returned row holds the place of its stream in ``outputs``, then the fields. ``taps`` feed
        the program's histories, and ``ends`` says how many of their samples precede each word.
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


def _columns(listing: Listing) -> int:
    return 1 + max(len(layout) for layout in listing.outputs.values())


@functools.cache
def _compile(make_program: Callable[[], Program]) -> tuple[Listing, NDArray[Any], Any]:
    listing = list_program(make_program())
    ports = listing.inputs | listing.outputs
    fields: list[Any] = [("tapped", "i8"), ("queued", "i8")]
    fields += [("queue", "i8", (_QUEUE_ROWS, _columns(listing)))]
    fields += [(name, "i4") for name in listing.scalars]
    fields += [(port_name(port, f.name), "i4") for port in ports for f in ports[port]]
    fields += [(name, "i4", (length,)) for name, length in listing.arrays.items()]
    fields += [(name, "i4", (HISTORY_SAMPLES,)) for name in listing.histories]
    at_reset = np.zeros(1, np.dtype(fields, align=True))
    for name, value in listing.scalars.items():
        at_reset[name] = value
    return listing, at_reset, load_source(_source(listing)).run


def _source(listing: Listing) -> str:
    functions = [
        _sender(number, port, layout)
        for number, (port, layout) in enumerate(listing.outputs.items())
    ]
    for name, function in copy.deepcopy(listing.functions).items():
        native = _NATIVE.get(listing.origins[name])
        function.args.args.insert(0, ast.arg("self"))
        function.decorator_list = [ast.Name("helper")]
        if native:
            function.body = [ast.Return(ast.parse(native, mode="eval").body)]
        functions.append(ast.unparse(_ForNumba(listing).visit(function)))
    store_taps = [
        f"self.{name}[(first + place) & {HISTORY_SAMPLES - 1}] = taps[{number}][numba.uintp(place)]"
        for number, name in enumerate(listing.histories)
    ]
    load_word = [
        f"self.{port_name('i', field.name)} = words[word, {column}]"
        for column, field in enumerate(listing.inputs["i"])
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
    for column, (name, bits, signed) in enumerate(layout, start=1):
        bias = 1 << (bits - 1) if signed else 0
        kept = f"((self.{port_name(port, name)} + {bias}) & {(1 << bits) - 1}) - {bias}"
        lines.append(f"self.queue[self.queued, {column}] = {kept}")
    return "\n".join(lines[:2] + [f"    {line}" for line in [*lines[2:], "self.queued += 1"]])


class _ForNumba(ast.NodeTransformer):
    def __init__(self, listing: Listing) -> None:
        self._listing = listing

    def visit_Call(self, node: ast.Call) -> ast.expr:
        self.generic_visit(node)
        name = ast.unparse(node.func)
        if name == "send":
            port = ast.literal_eval(node.args[0])
            return ast.Call(ast.Name(f"send_{port}"), [ast.Name("self")], [])
        if name in self._listing.functions or name == "isqrt":
            # With one type for all arguments, each function is compiled once.
            widened = [ast.Call(ast.Name("numba.int64"), [each], []) for each in node.args]
            node.args = [ast.Name("self"), *widened]
        return node

    def visit_Subscript(self, node: ast.Subscript) -> ast.expr:
        self.generic_visit(node)
        if ast.unparse(node.value).removeprefix("self.") in self._listing.histories:
            node.slice = ast.BinOp(node.slice, ast.BitAnd(), ast.Constant(HISTORY_SAMPLES - 1))
        # An unsigned index spares numba the test for counting from the end.
        node.slice = ast.Call(ast.Name("numba.uintp"), [node.slice], [])
        return node
