"""Puts a bitstream on a board."""

import shlex
import shutil
import subprocess
from pathlib import Path

from pulsegate.boards.board import Board
from pulsegate.errors import InputError, ToolError

_LOADER = "openFPGALoader"
_STANDARD_ERROR = 2


def check_flash(board: Board) -> None:
    if board.device.startswith("xc7z"):
        raise InputError(f"the {board.title}'s flash belongs to its processor: use --program")


def loader_command(board: Board, bitstream: Path, *, flash: bool = False) -> str:
    return shlex.join([_LOADER, *_arguments(board, bitstream, flash)])


def program(board: Board, bitstream: Path, *, flash: bool) -> None:
    by_hand = f"then run `{loader_command(board, bitstream, flash=flash)}`"
    if not (loader := shutil.which(_LOADER)):
        raise ToolError(f"{_LOADER} is not on the path: install it, {by_hand}")
    command = [loader, *_arguments(board, bitstream.absolute(), flash)]
    if subprocess.run(command, stdout=_STANDARD_ERROR, check=False).returncode:
        raise ToolError(
            f"{_LOADER} could not program the {board.title}: check its USB cable and your "
            f"right to use it (on Linux, the loader's udev rules), {by_hand}"
        )


def _arguments(board: Board, bitstream: Path, flash: bool) -> list[str]:
    return [*board.loader, *["-f"] * flash, str(bitstream)]
