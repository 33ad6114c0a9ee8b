"""One entry a chip family. ``toolchain/synthesis.py`` has its Yosys script under the same name."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

from amaranth import Module
from amaranth.build import Platform
from amaranth.vendor import LatticePlatform, SiliconBluePlatform, XilinxPlatform

from pulsegate.boards import plls
from pulsegate.boards.board import Board
from pulsegate.errors import InputError

Pull = Literal["up", "down", None]


class OpenTools(NamedTuple):
    """How nextpnr and the packer are run.

    ``constraints`` is the suffix of the pin file and nextpnr's flag for it, and ``routed_flag`` is
    its flag for what the packer reads. ``cells`` has our word for each cell that it reports.
    """

    router: str
    device_options: Callable[[Board], list[str]]
    constraints: str
    routed_flag: str
    packer: tuple[str, ...]
    bitstream: str
    cells: Mapping[str, str]


@dataclass(frozen=True, kw_only=True)
class ChipFamily:
    """All that a build does differently from family to family.

    Attributes
    ----------
    platform, levels, pulls
        Amaranth's platform, and a pin's attributes for 3.3 V logic and for each pull resistor.
    open_tools
        ``None`` where Vivado makes the bitstream.
    system_clock_hz, add_all_clocks
        For a family whose system clock comes from a PLL.
    add_pixel_pll
        For one whose system runs from the board's clock.
    large_ram_style
        The ``ram_style`` of a RAM that is larger than a block RAM, if the board's device has one.
    loads_through_flash
        Whether openFPGALoader writes the flash even when it is only asked to load the FPGA.
    """

    platform: type[Platform]
    levels: Mapping[str, Any]
    pulls: Mapping[Pull, Mapping[str, Any]]
    open_tools: OpenTools | None
    system_clock_hz: Callable[[Board], int] = lambda board: board.clock_hz
    add_all_clocks: Callable[[Module, Platform, Board, int | None], None] | None = None
    add_pixel_pll: Callable[[Module, Platform, Board, int], None] | None = None
    large_ram_style: Callable[[Board], str | None] = lambda _: None
    has_room_for_eeg: bool = True
    has_room_for_two_monitors: bool = True
    loads_through_flash: bool = False


def _ice40_device(board: Board) -> list[str]:
    return [f"--{board.device.lower().removeprefix('ice40')}", "--package", board.package.lower()]


def _ecp5_device(board: Board) -> list[str]:
    size = board.device.rpartition("-")[2].lower().replace("f", "k")
    return [f"--{size}", "--package", f"CABGA{board.package[2:]}", "--speed", board.speed]


FAMILIES = {
    "ice40": ChipFamily(
        platform=SiliconBluePlatform,
        levels={"IO_STANDARD": "SB_LVCMOS"},
        pulls={"up": {"PULLUP": 1}},
        open_tools=OpenTools(
            router="nextpnr_ice40",
            device_options=_ice40_device,
            constraints="pcf",
            routed_flag="--asc",
            packer=("icepack",),
            bitstream="top.bin",
            cells={
                "ICESTORM_LC": "logic cells",
                "ICESTORM_RAM": "block RAMs",
                "ICESTORM_SPRAM": "large RAMs",
                "ICESTORM_DSP": "DSP blocks",
            },
        ),
        large_ram_style=lambda board: "huge" if board.device.startswith("iCE40UP") else None,
        has_room_for_eeg=False,
        has_room_for_two_monitors=False,
        loads_through_flash=True,
    ),
    "ecp5": ChipFamily(
        platform=LatticePlatform,
        levels={"IO_TYPE": "LVCMOS33", "PULLMODE": "NONE"},
        pulls={"up": {"PULLMODE": "UP"}, "down": {"PULLMODE": "DOWN"}},
        open_tools=OpenTools(
            router="nextpnr_ecp5",
            device_options=_ecp5_device,
            constraints="lpf",
            routed_flag="--textcfg",
            packer=("ecppack", "--compress"),
            bitstream="top.bit",
            cells={
                "TRELLIS_COMB": "LUT4",
                "TRELLIS_FF": "flip-flops",
                "DP16KD": "block RAMs",
                "MULT18X18D": "DSP blocks",
            },
        ),
        add_pixel_pll=plls.add_ecp5_pixel_pll,
    ),
    "xc7": ChipFamily(
        platform=XilinxPlatform,
        levels={"IOSTANDARD": "LVCMOS33"},
        pulls={"up": {"PULLUP": "TRUE"}, "down": {"PULLDOWN": "TRUE"}},
        open_tools=None,
        system_clock_hz=plls.xc7_system_clock_hz,
        add_all_clocks=plls.add_xc7_clocks,
    ),
}


def family_of(board: Board) -> ChipFamily:
    if board.family not in FAMILIES:
        raise InputError(
            f"the {board.title}'s chip family {board.family!r} is not known: "
            f"use one of {', '.join(FAMILIES)}"
        )
    return FAMILIES[board.family]
