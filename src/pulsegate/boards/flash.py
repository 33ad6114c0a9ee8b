"""Whether a build can load its program from the board's flash, and the wires for that."""

from amaranth import Const

from pulsegate.boards.board import Board
from pulsegate.boards.families import family_of
from pulsegate.boards.options import Options, ProgramStore
from pulsegate.boards.top import Connection, Wire
from pulsegate.errors import InputError
from pulsegate.gateware.instrument.top import Instrument

PIN_PREFIX = "flash_"


def can_load(board: Board) -> bool:
    """It takes the flash's pins, and a large RAM that a bitstream cannot fill."""
    return bool(board.flash and family_of(board).large_ram_style(board))


def is_load_asked(board: Board, options: Options) -> bool:
    if options.program_in not in (None, *ProgramStore):
        raise InputError(f"--program-in is rom or flash, not {options.program_in!r}")
    if options.program_in == ProgramStore.FLASH and not can_load(board):
        raise InputError(
            f"the {board.title} cannot load a program from its flash: leave out --program-in"
        )
    return options.program_in == ProgramStore.FLASH


def flash_wires(board: Board, instrument: Instrument) -> list[Wire]:
    if not (port := board.flash) or not instrument.plan.loads_program:
        return []
    pins = instrument.flash
    driven = {name: (getattr(pins, name), getattr(port, name)) for name in ("cs_n", "sck", "mosi")}
    driven |= {f"high{n}": (Const(1), pin) for n, pin in enumerate(port.held_high)}
    wires = [(Connection(PIN_PREFIX + n, drives=line), pin) for n, (line, pin) in driven.items()]
    return [*wires, (Connection(f"{PIN_PREFIX}miso", reads=pins.miso, pull="up"), port.miso)]
