"""Makes the instrument's clocks from the board's."""

from amaranth import ClockDomain, ClockSignal, Module, ResetSignal
from amaranth.build import Platform

from pulsegate.boards.board import Board
from pulsegate.boards.families import family_of
from pulsegate.errors import InputError


def system_clock_hz(board: Board) -> int:
    return family_of(board).system_clock_hz(board)


def add_clocks(m: Module, platform: Platform, board: Board, pixel_hz: int | None) -> None:
    """Add the system clock and, if ``pixel_hz`` is given, the ``pixel`` domain.

    Where the family has no PLL for the system clock, that is the board's own clock, with the
    platform's reset.
    """
    family = family_of(board)
    if family.add_all_clocks:
        family.add_all_clocks(m, platform, board, pixel_hz)
    elif pixel_hz == board.clock_hz:
        m.domains.pixel = pixel = ClockDomain()
        m.d.comb += [pixel.clk.eq(ClockSignal()), pixel.rst.eq(ResetSignal(allow_reset_less=True))]
    elif pixel_hz and family.add_pixel_pll:
        family.add_pixel_pll(m, platform, board, pixel_hz)
    elif pixel_hz:
        raise InputError(
            f"no PLL is used on the {board.title}: "
            f"give it a clock of {pixel_hz / 1e6:g} MHz, or leave out --vga"
        )
