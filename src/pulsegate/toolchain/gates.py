"""Turns a family's netlist into look-up tables and flip-flops, by the models of its cells.

The models are Yosys's own, but for those in ``cells/``, which Yosys lacks or cannot synthesize.
"""

import json
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from graphlib import TopologicalSorter
from importlib import resources
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from pulsegate.errors import ToolError
from pulsegate.toolchain.ram_cells import Bits, bits_of, contents
from pulsegate.toolchain.synthesis import FLOWS
from pulsegate.toolchain.tools import run_yosys, scratch_folder

# As in Yosys's JSON: a number, or one of the constants.
Net = int | str

_CONSTANTS = {"0": "0", "1": "1", "x": "0", "z": "0"}
# Hard blocks that a testbench stands in for. Their pins become ports, such as `XADC.DO`.
_EXPOSED = ("XADC",)
_STOOD_IN_FOR = (*_EXPOSED, "EHXPLLL", "PLLE2_BASE")
_NINE_BIT_RAMS = ("DP16KD", "RAMB")
_CONTENTS = re.compile(r"INIT(VAL|P)?_\w\w")
_LOWERING = (
    "proc -norom; flatten -wb -noscopeinfo; opt_expr -mux_undef; opt_clean -purge; "
    "memory_collect; async2sync; setundef -zero -undriven; techmap; opt_expr; opt_clean; "
    "dffunmap; zinit -all; abc -lut 6 -script +strash;if; opt_clean -purge; blackbox =A:whitebox"
)


class LookUp(NamedTuple):
    """``net`` is the bit of a table that ``inputs`` number: a gate, or a memory's read port."""

    net: Net
    table: int
    inputs: tuple[Net, ...]


class Write(NamedTuple):
    """One bit of a memory's write port. ``inputs`` are the enable, the data and the address."""

    table: int
    inputs: tuple[Net, ...]


@dataclass
class Gates:
    """A circuit with one clock. Each look-up comes after those that it reads.

    ``flip_flops`` maps each output, which starts at 0, to its input. A pin that can float is an
    input, an output, and an output named ``pin.oe`` that is 1 while the chip drives it.
    """

    inputs: dict[str, list[Net]] = field(default_factory=dict)
    outputs: dict[str, list[Net]] = field(default_factory=dict)
    tables: list[Bits] = field(default_factory=list)
    look_ups: list[LookUp] = field(default_factory=list)
    flip_flops: dict[Net, Net] = field(default_factory=dict)
    writes: list[Write] = field(default_factory=list)


def lower(
    family: str, netlists: Mapping[str, Any], clock: str, wrapper: str = "", top: str = "top"
) -> Gates:
    """``netlists`` holds modules by name, and ``wrapper`` is any Verilog around them.

    ``clock`` names a port of ``top``. Registers behind the second output of a PLL stand still.
    """
    files = (resources.files(__package__) / "cells" / f"{name}.v" for name in ("common", family))
    models = "".join(file.read_text("utf-8") for file in files)
    modules = {name: _for_the_models(netlist) for name, netlist in netlists.items()}
    with scratch_folder() as folder:
        (folder / "cells.json").write_text(json.dumps({"modules": modules}), "utf-8")
        (folder / "models.v").write_text(models, "utf-8")
        (folder / "wrapper.v").write_text(wrapper, "utf-8")
        _run_lowering(family, top, folder)
        module = json.loads((folder / "gates.json").read_text("utf-8"))["modules"][top]
    return _Reader(module, clock).gates


def _for_the_models(netlist: Any) -> Any:
    """The same netlist, with the parameters that the models in ``cells/`` take."""
    cells = {}
    for name, cell in netlist["cells"].items():
        parameters = cell["parameters"]
        if cell["type"] in _STOOD_IN_FOR:
            parameters = {}
        elif cell["type"].startswith(_NINE_BIT_RAMS):
            bits = contents(cell["type"], parameters)[-1].ravel()
            parameters = {k: v for k, v in parameters.items() if not _CONTENTS.fullmatch(k)}
            parameters["CONTENTS"] = (bits[::-1] + ord("0")).tobytes().decode()
        cells[name] = cell | {"parameters": parameters}
    return netlist | {"cells": cells}


def _run_lowering(family: str, top: str, folder: Path) -> None:
    run_yosys(
        "read_json cells.json; setundef -zero -params; read_verilog wrapper.v; "
        f"read_verilog -defer {FLOWS[family].cell_models}; "
        f"read_verilog -defer -icells -overwrite models.v; hierarchy -check -top {top}; "
        f"{_LOWERING}; write_json gates.json",
        folder,
    )


class _Reader:
    """Gathers the cells of a lowered module."""

    def __init__(self, module: Any, clock: str) -> None:
        self.gates = gates = Gates()
        self._look_ups: dict[Net, LookUp] = {}
        self._truth_tables: dict[str, int] = {}
        self._floating: dict[Net, dict[str, list[Net]]] = {}
        (self._clock,) = module["ports"][clock]["bits"]
        for level in "01":
            self._add_gate(level, level, [])
        for cell in module["cells"].values():
            self._add_cell(cell)
        driven = {*self._look_ups, *gates.flip_flops}
        for name, port in module["ports"].items():
            nets = _nets(port["bits"])
            if pad := self._floating.get(nets[0]):
                gates.outputs |= {name: pad["A"], f"{name}.oe": pad["E"]}
            is_input = port["direction"] != "output" and nets[0] not in driven
            if is_input or pad:
                gates.inputs[name] = nets
            else:
                gates.outputs[name] = nets
        graph = {net: each.inputs for net, each in self._look_ups.items()}
        order = TopologicalSorter(graph).static_order()
        gates.look_ups = [self._look_ups[net] for net in order if net in graph]

    def _add_cell(self, cell: Any) -> None:
        kind, parameters = cell["type"], cell["parameters"]
        pins = {name: _nets(bits) for name, bits in cell["connections"].items()}
        if kind == "$lut":
            self._add_gate(pins["Y"][0], parameters["LUT"], pins["A"])
        # `$_FF_` is what is left of a register with a standing clock and an asynchronous reset.
        elif kind == "$_FF_" or (kind == "$_DFF_P_" and self._is_clocked(pins["C"][0])):
            self.gates.flip_flops[pins["Q"][0]] = pins["D"][0]
        elif kind.startswith("$_DFF_") and pins["C"][0] in _CONSTANTS:
            self._add_gate(pins["Q"][0], "0", [])
        elif kind == "floating_pad":
            self._floating[pins["Y"][0]] = pins
        elif kind == "$mem_v2":
            self._add_memory(parameters, pins)
        elif kind in _EXPOSED:
            for name, nets in pins.items():
                is_read = cell["port_directions"][name] == "input"
                (self.gates.outputs if is_read else self.gates.inputs)[f"{kind}.{name}"] = nets
        else:
            raise ToolError(f"the netlist has a {kind} that cannot be simulated: please report it")

    def _is_clocked(self, net: Net) -> bool:
        if net != self._clock and net not in _CONSTANTS:
            raise ToolError("the netlist has a second clock, which cannot be simulated")
        return bool(net == self._clock)

    def _add_gate(self, net: Net, truth_table: str, inputs: Sequence[Net]) -> None:
        if truth_table not in self._truth_tables:
            self._truth_tables[truth_table] = len(self.gates.tables)
            self.gates.tables.append(bits_of(truth_table.zfill(1 << len(inputs))))
        self._look_ups[net] = LookUp(net, self._truth_tables[truth_table], tuple(inputs))

    def _add_memory(self, parameters: Mapping[str, str], pins: Mapping[str, list[Net]]) -> None:
        """Each bit of the word is a table. The models' read ports have no clock of their own."""
        width, address_bits = (int(parameters[name], 2) for name in ("WIDTH", "ABITS"))
        words = bits_of(parameters["INIT"]).reshape(-1, width)
        used_bits = (len(words) - 1).bit_length()
        first = len(self.gates.tables)
        self.gates.tables += list(np.pad(words, ((0, (1 << used_bits) - len(words)), (0, 0))).T)
        for place, net in enumerate(pins["RD_DATA"]):
            port, bit = divmod(place, width)
            address = pins["RD_ADDR"][port * address_bits :][:address_bits][:used_bits]
            self._look_ups[net] = LookUp(net, first + bit, tuple(address))
        for place, (enable, data) in enumerate(zip(pins["WR_EN"], pins["WR_DATA"], strict=True)):
            port, bit = divmod(place, width)
            if enable != "0" and self._is_clocked(pins["WR_CLK"][port]):
                address = pins["WR_ADDR"][port * address_bits :][:address_bits][:used_bits]
                self.gates.writes.append(Write(first + bit, (enable, data, *address)))


def _nets(bits: Sequence[Net]) -> list[Net]:
    return [_CONSTANTS[bit] if isinstance(bit, str) else bit for bit in bits]
