"""Decides which calls cost nothing, so that a program may be cut into small parts and methods."""

import ast
from collections import Counter

from pulsegate.design.language.ir import ProgramIR

# A body that names at most this many values is no longer than a call of it would be.
_MAX_TINY_OPERANDS = 4


def routines(ir: ProgramIR) -> list[str]:
    """The functions that are compiled once and called. Any other is copied to where it is used."""
    counts = Counter(name for function in ir.functions for name in ir.called_by(function))
    return [name for name, count in counts.items() if count > 1 and not _is_tiny(ir, name)]


def _is_tiny(ir: ProgramIR, name: str) -> bool:
    """Whether the function only copies a value or two."""
    operands: list[ast.expr] = []
    for statement in ir.functions[name].body:
        if not isinstance(statement, ast.Assign):
            return False
        operands += [*statement.targets, statement.value]
    are_plain = all(isinstance(each, ast.Name | ast.Attribute | ast.Constant) for each in operands)
    return are_plain and len(operands) <= _MAX_TINY_OPERANDS


def can_read_in_place(ir: ProgramIR, function: str, parameter: str, argument: ast.expr) -> bool:
    """Whether an inlined ``function`` may read ``argument`` itself, with no copy made of it.

    That holds if neither the parameter nor the argument can change before the function returns.
    """
    for node in ast.walk(ir.functions[function]):
        if isinstance(node, ast.Name) and node.id == parameter and _is_store(node):
            return False
    match argument:
        case ast.Constant() | ast.Name():
            return True
        case ast.Attribute(_, name) if name in ir.scalars:
            return not _may_write(ir, function, name)
    return False


def _may_write(ir: ProgramIR, function: str, scalar: str) -> bool:
    return any(
        isinstance(node, ast.Attribute) and node.attr == scalar and _is_store(node)
        for node in ast.walk(ir.functions[function])
    ) or any(_may_write(ir, callee, scalar) for callee in set(ir.called_by(function)))


def _is_store(node: ast.Name | ast.Attribute) -> bool:
    return isinstance(getattr(node, "ctx", None), ast.Store)
