"""Joins a chain of programs, and the routines that they need, into one program."""

import ast
from collections.abc import Callable

from pulsegate.design.language.arithmetic import divide, square_root
from pulsegate.design.language.ir import ProgramIR, flat_name, refuse
from pulsegate.design.language.lowering import add_routine, lower
from pulsegate.design.language.program import WORD_BITS, MakeProgram
from pulsegate.design.streams.payloads import Field

# The rest of a chain becomes a part of this name.
_REST = "then"
_PASS_ON = flat_name(_REST, "take_word")
# No Python name looks like these, so none of a program's own can clash with them.
_DIVIDE = ":divide"
_ROOT = ":root"
_ROUTINES: dict[str, Callable[..., int]] = {_DIVIDE: divide, _ROOT: square_root}


def link(first: MakeProgram, *rest: MakeProgram) -> ProgramIR:
    """Lower the programs into one, in which sending ``o`` runs a step of the next program.

    Every other port of each is a port of the whole.
    """
    ir = lower(first())
    return _join(ir, link(*rest)) if rest else ir


def cut_to_width(value: str, field: Field) -> str:
    """The source of an expression that keeps as many bits of ``value`` as a stream would."""
    bias = 1 << (field.bits - 1) if field.signed else 0
    return f"(({value} + {bias}) & {(1 << field.bits) - 1}) - {bias}"


def _join(first: ProgramIR, second: ProgramIR) -> ProgramIR:
    """Both arguments are used up. The word between the two lives in RAM."""
    word = first.outputs.pop("o", None)
    if word is None or word != second.inputs["i"]:
        refuse("join two programs unless the first's `o` is the second's `i`")
    controls = (*first.inputs.get("controls", ()), *second.inputs.get("controls", ()))
    ports = [*first.outputs, *second.outputs, *first.ring_buffers, *second.ring_buffers]
    ports += [control.name for control in controls]
    for name in ports:
        if ports.count(name) > 1:
            refuse(f"join two programs that both have the port {name}")
    for name in (*first.scalars, *first.arrays, *first.functions):
        if name.startswith(flat_name(_REST, "")):
            refuse(f"join a program that has a part named `{_REST}` to another")

    _send_to_next(first, word)
    second.scalars |= {flat_name("i", field.name): 0 for field in word}
    _set_apart(second, [name for name in second.functions if not _is_shared(first, second, name)])
    return ProgramIR(
        scalars=first.scalars | second.scalars,
        arrays=first.arrays | second.arrays,
        ring_buffers=first.ring_buffers | second.ring_buffers,
        inputs=first.inputs | {"controls": controls},
        outputs=first.outputs | second.outputs,
        functions=first.functions | second.functions,
        origins=first.origins | second.origins,
    )


def _send_to_next(ir: ProgramIR, word: tuple[Field, ...]) -> None:
    """Make the fields of ``o`` the next program's input, and sending it a call of that program."""
    places = {flat_name("o", f.name): flat_name(_REST, flat_name("i", f.name)) for f in word}
    is_sent = False
    for name, function in ir.functions.items():
        for node in ast.walk(function):
            if isinstance(node, ast.Attribute) and node.attr in places:
                if isinstance(node.ctx, ast.Load):
                    refuse(f"read the output `{ast.unparse(node)}` in {name}")
                node.attr = places[node.attr]
            elif isinstance(node, ast.Call) and _sends_o(node):
                node.func, node.args, is_sent = ast.Name(_PASS_ON), [], True
    if not is_sent:
        refuse("have the output o, which is never sent")
    lines = [
        f"self.{place} = {cut_to_width(f'self.{place}', field)}"
        for place, field in zip(places.values(), word, strict=True)
        if field.bits < WORD_BITS
    ]
    lines.append(f"{flat_name(_REST, 'step')}()")
    pass_on = ast.parse(f"def {_PASS_ON}(): {'; '.join(lines)}").body[0]
    assert isinstance(pass_on, ast.FunctionDef)
    ir.functions[_PASS_ON] = pass_on


def _sends_o(call: ast.Call) -> bool:
    match call:
        case ast.Call(ast.Name("send"), [ast.Constant("o")]):
            return True
    return False


def _is_shared(first: ProgramIR, second: ProgramIR, name: str) -> bool:
    """Whether both call the same plain function, and it depends on nothing but its arguments."""
    origin = second.origins.get(name)
    return origin is not None and origin is first.origins.get(name) and not second.called_by(name)


def _set_apart(ir: ProgramIR, functions: list[str]) -> None:
    """Put the state and ``functions`` under the name ``_REST``, and drop the other functions."""
    state = ir.scalars | ir.arrays
    written_input = {flat_name("i", field.name) for field in ir.inputs["i"]}
    for name in functions:
        ir.functions[name].name = flat_name(_REST, name)
        for node in ast.walk(ir.functions[name]):
            if isinstance(node, ast.Attribute) and node.attr in state:
                if node.attr in written_input and isinstance(node.ctx, ast.Store):
                    refuse(f"write the input `{ast.unparse(node)}` in {name}")
                node.attr = flat_name(_REST, node.attr)
            elif isinstance(node, ast.Call) and getattr(node.func, "id", "") in functions:
                node.func = ast.Name(flat_name(_REST, ast.unparse(node.func)))
    ir.scalars = {flat_name(_REST, name): value for name, value in ir.scalars.items()}
    ir.arrays = {flat_name(_REST, name): length for name, length in ir.arrays.items()}
    ir.functions = {flat_name(_REST, name): ir.functions[name] for name in functions}
    ir.origins = {flat_name(_REST, name): code for name, code in ir.origins.items()}


def call_routines(ir: ProgramIR) -> None:
    """Turn each ``//`` and ``isqrt`` into a call, which costs ROM and no logic."""
    calls = _RoutineCalls()
    for function in ir.functions.values():
        calls.visit(function)
    for name in sorted(calls.used):
        add_routine(ir, name, _ROUTINES[name])


class _RoutineCalls(ast.NodeTransformer):
    def __init__(self) -> None:
        self.used: set[str] = set()

    def _call(self, name: str, *arguments: ast.expr) -> ast.expr:
        self.used.add(name)
        return ast.Call(ast.Name(name), list(arguments), [])

    def visit(self, node: ast.AST) -> ast.AST:
        match self.generic_visit(node):
            case ast.BinOp(dividend, ast.FloorDiv(), divisor):
                return self._call(_DIVIDE, dividend, divisor)
            case ast.AugAssign(target, ast.FloorDiv(), divisor):
                return ast.Assign([target], self._call(_DIVIDE, target, divisor))
            case ast.Call(ast.Name("isqrt"), [value]):
                return self._call(_ROOT, value)
        return node
