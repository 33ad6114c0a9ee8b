"""Joins programs, and the routines that they need, into the one listing that is compiled."""

import ast
from collections.abc import Callable

from pulsegate.design.programs.arithmetic import divide, square_root
from pulsegate.design.programs.language import WORD_BITS
from pulsegate.design.programs.listing import Listing, add_routine, called_by, port_name, refuse
from pulsegate.design.streams.payloads import Field

# No Python name looks like these, so none of a program's own can clash with them.
_SECOND = "then:"
_PASS_ON = ":pass_on"
_DIVIDE = ":divide"
_ROOT = ":root"
_ROUTINES: dict[str, Callable[..., int]] = {_DIVIDE: divide, _ROOT: square_root}


def join(first: Listing, second: Listing) -> Listing:
    """One program, in which sending ``o`` of the first runs a step of the second.

    The two listings are used up.
    """
    link = first.outputs.pop("o", None)
    if link != second.inputs["i"]:
        refuse("join two programs unless the first's `o` is the second's `i`")
    controls = (*first.inputs.get("controls", ()), *second.inputs.get("controls", ()))
    ports = [*first.outputs, *second.outputs, *first.histories, *second.histories]
    ports += [control.name for control in controls]
    for name in ports:
        if ports.count(name) > 1:
            refuse(f"join two programs that both have the port {name}")

    first.scalars |= {port_name("o", field.name): 0 for field in link}
    second.scalars |= {port_name("i", field.name): 0 for field in link}
    for function in first.functions.values():
        for node in ast.walk(function):
            match node:
                case ast.Call(ast.Name("send"), [ast.Constant("o")]):
                    node.func, node.args = ast.Name(_PASS_ON), []
    first.functions[_PASS_ON] = _pass_on(link)
    shared = {name for name in second.functions if _is_same_routine(first, second, name)}
    _set_apart(second, second.functions.keys() - shared)
    return Listing(
        scalars=first.scalars | second.scalars,
        arrays=first.arrays | second.arrays,
        histories=first.histories | second.histories,
        inputs=first.inputs | {"controls": controls},
        outputs=first.outputs | second.outputs,
        functions=first.functions | second.functions,
    )


def _pass_on(link: tuple[Field, ...]) -> ast.FunctionDef:
    """Cut each field to its width, as a stream would, and run the second program's step."""
    function = ast.parse("def pass_on(): pass").body[0]
    assert isinstance(function, ast.FunctionDef)
    function.body = []
    for name, bits, signed in link:
        value = f"self.{port_name('o', name)}"
        if bits < WORD_BITS:
            bias = 1 << (bits - 1) if signed else 0
            value = f"(({value} + {bias}) & {(1 << bits) - 1}) - {bias}"
        target = ast.Attribute(ast.Name("self"), _SECOND + port_name("i", name), ast.Store())
        function.body.append(ast.Assign([target], ast.parse(value, mode="eval").body))
    function.body.append(ast.Expr(ast.Call(ast.Name(_SECOND + "step"), [], [])))
    return function


def _is_same_routine(first: Listing, second: Listing, name: str) -> bool:
    """Whether both have this function, and it depends on nothing but its arguments."""
    function = second.functions[name]
    return (
        name != "step"
        and name in first.functions
        and ast.dump(first.functions[name]) == ast.dump(function)
        and not called_by(second, name)
        and not any(isinstance(node, ast.Attribute) for node in ast.walk(function))
    )


def _set_apart(listing: Listing, functions: set[str]) -> None:
    """Rename the state, and ``functions``."""
    state = listing.scalars | listing.arrays
    for function in listing.functions.values():
        for node in ast.walk(function):
            match node:
                case ast.Attribute(_, name) if name in state:
                    node.attr = _SECOND + name
                case ast.Call(ast.Name(name)) if name in functions:
                    node.func = ast.Name(_SECOND + name)
    listing.scalars = {_SECOND + name: value for name, value in listing.scalars.items()}
    listing.arrays = {_SECOND + name: length for name, length in listing.arrays.items()}
    listing.functions = {_SECOND + name: listing.functions[name] for name in sorted(functions)}


def call_routines(listing: Listing) -> None:
    """Turn each ``//`` and ``isqrt`` into a call, which costs ROM and no logic."""
    calls = _RoutineCalls()
    for function in listing.functions.values():
        calls.visit(function)
    for name in sorted(calls.used):
        add_routine(listing, name, _ROUTINES[name])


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
