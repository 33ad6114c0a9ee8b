"""Writes a Vivado project for a 7-series board, and builds it if Vivado is there."""

import shutil
from collections import Counter
from pathlib import Path
from typing import Any

from pulsegate.boards.clocks import system_clock_hz
from pulsegate.boards.layout import Layout
from pulsegate.boards.outcome import Outcome, Timing, Use, check_fit
from pulsegate.boards.top import platform_for
from pulsegate.design.devices.video import MODES
from pulsegate.errors import ToolError
from pulsegate.toolchain.memories import check_memories
from pulsegate.toolchain.synthesis import read_netlist, synthesize
from pulsegate.toolchain.tools import run_tool
from pulsegate.toolchain.verilog import with_an_initial_for_each_word, write_verilog, xc7_size

VIVADO_ARGUMENTS = ("-mode", "batch", "-source")

_RESOURCES = ("LUT6", "flip-flops", "block RAMs", "DSP blocks")
_ROOM = {
    "xc7a35t": (20_800, 41_600, 50, 90),
    "xc7a50t": (32_600, 65_200, 75, 120),
    "xc7a100t": (63_400, 126_800, 135, 240),
    "xc7z010": (17_600, 35_200, 60, 80),
}

_XDC = r"""
    {% for port, ball, attrs in platform.iter_port_constraints_bits() -%}
        set_property -dict {PACKAGE_PIN {{ball}}
        {%- for name, value in attrs.items() %} {{name}} {{value}}{% endfor %}} [get_ports {{port}}]
    {% endfor %}
    {% for port, hz in platform.iter_port_clock_constraints() -%}
        create_clock -name clock -period {{1e9 / hz}} [get_ports {{port.name}}]
    {% endfor %}
    set_property CFGBVS VCCO [current_design]
    set_property CONFIG_VOLTAGE 3.3 [current_design]
"""
_TCL = r"""
    # Builds top.bit: vivado -mode batch -source top.tcl
    cd [file dirname [file normalize [info script]]]
    set part {{platform.device}}{{platform.package}}-{{platform.speed}}
    create_project -force -part $part top vivado
    add_files top.v
    add_files -fileset constrs_1 top.xdc
    synth_design -top top
    set first_stages [get_cells -quiet -hier -filter {amaranth.vivado.false_path == "TRUE"}]
    foreach cell $first_stages { set_false_path -to $cell }
    set resets [get_cells -quiet -hier -filter {amaranth.vivado.false_path_pre == "TRUE"}]
    foreach cell $resets { set_false_path -to [get_pins -of $cell -filter {REF_PIN_NAME == PRE}] }
    set outputs [get_clocks -quiet -of_objects [get_pins -hier -filter {REF_PIN_NAME =~ CLKOUT*}]]
    if {[llength $outputs] == 2} {
        set_clock_groups -asynchronous -group [lindex $outputs 0] -group [lindex $outputs 1]
    }
    opt_design
    place_design
    route_design
    report_utilization -file utilization.rpt
    report_timing_summary -file timing.rpt
    set slack_ns [get_property SLACK [get_timing_paths -setup]]
    if {$slack_ns < 0} { error "timing is missed by $slack_ns ns" }
    set note [open slack_ns.txt w]
    puts $note $slack_ns
    close $note
    write_bitstream -force top.bit
"""


def build_project(layout: Layout, folder: Path) -> Outcome:
    board = layout.board
    bitstream = folder / "top.bit"
    bitstream.unlink(missing_ok=True)
    templates = {"top.il": "{{emit_rtlil()}}", "top.xdc": _XDC, "top.tcl": _TCL}
    platform = platform_for(board, layout.wires, file_templates=templates)
    files = platform.prepare(layout.top(), emit_src=False).files
    write_verilog(files["top.il"], folder / "top.v")
    for name in ("top.xdc", "top.tcl"):
        (folder / name).write_text(files[name] + "\n", "utf-8")
    room = dict(zip(_RESOURCES, _ROOM.get(board.device, ()), strict=False))
    netlist = _synthesize_with_yosys(folder)
    memories = check_memories(files["top.il"], netlist)
    cells = Counter(cell["type"] for cell in netlist["cells"].values())
    size = {name: Use(count, room.get(name)) for name, count in xc7_size(cells).items()}
    check_fit(board.title, size)

    clocks_mhz = {"system": system_clock_hz(board) / 1e6}
    if layout.plan.vga:
        clocks_mhz["pixel"] = MODES[layout.plan.vga].pixel_hz / 1e6
    if not (vivado := shutil.which("vivado")):
        clocks = {name: Timing(mhz, None) for name, mhz in clocks_mhz.items()}
        return Outcome(size, clocks, None, memories)
    run_tool("Vivado", [vivado, *VIVADO_ARGUMENTS, "top.tcl"], folder)
    if not bitstream.is_file():
        raise ToolError(f"Vivado made no bitstream: see {folder / 'vivado.log'}")
    slack_ns = float((folder / "slack_ns.txt").read_text("utf-8"))
    # With two clocks the least slack stands for both, so each may be faster still.
    clocks = {name: Timing(mhz, 1000 / (1000 / mhz - slack_ns)) for name, mhz in clocks_mhz.items()}
    return Outcome(size, clocks, bitstream, memories)


def _synthesize_with_yosys(folder: Path) -> dict[str, Any]:
    """The netlist of the Verilog that Vivado will read."""
    copy = folder / "for_yosys.v"
    copy.write_text(with_an_initial_for_each_word((folder / "top.v").read_text("utf-8")), "utf-8")
    synthesize("xc7", copy.name, folder)
    copy.unlink()
    return read_netlist(folder)
