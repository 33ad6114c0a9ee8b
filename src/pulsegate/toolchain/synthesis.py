"""The Yosys script of each chip family, for builds, benchmarks and tests alike."""

import json
from pathlib import Path
from typing import Any, NamedTuple

from pulsegate.toolchain.tools import run_yosys

NETLIST = "top.json"


class SynthesisFlow(NamedTuple):
    """``cell_models`` is Yosys's library of the family's cells, as ``read_verilog`` takes it."""

    script: str
    cell_models: str


FLOWS = {
    "ice40": SynthesisFlow(
        # A large RAM cannot be initialised, and Amaranth cannot leave a memory undefined.
        "proc; memory_collect; setparam -set INIT 1'bx a:ram_style=huge; synth_ice40 -dsp -spram",
        "+/ice40/cells_sim.v",
    ),
    "ecp5": SynthesisFlow("synth_ecp5", "+/ecp5/cells_sim.v"),
    "xc7": SynthesisFlow(
        "synth_xilinx -family xc7 -flatten -noiopad -noclkbuf", "+/xilinx/cells_sim.v"
    ),
}


def synthesize(family: str, source: str, folder: Path, top: str = "top") -> None:
    """Map ``source``, an RTLIL or Verilog file in ``folder``, to the family's cells in NETLIST."""
    read = "read_rtlil" if source.endswith(".il") else "read_verilog"
    run_yosys(f"{read} {source}; {FLOWS[family].script} -top {top}; write_json {NETLIST}", folder)


def read_netlist(folder: Path, top: str = "top") -> dict[str, Any]:
    """The ``ports``, ``cells`` and ``netnames`` of the flat module that ``synthesize`` left."""
    module: dict[str, Any] = json.loads((folder / NETLIST).read_text("utf-8"))["modules"][top]
    return module
