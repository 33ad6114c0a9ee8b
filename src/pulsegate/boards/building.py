"""Builds a layout with the tools of its board's family."""

from pathlib import Path

from pulsegate.boards.families import family_of
from pulsegate.boards.layout import Layout
from pulsegate.boards.open_tools import build_bitstream
from pulsegate.boards.outcome import Outcome
from pulsegate.boards.vivado import build_project
from pulsegate.errors import InputError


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
