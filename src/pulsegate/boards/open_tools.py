"""Builds a bitstream with Yosys and nextpnr."""

import json
from pathlib import Path
from typing import Any

from pulsegate.boards.families import OpenTools
from pulsegate.boards.layout import Layout
from pulsegate.boards.outcome import Outcome, Timing, Use, check_fit
from pulsegate.boards.top import platform_for
from pulsegate.design.devices.flash import with_program
from pulsegate.errors import ToolError
from pulsegate.toolchain.memories import check_memories
from pulsegate.toolchain.synthesis import NETLIST, read_netlist, synthesize
from pulsegate.toolchain.tools import run_yowasp

_SEEDS = (1, 2, 3)


def build_bitstream(layout: Layout, tools: OpenTools, folder: Path) -> Outcome:
    board = layout.board
    bitstream = folder / tools.bitstream
    # A build that fails must not leave an older one's bitstream beside its own sources.
    bitstream.unlink(missing_ok=True)
    plan = platform_for(board, layout.wires).prepare(layout.top(), emit_src=False)
    constraints = f"top.{tools.constraints}"
    for name in ("top.il", constraints):
        (folder / name).write_text(plan.files[name], "utf-8")
    synthesize(board.family, "top.il", folder)
    memories = check_memories(plan.files["top.il"], read_netlist(folder))

    options = [*tools.device_options(board), "--json", NETLIST, "--report", "report.json"]
    options += [f"--{tools.constraints}", constraints, "--timing-allow-fail"]
    check_fit(board.title, _size(tools, _run_nextpnr(tools, [*options, "--pack-only"], folder)))
    options += [tools.routed_flag, "top.routed", "--log", "nextpnr.log"]
    for seed in _SEEDS:
        report = _run_nextpnr(tools, [*options, "--seed", str(seed)], folder)
        clocks = _clocks(report)
        if all(top_mhz and top_mhz >= runs_mhz for runs_mhz, top_mhz in clocks.values()):
            break
    else:
        raise ToolError(
            f"the design missed its timing: see {folder / 'nextpnr.log'}, and report it"
        )
    packer, *packing = tools.packer
    run_yowasp(packer, [*packing, "top.routed", bitstream.name], folder)
    if layout.plan.loads_program:
        bitstream.write_bytes(with_program(bitstream.read_bytes(), layout.plan.instructions))
    return Outcome(_size(tools, report), clocks, bitstream, memories)


def _run_nextpnr(tools: OpenTools, options: list[str], folder: Path) -> Any:
    run_yowasp(tools.router, options, folder)
    return json.loads((folder / "report.json").read_text("utf-8"))


def _size(tools: OpenTools, report: Any) -> dict[str, Use]:
    cells = report["utilization"]
    return {
        name: Use(cells[cell]["used"], cells[cell]["available"])
        for cell, name in tools.cells.items()
        if cell in cells
    }


def _clocks(report: Any) -> dict[str, Timing]:
    return {
        "pixel" if "pixel" in net else "system": Timing(
            round(clock["constraint"], 2), round(clock["achieved"], 2)
        )
        for net, clock in report["fmax"].items()
    }
