"""Builds a layout with the tools of its board's family."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from pulsegate.boards.families import family_of
from pulsegate.boards.flash import can_load
from pulsegate.boards.layout import Layout, lay_out
from pulsegate.boards.open_tools import build_bitstream
from pulsegate.boards.options import ProgramStore
from pulsegate.boards.outcome import NoRoomError, Outcome
from pulsegate.boards.vivado import build_project
from pulsegate.errors import InputError

_BLOCK_RAMS = "block RAMs"
# All 30 block RAMs of a UP5K. A longer program need not be tried as a ROM.
_LONGEST_ROM = 30 * 256


def make_folder(folder: Path) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
        (folder / "wiring.txt").touch()
    except OSError as error:
        raise InputError(
            f"cannot write to {folder}: {error.strerror}; choose another --out"
        ) from None


def build(layout: Layout, folder: Path) -> Outcome:
    tools = family_of(layout.board).open_tools
    return build_bitstream(layout, tools, folder) if tools else build_project(layout, folder)


def build_to_fit(
    layout: Layout, folder: Path, tell: Callable[[str], object] = lambda _: None
) -> tuple[Layout, Outcome]:
    """Build with the program in ROM; if block RAM runs short, again with it in the flash.

    Returns the layout that was built. Options that say where the program goes are kept to.
    """
    if layout.options.program_in or not can_load(layout.board):
        return layout, build(layout, folder)
    if len(layout.plan.instructions) <= _LONGEST_ROM:
        try:
            return layout, build(layout, folder)
        except NoRoomError as error:
            if list(error.short_of) != [_BLOCK_RAMS]:
                raise
            used, available = error.short_of[_BLOCK_RAMS]
            tell(f"It needs {used} of {available} {_BLOCK_RAMS}, so its program goes in the flash.")
    layout = lay_out(layout.board, replace(layout.options, program_in=ProgramStore.FLASH))
    return layout, build(layout, folder)
