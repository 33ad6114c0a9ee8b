"""Compiles a program's expressions for one accumulator."""

import ast
import itertools
from typing import NoReturn

from pulsegate.design.language.ir import ProgramIR, refuse
from pulsegate.design.language.rom.isa import (
    ACCUMULATOR,
    PRODUCT_PORT,
    Code,
    Instruction,
    Line,
    Op,
    Operand,
    Space,
    number,
    opposite,
)
from pulsegate.design.language.rom.routines import is_small_factor

_ARITHMETIC = {ast.Add: Op.ADD, ast.Sub: Op.SUBTRACT, ast.BitAnd: Op.AND}
# The branch on left - right, and whether to swap the two first.
_COMPARISONS = {
    ast.Eq: (Op.IF_ZERO, False),
    ast.NotEq: (Op.IF_NOT_ZERO, False),
    ast.Lt: (Op.IF_NEGATIVE, False),
    ast.GtE: (Op.IF_NOT_NEGATIVE, False),
    ast.Gt: (Op.IF_NEGATIVE, True),
    ast.LtE: (Op.IF_NOT_NEGATIVE, True),
}
# The instructions that a product takes on the multiplier, once a factor is loaded.
_MULTIPLIER_INSTRUCTIONS = 3


class ExpressionCompiler:
    def __init__(self, ir: ProgramIR, has_multiplier: bool) -> None:
        self.ir, self._has_multiplier = ir, has_multiplier
        self.line = Line()
        self.code: Code = []
        self.function = ""
        self.spare_count = 0
        # By function and name, the parameters that are read where the caller has them.
        self.in_place: dict[tuple[str, str], Operand] = {}
        self._labels = itertools.count()

    def call(self, name: str, arguments: list[ast.expr]) -> None:
        """Leave the function's result in the accumulator."""
        raise NotImplementedError

    def branch_on_call(self, node: ast.Call, when: bool, label: str) -> None:
        raise NotImplementedError

    def refuse(self, node: ast.AST) -> NoReturn:
        refuse(f"run `{ast.unparse(node)}` in {self.function}")

    def new_label(self) -> str:
        return f"@{next(self._labels)}"

    def emit(self, op: Op, operand: Operand = ACCUMULATOR) -> None:
        if operand.index:
            self.code.append(Instruction(Op.INDEX, operand.index, line=self.line))
        self.code.append(Instruction(op, operand, line=self.line))

    def jump(self, op: Op, target: str) -> None:
        self.code.append(Instruction(op, target=target, line=self.line))

    def local(self, name: str, function: str | None = None) -> Operand:
        return Operand(Space.LOCAL, f"{function or self.function}.{name}")

    def keep(self) -> Operand:
        """Store the accumulator in a word that lasts until the end of the statement."""
        self.spare_count += 1
        spare = self.local(str(self.spare_count))
        self.emit(Op.STORE, spare)
        return spare

    def plain(self, node: ast.expr) -> Operand | None:
        """The operand that ``node`` is, if reaching it takes no arithmetic."""
        match node:
            case ast.Constant(int(value)):
                return number(value)
            case ast.Name(name):
                return self.in_place.get((self.function, name)) or self.local(name)
            case ast.Attribute(_, name):
                return Operand(Space.STATE if name in self.ir.scalars else Space.PORT, name)
            case ast.Subscript(ast.Attribute(_, name), ast.Constant(int(offset))):
                return self._element(name, offset, None if name in self.ir.arrays else number(0))
            case ast.Subscript(ast.Attribute(_, name), place):
                base, offset = _split_offset(place)
                if isinstance(base, ast.Name | ast.Attribute):
                    return self._element(name, offset, self.plain(base))
        return None

    def _element(self, name: str, offset: int, index: Operand | None) -> Operand:
        space = Space.STATE if name in self.ir.arrays else Space.RING_BUFFER
        return Operand(space, name, offset, index)

    def operand(self, node: ast.expr) -> Operand:
        """An operand that holds the value of ``node``. It may use the accumulator to get there."""
        if plain := self.plain(node):
            return plain
        if isinstance(node, ast.Subscript) and isinstance(node.value, ast.Attribute):
            base, offset = _split_offset(node.slice)
            self.load(base)
            return self._element(node.value.attr, offset, self.keep())
        self.load(node)
        return self.keep()

    def load(self, node: ast.expr) -> None:
        match node:
            case ast.Constant() | ast.Name() | ast.Attribute() | ast.Subscript():
                self.emit(Op.LOAD, self.operand(node))
            case ast.BinOp(left, operator, right):
                self._load_binary(node, left, operator, right)
            case ast.UnaryOp(ast.USub(), value):
                self._combine(ast.Constant(0), Op.SUBTRACT, value)
            case ast.IfExp(test, if_true, if_false):
                otherwise, done = self.new_label(), self.new_label()
                self.branch(test, False, otherwise)
                self.load(if_true)
                self.jump(Op.JUMP, done)
                self.code.append(otherwise)
                self.load(if_false)
                self.code.append(done)
            case ast.BoolOp(ast.And(), [*firsts, last]):
                self.load(ast.IfExp(ast.BoolOp(ast.And(), firsts), last, ast.Constant(0)))
            case ast.BoolOp(ast.Or(), [*firsts, last]):
                done = self.new_label()
                for value in firsts:
                    self.load(value)
                    self.jump(Op.IF_NOT_ZERO, done)
                self.load(last)
                self.code.append(done)
            case ast.Compare() | ast.UnaryOp(ast.Not()):
                self.load(ast.IfExp(node, ast.Constant(1), ast.Constant(0)))
            case ast.Call(ast.Name(name), arguments):
                self._load_call(name, arguments)
            case _:
                self.refuse(node)

    def _combine(self, left: ast.expr, op: Op, right: ast.expr) -> None:
        if op != Op.SUBTRACT and not self.plain(right):
            left, right = right, left
        operand = self.operand(right)
        self.load(left)
        if operand != number(0) or op not in (Op.ADD, Op.SUBTRACT):
            self.emit(op, operand)

    def _load_binary(
        self, node: ast.BinOp, left: ast.expr, operator: ast.operator, right: ast.expr
    ) -> None:
        match left, operator, right:
            case _, ast.Add() | ast.Sub() | ast.BitAnd(), _:
                self._combine(left, _ARITHMETIC[type(operator)], right)
            case _, ast.LShift() | ast.RShift(), ast.Constant(int(places)):
                self.load(left)
                for _ in range(places):
                    self.emit(Op.ADD if isinstance(operator, ast.LShift) else Op.HALVE)
            case _, ast.Mult(), _:
                self._load_product(*((right, left) if is_small_factor(left) else (left, right)))
            case _:
                self.refuse(node)

    def _load_product(self, value: ast.expr, times: ast.expr) -> None:
        """By shifts and adds if ``times`` is a constant, unless the multiplier takes fewer."""
        if is_small_factor(times):
            factor = ast.literal_eval(times)
            digits = f"{factor:b}"[1:]
            is_short = len(digits) + digits.count("1") <= _MULTIPLIER_INSTRUCTIONS
            if is_short or not self._has_multiplier:
                operand = self.operand(value) if factor else number(0)
                self.emit(Op.LOAD, operand)
                for digit in digits:
                    self.emit(Op.ADD)
                    if digit == "1":
                        self.emit(Op.ADD, operand)
                return
        self._combine(value, Op.MULTIPLY, times)
        self.emit(Op.NOP)
        self.emit(Op.LOAD, Operand(Space.PORT, PRODUCT_PORT))

    def _load_call(self, name: str, arguments: list[ast.expr]) -> None:
        done = self.new_label()
        match name, arguments:
            case "min" | "max", [left, right]:
                if not self.plain(right):
                    left, right = right, left
                # The result is right plus either left - right or nothing.
                operand = self.operand(right)
                self.load(left)
                if operand != number(0):
                    self.emit(Op.SUBTRACT, operand)
                self.jump(Op.IF_NEGATIVE if name == "min" else Op.IF_NOT_NEGATIVE, done)
                self.emit(Op.LOAD, number(0))
                self.code.append(done)
                if operand != number(0):
                    self.emit(Op.ADD, operand)
            case "abs", [value]:
                self.load(value)
                self.jump(Op.IF_NOT_NEGATIVE, done)
                negative = self.keep()
                self.emit(Op.LOAD, number(0))
                self.emit(Op.SUBTRACT, negative)
                self.code.append(done)
            case _:
                self.call(name, arguments)

    def branch(self, node: ast.expr, when: bool, label: str) -> None:
        """Jump to ``label`` if the truth of ``node`` is ``when``."""
        match node:
            case ast.Constant(value):
                if bool(value) == when:
                    self.jump(Op.JUMP, label)
            case ast.UnaryOp(ast.Not(), value):
                self.branch(value, not when, label)
            case ast.BoolOp(operator, values):
                deciding = isinstance(operator, ast.Or)
                past = self.new_label()
                for value in values[:-1]:
                    self.branch(value, deciding, label if deciding == when else past)
                self.branch(values[-1], when, label)
                self.code.append(past)
            case ast.Compare(left, [operator], [right]) if type(operator) in _COMPARISONS:
                self._branch_on_comparison(left, operator, right, when, label)
            case ast.Compare(left, operators, rights) if len(operators) > 1:
                links = zip([left, *rights], operators, rights, strict=False)
                pairs: list[ast.expr] = [ast.Compare(a, [op], [b]) for a, op, b in links]
                self.branch(ast.BoolOp(ast.And(), pairs), when, label)
            case ast.Compare():
                self.refuse(node)
            case ast.Call(ast.Name(name)) if name in self.ir.functions:
                self.branch_on_call(node, when, label)
            case _:
                self.load(node)
                self.jump(Op.IF_NOT_ZERO if when else Op.IF_ZERO, label)

    def _branch_on_comparison(
        self, left: ast.expr, operator: ast.cmpop, right: ast.expr, when: bool, label: str
    ) -> None:
        op, swap = _COMPARISONS[type(operator)]
        if swap and isinstance(right, ast.Constant):
            op, right = opposite(op), ast.Constant(ast.literal_eval(right) + 1)
        elif swap:
            left, right = right, left
        self._combine(left, Op.SUBTRACT, right)
        self.jump(op if when else opposite(op), label)


def _split_offset(place: ast.expr) -> tuple[ast.expr, int]:
    match place:
        case ast.BinOp(base, ast.Add(), ast.Constant(int(offset))):
            return base, offset
        case ast.BinOp(base, ast.Sub(), ast.Constant(int(offset))):
            return base, -offset
    return place, 0
