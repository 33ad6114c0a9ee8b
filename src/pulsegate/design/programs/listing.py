"""Reads a program into the plain form that both compilers start from."""

import ast
import inspect
import textwrap
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from pulsegate.design.payloads import Field, Payload
from pulsegate.design.programs.language import History, Program

INPUT_PORTS = ("i", "controls")


@dataclass
class Listing:
    """A program's storage, ports and functions.

    In the functions, constants are numbers, a method call is a call of a bare name, a port's field
    is the one attribute ``self.port__field``, and sending is ``send("port")``.
    """

    scalars: dict[str, int] = field(default_factory=dict)
    arrays: dict[str, int] = field(default_factory=dict)
    histories: dict[str, int] = field(default_factory=dict)
    inputs: dict[str, tuple[Field, ...]] = field(default_factory=dict)
    outputs: dict[str, tuple[Field, ...]] = field(default_factory=dict)
    functions: dict[str, ast.FunctionDef] = field(default_factory=dict)


def port_name(port: str, field_name: str) -> str:
    return f"{port}__{field_name}"


def list_program(program: Program) -> Listing:
    listing = Listing()
    for name, value in vars(program).items():
        if isinstance(value, int):
            listing.scalars[name] = int(value)
        elif isinstance(value, list):
            listing.arrays[name] = len(value)
        elif isinstance(value, History):
            listing.histories[name] = value.bits
        elif isinstance(value, Payload):
            (listing.inputs if name in INPUT_PORTS else listing.outputs)[name] = value.layout()
    _add_function(listing, program, "step", program.step)
    return listing


def _add_function(listing: Listing, program: Program, name: str, code: Callable[..., Any]) -> None:
    if name in listing.functions:
        return
    tree = ast.parse(textwrap.dedent(inspect.getsource(code))).body[0]
    assert isinstance(tree, ast.FunctionDef)
    listing.functions[name] = tree
    tree.name, tree.returns = name, None
    tree.args.args = [ast.arg(each.arg) for each in tree.args.args if each.arg != "self"]
    if ast.get_docstring(tree):
        tree.body = tree.body[1:] or [ast.Pass()]
    _Simplifier(listing, program, code.__globals__).generic_visit(tree)


class _Simplifier(ast.NodeTransformer):
    def __init__(self, listing: Listing, program: Program, names: dict[str, Any]) -> None:
        self._listing, self._program = listing, program
        self._names = {**names, "self": program}

    def _evaluate(self, node: ast.expr) -> Any:
        return eval(ast.unparse(node), self._names)

    def visit_Name(self, node: ast.Name) -> ast.expr:
        value = self._names.get(node.id)
        return ast.Constant(int(value)) if isinstance(value, int) else node

    def visit_Constant(self, node: ast.Constant) -> ast.expr:
        return ast.Constant(int(node.value)) if isinstance(node.value, bool) else node

    def visit_Attribute(self, node: ast.Attribute) -> ast.expr:
        listing = self._listing
        match ast.unparse(node).split("."):
            case ["self", name] if name in listing.scalars | listing.arrays | listing.histories:
                return node
            case ["self", port, name] if port in listing.inputs | listing.outputs:
                return ast.Attribute(ast.Name("self"), port_name(port, name), node.ctx)
        return ast.Constant(int(self._evaluate(node)))

    def _fold(self, node: ast.BinOp | ast.UnaryOp) -> ast.expr:
        self.generic_visit(node)
        operands = [child for child in ast.iter_child_nodes(node) if isinstance(child, ast.expr)]
        if all(isinstance(operand, ast.Constant) for operand in operands):
            return ast.Constant(int(self._evaluate(node)))
        return node

    visit_BinOp = visit_UnaryOp = _fold

    def visit_Call(self, node: ast.Call) -> ast.expr:
        name = ast.unparse(node.func).removeprefix("self.")
        if name == "send":
            port = ast.unparse(node.args[0]).removeprefix("self.")
            return ast.Call(ast.Name(name), [ast.Constant(port)], [])
        if name not in ("min", "max", "abs", "range", "isqrt"):
            _add_function(self._listing, self._program, name, self._evaluate(node.func))
        return ast.Call(ast.Name(name), [self.visit(argument) for argument in node.args], [])
