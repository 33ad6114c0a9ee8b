"""Reads a program into the plain form that both compilers start from."""

import ast
import inspect
import textwrap
from collections.abc import Callable
from dataclasses import dataclass, field
from numbers import Integral
from typing import Any, NoReturn

from pulsegate.design.programs.language import History, Program
from pulsegate.design.streams.payloads import Field, Payload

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
    origins: dict[str, Callable[..., Any]] = field(default_factory=dict)


def port_name(port: str, field_name: str) -> str:
    return f"{port}__{field_name}"


def refuse(deed: str) -> NoReturn:
    raise SyntaxError(f"a sequencer cannot {deed}")


def called_by(listing: Listing, function: str) -> list[str]:
    """The program's own functions that ``function`` calls, once for each call."""
    calls = (node for node in ast.walk(listing.functions[function]) if isinstance(node, ast.Call))
    names = (ast.unparse(call.func) for call in calls)
    return [name for name in names if name in listing.functions]


def list_program(program: Program) -> Listing:
    listing = Listing()
    for name, value in vars(program).items():
        if isinstance(value, int):
            listing.scalars[name] = int(value)
        elif isinstance(value, list):
            if any(value):
                refuse(f"start the list {name} with anything but zeros")
            listing.arrays[name] = len(value)
        elif isinstance(value, History):
            listing.histories[name] = value.bits
        elif isinstance(value, Payload):
            (listing.inputs if name in INPUT_PORTS else listing.outputs)[name] = value.layout()
    _add_function(listing, program, "step", program.step)
    return listing


def add_routine(listing: Listing, name: str, code: Callable[..., int]) -> None:
    """Add a function that uses no state and calls no other."""
    _add_function(listing, Program(), name, code)


def _add_function(listing: Listing, program: Program, name: str, code: Callable[..., Any]) -> None:
    if listing.origins.setdefault(name, code) != code:
        refuse(f"tell apart two functions named {name}")
    if name in listing.functions:
        return
    tree = ast.parse(textwrap.dedent(inspect.getsource(code))).body[0]
    assert isinstance(tree, ast.FunctionDef)
    listing.functions[name] = tree
    tree.name, tree.returns = name, None
    tree.args.args = [ast.arg(each.arg) for each in tree.args.args if each.arg != "self"]
    if ast.get_docstring(tree):
        tree.body = tree.body[1:] or [ast.Pass()]
    _Simplifier(listing, program, code).generic_visit(tree)


class _Simplifier(ast.NodeTransformer):
    def __init__(self, listing: Listing, program: Program, code: Callable[..., Any]) -> None:
        self._listing, self._program, self._code = listing, program, code

    def _refuse(self, node: ast.AST) -> NoReturn:
        refuse(f"run `{ast.unparse(node)}` in {self._code.__name__}")

    def _evaluate(self, node: ast.expr) -> Any:
        try:
            return eval(ast.unparse(node), self._code.__globals__, {"self": self._program})
        except (NameError, AttributeError):
            self._refuse(node)

    def _constant(self, node: ast.expr) -> ast.expr:
        value = self._evaluate(node)
        if not isinstance(value, Integral):
            self._refuse(node)
        return ast.Constant(int(value))

    visit_Constant = _constant

    def visit_Name(self, node: ast.Name) -> ast.expr:
        return node if node.id in self._code.__code__.co_varnames else self._constant(node)

    def visit_Attribute(self, node: ast.Attribute) -> ast.expr:
        listing = self._listing
        match ast.unparse(node).split("."):
            case ["self", name] if name in listing.scalars | listing.arrays | listing.histories:
                return node
            case ["self", port, name] if port in listing.inputs | listing.outputs:
                return ast.Attribute(ast.Name("self"), port_name(port, name), node.ctx)
        return self._constant(node) if isinstance(node.ctx, ast.Load) else self._refuse(node)

    def visit_AugAssign(self, node: ast.AugAssign) -> ast.AST:
        if ast.unparse(node.target).removeprefix("self.").split(".")[0] in self._listing.outputs:
            self._refuse(node)
        return self.generic_visit(node)

    def _fold(self, node: ast.BinOp | ast.UnaryOp) -> ast.expr:
        self.generic_visit(node)
        operands = [child for child in ast.iter_child_nodes(node) if isinstance(child, ast.expr)]
        is_fixed = all(isinstance(operand, ast.Constant) for operand in operands)
        return self._constant(node) if is_fixed else node

    visit_BinOp = visit_UnaryOp = _fold

    def visit_Call(self, node: ast.Call) -> ast.expr:
        name = ast.unparse(node.func).removeprefix("self.")
        if node.keywords:
            self._refuse(node)
        if name == "send":
            port = ast.unparse(node.args[0]).removeprefix("self.")
            return ast.Call(ast.Name(name), [ast.Constant(port)], [])
        if name not in ("min", "max", "abs", "range", "isqrt"):
            code = self._evaluate(node.func)
            if not name.isidentifier() or not hasattr(code, "__code__"):
                self._refuse(node)
            _add_function(self._listing, self._program, name, code)
        return ast.Call(ast.Name(name), [self.visit(argument) for argument in node.args], [])
