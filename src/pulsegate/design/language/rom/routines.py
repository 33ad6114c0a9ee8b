"""Gives the operators that have no instruction a routine, which costs ROM and no logic."""

import ast
from collections.abc import Callable

from pulsegate.design.language.arithmetic import divide, multiply, product, square_root
from pulsegate.design.language.ir import ProgramIR
from pulsegate.design.language.lowering import add_routine

# No Python name looks like these, so none of a program's own can clash with them.
_DIVIDE, _PRODUCT, _ROOT = ":divide", ":product", ":root"
_ROUTINES: dict[str, Callable[..., int]] = {_DIVIDE: divide, _PRODUCT: product, _ROOT: square_root}


def call_routines(ir: ProgramIR, *, has_multiplier: bool) -> None:
    """Turn each ``//`` and ``isqrt`` into a call, and each product too without a multiplier.

    With one, a call of ``multiply`` becomes a plain product.
    """
    loops = [name for name, code in ir.origins.items() if has_multiplier and code is multiply]
    for name in loops:
        del ir.functions[name]
    calls = _RoutineCalls(has_multiplier, loops)
    for function in ir.functions.values():
        calls.visit(function)
    for name in sorted(calls.used):
        add_routine(ir, name, _ROUTINES[name])


def is_small_factor(node: ast.expr) -> bool:
    """Whether shifts and adds, in line, can multiply by ``node``."""
    return isinstance(node, ast.Constant) and ast.literal_eval(node) >= 0


class _RoutineCalls(ast.NodeTransformer):
    def __init__(self, has_multiplier: bool, loops: list[str]) -> None:
        self._has_multiplier, self._loops = has_multiplier, loops
        self.used: set[str] = set()

    def _call(self, name: str, *arguments: ast.expr) -> ast.expr:
        self.used.add(name)
        return ast.Call(ast.Name(name), list(arguments), [])

    def visit(self, node: ast.AST) -> ast.AST:
        match self.generic_visit(node):
            case ast.BinOp(left, operator, right):
                return self._call_for(left, operator, right) or node
            case ast.AugAssign(target, operator, right):
                if call := self._call_for(target, operator, right):
                    return ast.copy_location(ast.Assign([target], call), node)
            case ast.Call(ast.Name("isqrt"), [value]):
                return self._call(_ROOT, value)
            case ast.Call(ast.Name(name), [value, times]) if name in self._loops:
                return ast.BinOp(value, ast.Mult(), times)
        return node

    def _call_for(self, left: ast.expr, operator: ast.operator, right: ast.expr) -> ast.expr | None:
        if isinstance(operator, ast.FloorDiv):
            return self._call(_DIVIDE, left, right)
        is_in_line = self._has_multiplier or is_small_factor(left) or is_small_factor(right)
        if isinstance(operator, ast.Mult) and not is_in_line:
            # The loop turns once for each bit of its second argument.
            factors = (right, left) if isinstance(left, ast.Constant) else (left, right)
            return self._call(_PRODUCT, *factors)
        return None
