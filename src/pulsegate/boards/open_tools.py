"""Builds a bitstream for iCE40 or ECP5 with Yosys and nextpnr."""

import json
from pathlib import Path
from typing import Any

from pulsegate.boards.board import Board
from pulsegate.boards.layout import Layout
from pulsegate.boards.outcome import Outcome, Timing, Use, check_fit
from pulsegate.boards.top import platform_for
from pulsegate.errors import ToolError
from pulsegate.toolchain.memories import check_memories
from pulsegate.toolchain.synthesis import NETLIST, read_netlist, synthesize
from pulsegate.toolchain.tools import run_yowasp

_CELLS = {
    "ICESTORM_LC": "logic cells",
    "ICESTORM_RAM": "block RAMs",
    "ICESTORM_SPRAM": "large RAMs",
    "ICESTORM_DSP": "DSP blocks",
    "TRELLIS_COMB": "LUT4",
    "TRELLIS_FF": "flip-flops",
    "DP16KD": "block RAMs",
    "MULT18X18D": "DSP blocks",
}
_SEEDS = (1, 2, 3)
_BITSTREAMS = {"ice40": "top.bin", "ecp5": "top.bit"}


def build_bitstream(layout: Layout, folder: Path) -> Outcome:
    board = layout.board
    bitstream = folder / _BITSTREAMS[board.family]
    # A build that fails must not leave an older one's bitstream beside its own sources.
    bitstream.unlink(missing_ok=True)
    is_ice40 = board.family == "ice40"
    plan = platform_for(board, layout.wires).prepare(layout.top(), emit_src=False)
    constraints = "top.pcf" if is_ice40 else "top.lpf"
    for name in ("top.il", constraints):
        (folder / name).write_text(plan.files[name], "utf-8")
    synthesize(board.family, "top.il", folder)
    memories = check_memories(plan.files["top.il"], read_netlist(folder))

    options = [*_device_options(board), "--json", NETLIST, "--report", "report.json"]
    options += ["--pcf" if is_ice40 else "--lpf", constraints, "--timing-allow-fail"]
    check_fit(board.title, _size(_run_nextpnr(board, [*options, "--pack-only"], folder)))
    options += ["--asc" if is_ice40 else "--textcfg", "top.routed", "--log", "nextpnr.log"]
    for seed in _SEEDS:
        report = _run_nextpnr(board, [*options, "--seed", str(seed)], folder)
        clocks = _clocks(report)
        if all(top_mhz and top_mhz >= runs_mhz for runs_mhz, top_mhz in clocks.values()):
            break
    else:
        raise ToolError(
            f"the design missed its timing: see {folder / 'nextpnr.log'}, and report it"
        )
    if is_ice40:
        run_yowasp("icepack", ["top.routed", bitstream.name], folder)
    else:
        run_yowasp("ecppack", ["--compress", "top.routed", bitstream.name], folder)
    return Outcome(_size(report), clocks, bitstream, memories)


def _device_options(board: Board) -> list[str]:
    if board.family == "ice40":
        device = board.device.lower().removeprefix("ice40")
        return [f"--{device}", "--package", board.package.lower()]
    size = board.device.rpartition("-")[2].lower().replace("f", "k")
    return [f"--{size}", "--package", f"CABGA{board.package[2:]}", "--speed", board.speed]


def _run_nextpnr(board: Board, options: list[str], folder: Path) -> Any:
    run_yowasp(f"nextpnr_{board.family}", options, folder)
    return json.loads((folder / "report.json").read_text("utf-8"))


def _size(report: Any) -> dict[str, Use]:
    cells = report["utilization"]
    return {
        name: Use(cells[cell]["used"], cells[cell]["available"])
        for cell, name in _CELLS.items()
        if cell in cells
    }


def _clocks(report: Any) -> dict[str, Timing]:
    return {
        "pixel" if "pixel" in net else "system": Timing(
            round(clock["constraint"], 2), round(clock["achieved"], 2)
        )
        for net, clock in report["fmax"].items()
    }
