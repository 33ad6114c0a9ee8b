"""Compiles a program's statements and functions."""

import ast
import functools
from collections.abc import Callable

from pulsegate.design.language.ir import ProgramIR
from pulsegate.design.language.rom.expressions import ExpressionCompiler
from pulsegate.design.language.rom.inlining import can_read_in_place, routines
from pulsegate.design.language.rom.isa import Code, Line, Op, Operand, Space, number

# The name of the first word of state.
ALL_STATE = ":state"


def valid_of(port: str) -> str:
    """The signal that is high while an input has a word."""
    return f"{port}:valid"


def done_of(port: str) -> str:
    """The signal that takes an input's word."""
    return f"{port}:done"


def state_lengths(ir: ProgramIR) -> dict[str, int]:
    """How many words each variable of the state takes."""
    return dict.fromkeys(ir.scalars, 1) | ir.arrays


def compile_ir(ir: ProgramIR, *, has_multiplier: bool) -> Code:
    return _Compiler(ir, has_multiplier).program()


class _Compiler(ExpressionCompiler):
    """Nothing recurses, so arguments and return addresses have fixed places, and no stack."""

    def __init__(self, ir: ProgramIR, has_multiplier: bool) -> None:
        super().__init__(ir, has_multiplier)
        self._routines = routines(ir)
        self._loops: list[tuple[str, str]] = []
        self._return: Callable[[ast.expr | None], None] = self._return_to_caller

    def program(self) -> Code:
        self.function = next(iter(self.ir.steps.values()))
        self._set_up_state()
        self.code.append("start")
        for port, step in self.ir.steps.items():
            self._serve(port, step)
        self.jump(Op.JUMP, "start")
        for name in self._routines:
            self.function, self.line = name, Line(name, 1)
            self.code.append(name)
            self.emit(Op.STORE, self.local("return"))
            self._body(name, self._return_to_caller)
        return self.code

    def _serve(self, port: str, step: str) -> None:
        """One input is waited for. Several take turns, a word each."""
        onward = self.new_label()
        if len(self.ir.steps) == 1:
            self.jump(Op.WAIT, valid_of(port))
        else:
            self.emit(Op.LOAD, Operand(Space.PORT, valid_of(port)))
            self.jump(Op.IF_ZERO, onward)
        self.call(step, [])
        self.jump(Op.WAIT, done_of(port))
        self.code.append(onward)

    def _set_up_state(self) -> None:
        """A reset does not clear block RAM, so the program does."""
        lengths = state_lengths(self.ir)
        if not lengths:
            return
        self.emit(Op.LOAD, number(sum(lengths.values())))
        self.code.append("clear")
        left = self.keep()
        self.emit(Op.LOAD, number(0))
        self.emit(Op.STORE, Operand(Space.STATE, ALL_STATE, -1, left))
        self.emit(Op.LOAD, left)
        self.emit(Op.SUBTRACT, number(1))
        self.jump(Op.IF_NOT_ZERO, "clear")
        for name, value in self.ir.scalars.items():
            if value:
                self.emit(Op.LOAD, number(value))
                self.emit(Op.STORE, Operand(Space.STATE, name))

    def _return_to_caller(self, value: ast.expr | None) -> None:
        if value:
            self.load(value)
        self.emit(Op.RETURN, self.local("return"))

    def _body(self, name: str, on_return: Callable[[ast.expr | None], None]) -> None:
        outer = self.function, self.spare_count, self._return, self.line
        self.function, self._return, self.line = name, on_return, Line(name, 1)
        self._statements(self.ir.functions[name].body)
        on_return(None)
        self.function, self.spare_count, self._return, self.line = outer

    def _pass_arguments(self, name: str, arguments: list[ast.expr]) -> None:
        # A call among the arguments may use the very words that they go to.
        made_first = {
            place: self.operand(argument)
            for place, argument in enumerate(arguments)
            if place and _has_call(self.ir, argument)
        }
        parameters = self.ir.functions[name].args.args
        for place, (parameter, argument) in enumerate(zip(parameters, arguments, strict=True)):
            self.in_place.pop((name, parameter.arg), None)
            if name not in self._routines and can_read_in_place(
                self.ir, name, parameter.arg, argument
            ):
                self.in_place[name, parameter.arg] = self.operand(argument)
                continue
            if place in made_first:
                self.emit(Op.LOAD, made_first[place])
            else:
                self.load(argument)
            self.emit(Op.STORE, self.local(parameter.arg, name))

    def call(self, name: str, arguments: list[ast.expr]) -> None:
        if name == "send":
            self.jump(Op.WAIT, ast.literal_eval(arguments[0]))
            return
        self._pass_arguments(name, arguments)
        if name in self._routines:
            self.jump(Op.CALL, name)
            return
        done = self.new_label()

        def leave(value: ast.expr | None) -> None:
            if value:
                self.load(value)
            self.jump(Op.JUMP, done)

        self._body(name, leave)
        self.code.append(done)

    def branch_on_call(self, node: ast.Call, when: bool, label: str) -> None:
        name = ast.unparse(node.func)
        if name in self._routines:
            self.call(name, node.args)
            self.jump(Op.IF_NOT_ZERO if when else Op.IF_ZERO, label)
            return
        past = self.new_label()

        def leave(value: ast.expr | None) -> None:
            self.branch(value or ast.Constant(0), when, label)
            self.jump(Op.JUMP, past)

        self._pass_arguments(name, node.args)
        self._body(name, leave)
        self.code.append(past)

    def _statements(self, statements: list[ast.stmt]) -> None:
        outer = self.line
        for statement in statements:
            self.spare_count = 0
            self.line = Line(self.function, getattr(statement, "lineno", outer.number))
            self._statement(statement)
        self.line = outer

    def _statement(self, node: ast.stmt) -> None:
        match node:
            case ast.Assign(targets, value):
                self._assign(targets, value)
            case ast.AugAssign(target, operator, value):
                self._statement(ast.Assign([target], ast.BinOp(target, operator, value)))
            case ast.Expr(ast.Call() as call):
                self.load(call)
            case ast.If(test, body, orelse):
                otherwise, done = self.new_label(), self.new_label()
                self.branch(test, False, otherwise)
                self._statements(body)
                self.jump(Op.JUMP, done)
                self.code.append(otherwise)
                self._statements(orelse)
                self.code.append(done)
            case ast.While(test, body, []):
                self._loop(test, body, [])
            case ast.For(ast.Name() as counter, ast.Call(ast.Name("range"), limits), body, []):
                self._count(counter, limits, body)
            case ast.Continue():
                self.jump(Op.JUMP, self._loops[-1][0])
            case ast.Break():
                self.jump(Op.JUMP, self._loops[-1][1])
            case ast.Return(value):
                self._return(value)
            case ast.Pass():
                pass
            case _:
                self.refuse(node)

    def _assign(self, targets: list[ast.expr], value: ast.expr) -> None:
        # An index is worked out ahead of the value, unless a call or a store could change it.
        must_wait = targets if _has_call(self.ir, value) else targets[1:]
        if all(self.plain(target) for target in must_wait):
            places = [self.operand(target) for target in targets]
            self.load(value)
            for place in places:
                self.emit(Op.STORE, place)
            return
        self.load(value)
        kept = self.keep()
        for target in targets:
            place = self.operand(target)
            self.emit(Op.LOAD, kept)
            self.emit(Op.STORE, place)

    def _count(self, counter: ast.Name, limits: list[ast.expr], body: list[ast.stmt]) -> None:
        start, stop = limits[:2] if len(limits) > 1 else (ast.Constant(0), limits[0])
        stride = limits[2] if len(limits) > 2 else ast.Constant(1)
        if not isinstance(stride, ast.Constant) or ast.literal_eval(stride) < 1:
            self.refuse(ast.Call(ast.Name("range"), limits, []))
        depth = len(self._loops)
        if not isinstance(stop, ast.Constant):
            fixed_stop = ast.Name(f"{depth}:stop")
            self._statement(ast.Assign([fixed_stop], stop))
            stop = fixed_stop
        if not _only_counts(self.ir.functions[self.function], counter.id):
            hidden = ast.Name(f"{depth}:turn")
            counter, body = hidden, [ast.Assign([counter], hidden), *body]
        self._statement(ast.Assign([counter], start))
        advance = ast.AugAssign(counter, ast.Add(), stride)
        self._loop(ast.Compare(counter, [ast.Lt()], [stop]), body, [advance])

    def _loop(self, test: ast.expr, body: list[ast.stmt], advance: list[ast.stmt]) -> None:
        """The test stands at the end, so that a turn takes one jump."""
        top, onward, check, done = (self.new_label() for _ in range(4))
        self.jump(Op.JUMP, check)
        self.code.append(top)
        self._loops.append((onward, done))
        self._statements(body)
        self._loops.pop()
        self.code.append(onward)
        self._statements(advance)
        self.code.append(check)
        self.branch(test, True, top)
        self.code.append(done)


@functools.lru_cache
def _only_counts(function: ast.FunctionDef, name: str) -> bool:
    """Whether ``name`` is only read, and only inside the loops that it counts.

    Then it can be the counter itself, though that ends one stride further on than in Python.
    """

    def uses(*trees: ast.AST) -> list[ast.Name]:
        nodes = (node for tree in trees for node in ast.walk(tree))
        return [node for node in nodes if isinstance(node, ast.Name) and node.id == name]

    loops = [node for node in ast.walk(function) if isinstance(node, ast.For) and uses(node.target)]
    inside = [use for loop in loops for use in uses(*loop.body)]
    is_only_read = all(isinstance(use.ctx, ast.Load) for use in inside)
    return is_only_read and len(uses(function)) == len(inside) + len(loops)


def _has_call(ir: ProgramIR, node: ast.expr) -> bool:
    return any(isinstance(n, ast.Name) and n.id in ir.functions for n in ast.walk(node))
