"""Reads a program and its parts into the intermediate representation."""

import ast
import inspect
import itertools
import linecache
import textwrap
from collections.abc import Callable
from graphlib import CycleError, TopologicalSorter
from numbers import Integral
from typing import Any, NoReturn

from pulsegate.design.language.ir import CONTROLS, ProgramIR, RingShape, flat_name, refuse
from pulsegate.design.language.program import Part, Program, RingBuffer
from pulsegate.design.streams.payloads import Payload

_BUILT_INS = ("min", "max", "abs", "range", "isqrt")

# The flat name of each part, list and port, by the object's id.
_Names = dict[int, str]


def lower(program: Program) -> ProgramIR:
    """Flatten ``program``. Only the functions that its steps can reach are read."""
    ir = ProgramIR()
    names = _declare(ir, program)
    ir.steps = {port: "step" + port[1:] for port in ir.inputs if port != CONTROLS}
    if not ir.steps:
        refuse("run a program that has no input")
    for port, step in ir.steps.items():
        if not hasattr(program, step):
            refuse(f"have the input {port} without the method {step}")
        _add_function(ir, names, step, getattr(program, step))
    return ir


def add_routine(ir: ProgramIR, name: str, code: Callable[..., int]) -> None:
    """Add a function that uses no state and calls no other."""
    _add_function(ir, {}, name, code)


def _declare(ir: ProgramIR, program: Program) -> _Names:
    """Enter all state and ports. A shared object is named by the shortest path that reaches it."""
    names = {id(program): ""}
    parts: list[Part] = [program]
    for part in parts:
        for member, value in vars(part).items():
            name = flat_name(names[id(part)], member)
            if name in ir.scalars or name in ir.arrays:
                refuse(f"tell apart two variables named {name}")
            if isinstance(value, int):
                ir.scalars[name] = int(value)
            elif isinstance(value, list):
                if any(value):
                    refuse(f"start the list {name} with anything but zeros")
                if id(value) in names:
                    refuse(f"keep the list {names[id(value)]} as {name} too")
                ir.arrays[name], names[id(value)] = len(value), name
            elif isinstance(value, Part | RingBuffer | Payload) and id(value) not in names:
                names[id(value)] = name
                if isinstance(value, Part):
                    parts.append(value)
                elif part is not program:
                    refuse(f"have the port {name}, which the program itself does not hold")
                elif isinstance(value, RingBuffer):
                    ir.ring_buffers[name] = RingShape(value.bits, len(value.values))
                else:
                    is_input = name in ("i", CONTROLS) or name.startswith("i_")
                    (ir.inputs if is_input else ir.outputs)[name] = value.layout()
    _check_one_way(parts, names)
    return names


def _check_one_way(parts: list[Part], names: _Names) -> None:
    holds = {
        names[id(part)]: [names[id(each)] for each in vars(part).values() if isinstance(each, Part)]
        for part in parts
    }
    try:
        TopologicalSorter(holds).prepare()
    except CycleError as error:
        refuse(f"have parts that hold each other, as {max(error.args[1])} and its holder do")


def _add_function(ir: ProgramIR, names: _Names, name: str, code: Callable[..., Any]) -> None:
    if ir.origins.setdefault(name, code) != code:
        refuse(f"tell apart two functions named {name}")
    if name in ir.functions:
        return
    tree = ir.functions[name] = _parse(code)
    tree.name, tree.returns = name, None
    tree.args.args = [ast.arg(each.arg) for each in tree.args.args if each.arg != "self"]
    if ast.get_docstring(tree, clean=False):
        tree.body = tree.body[1:] or [ast.Pass()]
    _Resolver(ir, names, code).generic_visit(tree)


def _parse(code: Callable[..., Any]) -> ast.FunctionDef:
    """The twin parses every function at every start, so the end is found by indentation alone.

    That is much quicker than ``inspect``, and where it cuts a function short the text is no Python.
    """
    path = code.__code__.co_filename
    linecache.checkcache(path)
    first, *rest = linecache.getlines(path)[code.__code__.co_firstlineno - 1 :] or ["?"]
    deeper = " " * (len(first) - len(first.lstrip()) + 1)
    body = itertools.takewhile(
        lambda line: line.startswith(deeper) or line.lstrip()[:1] in "#)", rest
    )
    try:
        tree = ast.parse(textwrap.dedent("".join([first, *body]))).body[0]
    except SyntaxError:
        tree = ast.parse(textwrap.dedent(inspect.getsource(code))).body[0]
    assert isinstance(tree, ast.FunctionDef)
    return tree


class _Resolver(ast.NodeTransformer):
    """Replaces each name in one function with a number or a flat name."""

    def __init__(self, ir: ProgramIR, names: _Names, code: Callable[..., Any]) -> None:
        self._ir, self._names, self._code = ir, names, code
        self._part = getattr(code, "__self__", None)

    def _refuse(self, node: ast.AST, why: str = "") -> NoReturn:
        refuse(f"run `{ast.unparse(node)}` in {self._code.__qualname__}{why}")

    def _look_up(self, node: ast.expr) -> Any:
        """The object that a dotted name stands for at compile time."""
        match node:
            case ast.Name("self") if self._part is not None:
                return self._part
            case ast.Name(name) if name not in self._code.__code__.co_varnames:
                if name in self._code.__globals__:
                    return self._code.__globals__[name]
            case ast.Attribute(value):
                return self._member(self._look_up(value), node)
        self._refuse(node)

    def _member(self, owner: object, node: ast.Attribute) -> Any:
        if isinstance(owner, Part) and isinstance(getattr(type(owner), node.attr, None), property):
            self._refuse(node, ": a property would be read only once, so make it a method")
        try:
            return getattr(owner, node.attr)
        except AttributeError:
            self._refuse(node)

    def _number(self, value: object, node: ast.expr) -> ast.expr:
        if not isinstance(value, Integral):
            self._refuse(node)
        return ast.Constant(int(value))

    def _check_writable(self, node: ast.expr, owner: object) -> None:
        if owner is not self._part:
            self._refuse(node, ": only a part's own methods may write its state")

    def visit_Constant(self, node: ast.Constant) -> ast.expr:
        return self._number(node.value, node)

    def visit_Name(self, node: ast.Name) -> ast.expr:
        if node.id != "self" and node.id in self._code.__code__.co_varnames:
            return node
        return self._number(self._look_up(node), node)

    def visit_Attribute(self, node: ast.Attribute) -> ast.expr:
        owner = self._look_up(node.value)
        value = self._member(owner, node)
        is_read = isinstance(node.ctx, ast.Load)
        if id(owner) in self._names:
            name = flat_name(self._names[id(owner)], node.attr)
            if name in self._ir.scalars and not is_read:
                self._check_writable(node, owner)
            if name in self._ir.scalars or isinstance(owner, Payload):
                return ast.Attribute(ast.Name("self"), name, node.ctx)
            if isinstance(value, list | RingBuffer) and id(value) in self._names:
                return ast.Attribute(ast.Name("self"), self._names[id(value)], node.ctx)
        return self._number(value, node) if is_read else self._refuse(node)

    def visit_Subscript(self, node: ast.Subscript) -> ast.AST:
        if isinstance(node.ctx, ast.Store) and isinstance(node.value, ast.Attribute):
            self._check_writable(node, self._look_up(node.value.value))
        return self.generic_visit(node)

    def visit_AugAssign(self, node: ast.AugAssign) -> ast.AST:
        target = node.target
        if isinstance(target, ast.Attribute) and isinstance(self._look_up(target.value), Payload):
            self._refuse(node)
        return self.generic_visit(node)

    def _fold(self, node: ast.BinOp | ast.UnaryOp) -> ast.expr:
        self.generic_visit(node)
        operands = [node.left, node.right] if isinstance(node, ast.BinOp) else [node.operand]
        if all(isinstance(operand, ast.Constant) for operand in operands):
            return self._number(eval(ast.unparse(node), {}), node)
        return node

    visit_BinOp = visit_UnaryOp = _fold

    def visit_Call(self, node: ast.Call) -> ast.expr:
        match node:
            case ast.Call(keywords=[_, *_]):
                self._refuse(node)
            case ast.Call(ast.Name(name)) if name in _BUILT_INS:
                pass
            case ast.Call(ast.Attribute(ast.Name("self"), "send"), [output]):
                port = self._names.get(id(self._look_up(output)))
                return ast.Call(ast.Name("send"), [ast.Constant(port)], [])
            case _:
                name = self._add_callee(node)
        return ast.Call(ast.Name(name), [self.visit(argument) for argument in node.args], [])

    def _add_callee(self, node: ast.Call) -> str:
        code = self._look_up(node.func)
        match node.func:
            case ast.Name(name) if inspect.isfunction(code):
                pass
            case ast.Attribute(_, member) if (
                inspect.ismethod(code) and id(code.__self__) in self._names
            ):
                name = flat_name(self._names[id(code.__self__)], member)
            case _:
                self._refuse(node)
        _add_function(self._ir, self._names, name, code)
        return name
