"""Refuses the programs that would compile, but not to what they do in Python."""

import ast
from collections.abc import Iterator
from graphlib import CycleError, TopologicalSorter

from pulsegate.design.programs.language import WORD_BITS
from pulsegate.design.programs.listing import Listing, called_by, port_name, refuse

_WORDS = range(-(1 << (WORD_BITS - 1)), 1 << (WORD_BITS - 1))
_BUILT_IN_ARGUMENTS = {"min": 2, "max": 2, "abs": 1, "isqrt": 1}
# An instruction has one bit to say which.
_MAX_HISTORIES = 2


def check_rules(listing: Listing) -> None:
    if len(listing.histories) > _MAX_HISTORIES:
        refuse(f"keep more than {_MAX_HISTORIES} histories")
    for name, value in listing.scalars.items():
        if value not in _WORDS:
            refuse(f"hold {value} in {name}")
    try:
        TopologicalSorter({name: called_by(listing, name) for name in listing.functions}).prepare()
    except CycleError as error:
        refuse(f"recurse, as {error.args[1][0]} does")
    sent = set()
    for name, function in listing.functions.items():
        for node in _expressions(function):
            if not _is_allowed(listing, node):
                refuse(f"run `{ast.unparse(node)}` in {name}")
            if isinstance(node, ast.Call) and ast.unparse(node.func) == "send":
                sent.add(ast.literal_eval(node.args[0]))
    for name in listing.outputs.keys() - sent:
        refuse(f"have the output {name}, which is never sent")


def _expressions(function: ast.FunctionDef) -> Iterator[ast.expr]:
    """All but the ``self.name`` of each ``self.name[index]``."""
    nodes = [node for node in ast.walk(function) if isinstance(node, ast.expr)]
    indexed = {node.value for node in nodes if isinstance(node, ast.Subscript)}
    return (node for node in nodes if node not in indexed)


def _is_allowed(listing: Listing, node: ast.expr) -> bool:
    match node:
        case ast.Constant(int(value)):
            return value in _WORDS
        case ast.BinOp(_, ast.FloorDiv(), ast.Constant(int(divisor))):
            return divisor > 0
        case ast.BinOp(_, ast.LShift() | ast.RShift(), ast.Constant(int(places))):
            return places >= 0
        case ast.Attribute(_, name, context):
            ports = listing.inputs if isinstance(context, ast.Load) else listing.outputs
            names = [port_name(port, f.name) for port in ports for f in ports[port]]
            return name in listing.scalars or name in names
        case ast.Subscript(ast.Attribute(_, name), place) if name in listing.arrays:
            return not isinstance(place, ast.Constant) or place.value in range(listing.arrays[name])
        case ast.Subscript(ast.Attribute(_, name), _, ast.Load()):
            return name in listing.histories
        case ast.Subscript():
            return False
        case ast.Call(ast.Name("send"), [port]):
            return ast.literal_eval(port) in listing.outputs
        case ast.Call(ast.Name(name), arguments) if name in listing.functions:
            return len(arguments) == len(listing.functions[name].args.args)
        case ast.Call(ast.Name(name), arguments) if name in _BUILT_IN_ARGUMENTS:
            return len(arguments) == _BUILT_IN_ARGUMENTS[name]
    return True
