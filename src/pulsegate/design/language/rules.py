"""Refuses the programs that would compile, but not to what they do in Python."""

import ast
from collections.abc import Iterator
from graphlib import CycleError, TopologicalSorter

from pulsegate.design.language.ir import ProgramIR, check_names, flat_name, refuse
from pulsegate.design.language.program import WORD_RANGE

_BUILT_IN_ARGUMENTS = {"min": 2, "max": 2, "abs": 1, "isqrt": 1}


def check_rules(ir: ProgramIR) -> None:
    """Raise ``SyntaxError`` at the first fault. The compiler refuses unknown syntax itself."""
    check_names(ir)
    for name, value in ir.scalars.items():
        if value not in WORD_RANGE:
            refuse(f"hold {value} in {name}")
    try:
        TopologicalSorter({name: ir.called_by(name) for name in ir.functions}).prepare()
    except CycleError as error:
        refuse(f"recurse, as {error.args[1][0]} does")
    sent = set()
    for name, function in ir.functions.items():
        for node in _expressions(function):
            if not _is_allowed(ir, node):
                refuse(f"run `{ast.unparse(node)}` in {name}")
            if isinstance(node, ast.Call) and ast.unparse(node.func) == "send":
                sent.add(ast.literal_eval(node.args[0]))
    for name in ir.outputs.keys() - sent:
        refuse(f"have the output {name}, which is never sent")
    if len(ir.steps) > 1:
        for port, step in ir.steps.items():
            _check_reads_own_input(ir, port, step)


def _check_reads_own_input(ir: ProgramIR, port: str, function: str) -> None:
    """A word is read in place, so it is gone once its step has ended."""
    others = {flat_name(each, f.name) for each in ir.steps if each != port for f in ir.inputs[each]}
    for node in ast.walk(ir.functions[function]):
        if isinstance(node, ast.Attribute) and node.attr in others:
            refuse(f"read `{ast.unparse(node)}` in {function}, which runs for the input {port}")
    for callee in set(ir.called_by(function)):
        _check_reads_own_input(ir, port, callee)


def _expressions(function: ast.FunctionDef) -> Iterator[ast.expr]:
    """All but the ``self.name`` of each ``self.name[index]``."""
    nodes = [node for node in ast.walk(function) if isinstance(node, ast.expr)]
    indexed = {node.value for node in nodes if isinstance(node, ast.Subscript)}
    return (node for node in nodes if node not in indexed)


def _is_allowed(ir: ProgramIR, node: ast.expr) -> bool:
    match node:
        case ast.Constant(int(value)):
            return value in WORD_RANGE
        case ast.BinOp(_, ast.FloorDiv(), ast.Constant(int(divisor))):
            return divisor > 0
        case ast.BinOp(_, ast.LShift() | ast.RShift(), ast.Constant(int(places))):
            return places >= 0
        case ast.Attribute(_, name, context):
            ports = ir.inputs if isinstance(context, ast.Load) else ir.outputs
            names = [flat_name(port, f.name) for port in ports for f in ports[port]]
            return name in ir.scalars or name in names
        case ast.Subscript(ast.Attribute(_, name), place) if name in ir.arrays:
            return not isinstance(place, ast.Constant) or place.value in range(ir.arrays[name])
        case ast.Subscript(ast.Attribute(_, name), _, ast.Load()):
            return name in ir.ring_buffers
        case ast.Subscript():
            return False
        case ast.Call(ast.Name("send"), [port]):
            return ast.literal_eval(port) in ir.outputs
        case ast.Call(ast.Name(name), arguments) if name in ir.functions:
            return len(arguments) == len(ir.functions[name].args.args)
        case ast.Call(ast.Name(name), arguments) if name in _BUILT_IN_ARGUMENTS:
            return len(arguments) == _BUILT_IN_ARGUMENTS[name]
    return True
