"""Joins a network of programs into one, in which sending a word is a call of those that take it."""

import ast
import inspect
from collections.abc import Callable
from graphlib import CycleError, TopologicalSorter
from typing import TypeVar

from pulsegate.design.language.ir import (
    CONTROLS,
    SEPARATOR,
    ProgramIR,
    check_names,
    flat_name,
    refuse,
)
from pulsegate.design.language.lowering import lower
from pulsegate.design.language.network import Network, Runnable, as_network
from pulsegate.design.language.program import WORD_BITS
from pulsegate.design.streams.payloads import Field

_Shape = TypeVar("_Shape")


def link(*programs: Runnable, check: Callable[[ProgramIR], None] = lambda _: None) -> ProgramIR:
    """Lower a chain or a network into one IR. ``check`` sees each program alone first.

    With several programs, the names of each one's state and methods start with its own.
    """
    network = as_network(programs)
    irs = {name: lower(make()) for name, make in network.programs.items()}
    for name, ir in irs.items():
        if not name.isidentifier() or SEPARATOR in name:
            refuse(f"call a program {name!r}")
        check(ir)
    if len(irs) == 1 and not network.wires:
        return next(iter(irs.values()))
    return _Linker(network, irs).link()


def cut_to_width(value: str, field: Field) -> str:
    """The source of an expression that keeps as many bits of ``value`` as a stream would."""
    bias = 1 << (field.bits - 1) if field.signed else 0
    return f"(({value} + {bias}) & {(1 << field.bits) - 1}) - {bias}"


def _is_inner(port: str) -> bool:
    return "." in port


def _flat(port: str) -> str:
    """A word between programs lives in RAM under this name, and is read there in place."""
    return flat_name(*port.split(".")) if _is_inner(port) else port


class _Linker:
    def __init__(self, network: Network, irs: dict[str, ProgramIR]) -> None:
        self._irs, self._whole = irs, ProgramIR()
        self._sources = _all_wires(network, irs)
        self._controls: dict[str, Field] = {}
        # The input fields that some program reads, under their names in the whole.
        self._read: set[str] = set()

    def link(self) -> ProgramIR:
        whole = self._whole
        for name, ir in self._irs.items():
            self._declare(name, ir)
        for name in self._takers_first():
            self._add_functions(name, self._irs[name])
        for port in whole.inputs:
            whole.steps[port] = self._define(flat_name(port, "take"), self._steps_after(port))
        if self._controls:
            whole.inputs[CONTROLS] = tuple(self._controls.values())
        ports = [*whole.inputs, *whole.outputs, *whole.ring_buffers, *self._controls]
        for port in ports:
            if ports.count(port) > 1:
                refuse(f"have two ports named {port}")
        check_names(whole)
        return whole

    def _declare(self, name: str, ir: ProgramIR) -> None:
        whole = self._whole
        whole.scalars |= {self._variable(name, each): value for each, value in ir.scalars.items()}
        whole.arrays |= {self._variable(name, each): length for each, length in ir.arrays.items()}
        for control in ir.inputs.get(CONTROLS, ()):
            _share(self._controls, control.name, control)
        for port, shape in ir.ring_buffers.items():
            _share(whole.ring_buffers, self._sources[f"{name}.{port}"], shape)
        for port in ir.steps:
            source = self._sources[f"{name}.{port}"]
            if not _is_inner(source):
                _share(whole.inputs, source, ir.inputs[port])
                continue
            sender, output = source.split(".")
            if self._irs[sender].outputs[output] != ir.inputs[port]:
                refuse(f"wire {source} to {name}.{port}, whose fields differ")
        for port, layout in ir.outputs.items():
            if exit_name := self._exit_of(f"{name}.{port}"):
                whole.outputs[exit_name] = layout

    def _variable(self, program: str, name: str) -> str:
        """A port may bear a program's name, so its fields must not pass for the variables."""
        is_also_a_port = program in (CONTROLS, *self._sources, *self._sources.values())
        return flat_name(program, name) + "_" * is_also_a_port

    def _takers_first(self) -> list[str]:
        takers: dict[str, list[str]] = {name: [] for name in self._irs}
        for sink, source in self._sources.items():
            if _is_inner(sink) and _is_inner(source):
                takers[source.split(".")[0]].append(sink.split(".")[0])
        try:
            return list(TopologicalSorter(takers).static_order())
        except CycleError as error:
            refuse(f"feed {error.args[1][0]} with words that follow from its own")

    def _sinks_of(self, source: str) -> list[str]:
        return [sink for sink, each in self._sources.items() if each == source]

    def _exit_of(self, source: str) -> str | None:
        exits = [sink for sink in self._sinks_of(source) if not _is_inner(sink)]
        if len(exits) > 1:
            refuse(f"send {source} on two outputs")
        return next(iter(exits), None)

    def _steps_after(self, source: str) -> list[str]:
        takers = (sink.split(".") for sink in self._sinks_of(source) if _is_inner(sink))
        return [f"{flat_name(name, self._irs[name].steps[port])}()" for name, port in takers]

    def _define(self, name: str, lines: list[str]) -> str:
        function = ast.parse(f"def {name}(): {'; '.join(lines) or 'pass'}").body[0]
        assert isinstance(function, ast.FunctionDef)
        self._add(function)
        return name

    def _add(self, function: ast.FunctionDef) -> None:
        if self._whole.functions.setdefault(function.name, function) is not function:
            refuse(f"tell apart two functions named {function.name}")

    def _add_functions(self, name: str, ir: ProgramIR) -> None:
        """``ir`` is used up."""
        renamer = _Renamer(self._read)
        renamer.places = {each: [self._variable(name, each)] for each in (*ir.scalars, *ir.arrays)}
        renamer.places |= {each: [self._sources[f"{name}.{each}"]] for each in ir.ring_buffers}
        for port in ir.steps:
            word = _flat(self._sources[f"{name}.{port}"])
            fields = (field.name for field in ir.inputs[port])
            renamer.places |= {flat_name(port, each): [flat_name(word, each)] for each in fields}
        for port, layout in ir.outputs.items():
            self._add_output(renamer, name, port, layout)
        for each, code in ir.origins.items():
            # A plain function depends only on its arguments, so all programs share one copy.
            is_shared = not inspect.ismethod(code) and self._whole.origins.get(each, code) is code
            renamer.callees[each] = each if is_shared else flat_name(name, each)
        for each, function in ir.functions.items():
            function.name = renamer.callees[each]
            if function.name not in self._whole.origins:
                renamer.rename(function)
                self._add(function)
                self._whole.origins[function.name] = ir.origins[each]

    def _add_output(
        self, renamer: "_Renamer", name: str, port: str, layout: tuple[Field, ...]
    ) -> None:
        """Of a word that also leaves the sequencer, RAM holds only the fields that are read."""
        source = f"{name}.{port}"
        exit_name, lines = self._exit_of(source), []
        for field in layout:
            in_ram = flat_name(_flat(source), field.name)
            places = [flat_name(exit_name, field.name)] if exit_name else []
            if in_ram in self._read or not exit_name:
                self._whole.scalars[in_ram] = 0
                places.append(in_ram)
            if in_ram in self._read and field.bits < WORD_BITS:
                lines.append(f"self.{in_ram} = {cut_to_width(f'self.{in_ram}', field)}")
            renamer.places[flat_name(port, field.name)] = places
        lines += [f"send({exit_name!r})"] if exit_name else []
        if steps := self._steps_after(source):
            sender = self._define(flat_name(name, f"pass_on_{port}"), lines + steps)
            renamer.sends[port] = (sender, [])
        else:
            renamer.sends[port] = ("send", [ast.Constant(exit_name)])


def _share(ports: dict[str, _Shape], name: str, shape: _Shape) -> None:
    if ports.setdefault(name, shape) != shape:
        refuse(f"share the port {name} between programs that declare it differently")


def _all_wires(network: Network, irs: dict[str, ProgramIR]) -> dict[str, str]:
    """The source of every sink, with each port that no wire names under its own name."""
    inputs = [f"{name}.{port}" for name, ir in irs.items() for port in ir.steps]
    buffers = [f"{name}.{port}" for name, ir in irs.items() for port in ir.ring_buffers]
    outputs = [f"{name}.{port}" for name, ir in irs.items() for port in ir.outputs]
    sources = dict(network.wires)
    for sink, source in sources.items():
        is_known = source in outputs if _is_inner(source) else sink in inputs + buffers
        if not is_known or (_is_inner(sink) and _is_inner(source) and sink not in inputs):
            refuse(f"wire {source} to {sink}: no such output or input")
    for sink in inputs + buffers:
        sources.setdefault(sink, sink.split(".")[1])
    for source in outputs:
        own_name = source.split(".")[1]
        if source not in sources.values() and sources.setdefault(own_name, source) != source:
            refuse(f"have two ports named {own_name}")
    return sources


class _Renamer:
    """Gives one program's names their names in the whole, and notes what it reads in ``read``."""

    def __init__(self, read: set[str]) -> None:
        self._read = read
        # A field of an output can have two places: on the port, and in RAM.
        self.places: dict[str, list[str]] = {}
        self.callees: dict[str, str] = {}
        self.sends: dict[str, tuple[str, list[ast.expr]]] = {}

    def rename(self, function: ast.FunctionDef) -> None:
        for node in list(ast.walk(function)):
            match node:
                case ast.Assign(targets):
                    node.targets = [*targets, *self._second_places(targets)]
                case ast.Attribute(_, name, context) if name in self.places:
                    node.attr = self.places[name][0]
                    if isinstance(context, ast.Load):
                        self._read.add(node.attr)
                case ast.Call(ast.Name("send"), [ast.Constant(str(port))]) if port in self.sends:
                    node.func, node.args = ast.Name(self.sends[port][0]), self.sends[port][1]
                case ast.Call(ast.Name(name)) if name in self.callees:
                    node.func = ast.Name(self.callees[name])

    def _second_places(self, targets: list[ast.expr]) -> list[ast.expr]:
        names = (each.attr for each in targets if isinstance(each, ast.Attribute))
        places = (place for name in names for place in self.places.get(name, [])[1:])
        return [ast.Attribute(ast.Name("self"), place, ast.Store()) for place in places]
