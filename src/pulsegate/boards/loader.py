"""Puts a bitstream on a board."""

import shutil
import subprocess
from pathlib import Path

from pulsegate.boards.board import Board
from pulsegate.boards.families import family_of
from pulsegate.errors import InputError, ToolError
from pulsegate.toolchain import shell

_LOADER = "openFPGALoader"
_STANDARD_ERROR = 2
_WINDOWS_DRIVER = (
    f"On Windows, {_LOADER} needs the WinUSB driver on the board's first USB interface: "
    "install it with Zadig."
)


def check_flash(board: Board) -> None:
    if board.device.startswith("xc7z"):
        raise InputError(f"the {board.title}'s flash belongs to its processor: use --program")


def cautions(board: Board, *, flash: bool) -> list[str]:
    """What to know before the loader runs."""
    overwrites = flash or family_of(board).loads_through_flash
    lost = f"Loading writes the {board.title}'s flash, and replaces the design that it starts with."
    return [lost] * overwrites + [_WINDOWS_DRIVER] * shell.IS_WINDOWS


def loader_command(board: Board, bitstream: Path, *, flash: bool = False) -> str:
    return shell.command_line([_LOADER, *_arguments(board, bitstream, flash)])


def program(board: Board, bitstream: Path, *, flash: bool) -> None:
    by_hand = f"then run `{loader_command(board, bitstream, flash=flash)}`"
    if not (loader := shutil.which(_LOADER)):
        raise ToolError(f"{_LOADER} is not on the path: install it, {by_hand}")
    command = [loader, *_arguments(board, bitstream.absolute(), flash)]
    if subprocess.run(command, stdout=_STANDARD_ERROR, check=False).returncode:
        access = (
            "its WinUSB driver"
            if shell.IS_WINDOWS
            else "your right to use it (on Linux, the loader's udev rules)"
        )
        raise ToolError(
            f"{_LOADER} could not program the {board.title}: check its USB cable and {access}, "
            + by_hand
        )


def _arguments(board: Board, bitstream: Path, flash: bool) -> list[str]:
    return [*board.loader, *["-f"] * flash, str(bitstream)]
