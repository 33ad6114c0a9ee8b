"""A file a board. Each names its variants in ``BOARDS``, and is found by being here."""

import functools
import pkgutil
from importlib import import_module

from pulsegate.boards.board import Board
from pulsegate.errors import InputError


@functools.cache
def known_boards() -> dict[str, Board]:
    modules = (import_module(f"{__name__}.{each.name}") for each in pkgutil.iter_modules(__path__))
    return {board.name: board for module in modules for board in module.BOARDS}


def find_board(name: str) -> Board:
    boards = known_boards()
    if name.lower() not in boards:
        raise InputError(f"there is no board {name!r}; use one of {', '.join(boards)}")
    return boards[name.lower()]
