"""Turns a netlist into Verilog, and tells its size."""

import math
import re
from collections.abc import Mapping
from pathlib import Path

from pulsegate.toolchain.tools import run_yosys, scratch_folder

# How many LUTs each kind of cell takes.
_XC7_LUTS = {f"LUT{inputs}": 1 for inputs in range(1, 7)} | {
    "SRL16E": 1,
    "SRLC32E": 1,
    "RAM32X1S": 1,
    "RAM64X1S": 1,
    "RAM32X1D": 2,
    "RAM64X1D": 2,
    "RAM128X1S": 2,
    "RAM128X1D": 4,
    "RAM256X1S": 4,
    "RAM32M": 4,
    "RAM64M": 4,
}
_UNWANTED_ATTRIBUTES = ("generator", "top", "src", "amaranth.hierarchy", "hdlname", "unused_bits")
# Verilator warns of a value in a declaration, and its older versions refuse a waiver for that.
_FIRST_VALUES = re.compile(r"^(  reg (?:signed )?(?:\[\S+\] )?)(\S+ ?) = (\S+);$", re.M)
# Equal first values in a row. Quartus unrolls no loop of over 5,000 turns.
_FILLS = re.compile(r"^    (\S+ ?)\[(\d+)\] = (\S+);\n(?:    \1\[\d+\] = \3;\n){15,4095}", re.M)
_MEMORY_CONTENTS = re.compile(r"^  initial begin\n((?:    \S+ ?\[\d+\] = \S+;\n)+)  end\n", re.M)


def write_verilog(netlist: str, path: Path) -> None:
    """``netlist`` is RTLIL."""
    verilog = _verilog(netlist, "proc -nomux -norom; memory_collect", "-norename")
    path.write_text(verilog, "utf-8")


def with_an_initial_for_each_word(verilog: str) -> str:
    """The same design. Yosys's time to read an ``initial`` block is the square of its length."""
    return _MEMORY_CONTENTS.sub(lambda block: block[1].replace("    ", "  initial "), verilog)


def flat_verilog(netlist: str) -> str:
    """One module, so that none of its parts can clash with another design's.

    Its logic is all continuous assignments. A SystemVerilog simulator leaves an ``always @*`` block
    unknown until one of its inputs changes.
    """
    passes = "hierarchy -auto-top; proc -norom; flatten -noscopeinfo; "
    # Not `opt_dff` or `opt -full`: they may turn a value that nothing reads yet into an X.
    passes += "opt_expr; opt_merge; opt_muxtree; opt_reduce; opt_clean -purge; memory_collect"
    verilog = _verilog(netlist, passes, "")
    verilog = _FILLS.sub(_fill_loop, verilog[verilog.index("module ") :])
    return _FIRST_VALUES.sub(r"\1\2;\n  initial \2 = \3;", verilog)


def _verilog(netlist: str, passes: str, options: str) -> str:
    unwanted = " ".join(f"-remove {name}" for name in _UNWANTED_ATTRIBUTES)
    script = f"read_rtlil core.il; {passes}; attrmap {unwanted}; attrmap -modattr {unwanted}; "
    with scratch_folder() as folder:
        (folder / "core.il").write_text(netlist, "utf-8")
        run_yosys(f"{script} write_verilog {options} core.v", folder)
        verilog = (folder / "core.v").read_text("utf-8")
    return verilog


def _fill_loop(run: re.Match[str]) -> str:
    """Yosys spells out each word of a RAM, which would take megabytes for a classifier."""
    memory, first, value = run.groups()
    end = int(first) + run[0].count("\n")
    return (
        f"    begin : fill_{run.start()}\n      integer n;\n"
        f"      for (n = {first}; n < {end}; n = n + 1) {memory}[n] = {value};\n    end\n"
    )


def xc7_size(cells: Mapping[str, int]) -> dict[str, int]:
    """From the count of each kind of cell that ``synth_xilinx`` made."""
    return {
        "LUT6": sum(luts * cells.get(cell, 0) for cell, luts in _XC7_LUTS.items()),
        "flip-flops": sum(count for cell, count in cells.items() if cell.startswith("FD")),
        "block RAMs": cells.get("RAMB36E1", 0) + math.ceil(cells.get("RAMB18E1", 0) / 2),
        "DSP blocks": cells.get("DSP48E1", 0),
    }
