"""The PLLs of ECP5 and 7-series, set within their data sheets' limits."""

from fractions import Fraction
from typing import NamedTuple

from amaranth import ClockDomain, ClockSignal, Instance, Module, Signal
from amaranth.build import Platform
from amaranth.lib import io
from amaranth.lib.cdc import ResetSynchronizer

from pulsegate.boards.board import Board
from pulsegate.errors import InputError

# Slow enough that timing is sure to be met where no open tool can check it.
_XC7_SYSTEM_HZ = 25_000_000
# A whole multiple of that, and of both pixel clocks.
_XC7_VCO_HZ = 1_300_000_000
_XC7_COMPARE_HZ = 25_000_000
_XC7_HIGHEST_INPUT_HZ = 800_000_000
_ECP5_LOWEST_COMPARE_HZ, _ECP5_HIGHEST_INPUT_HZ = 10_000_000, 400_000_000
_ECP5_LOWEST_VCO_HZ, _ECP5_HIGHEST_VCO_HZ = 400_000_000, 800_000_000
# A pixel clock may be as far from its mode's as that of 640 x 480 is from VESA's.
_PIXEL_TOLERANCE = 0.007


class _Dividers(NamedTuple):
    """The VCO runs at the board's clock times ``feedback`` over ``reference``."""

    reference: int
    feedback: int
    pixel: int


def xc7_system_clock_hz(board: Board) -> int:
    if board.clock_hz % _XC7_COMPARE_HZ or board.clock_hz > _XC7_HIGHEST_INPUT_HZ:
        raise InputError(
            f"the PLL cannot run from the {board.title}'s {board.clock_hz / 1e6:g} MHz: "
            f"give it a clock that is a multiple of {_XC7_COMPARE_HZ / 1e6:g} MHz, "
            f"up to {_XC7_HIGHEST_INPUT_HZ / 1e6:g} MHz"
        )
    return _XC7_SYSTEM_HZ


def add_xc7_clocks(m: Module, platform: Platform, board: Board, pixel_hz: int | None) -> None:
    """One PLL makes both clocks."""
    clocks = {"sync": _XC7_SYSTEM_HZ} | ({"pixel": pixel_hz} if pixel_hz else {})
    m.submodules.clock_pin = pin = io.Buffer("i", platform.request("clock", dir="-"))
    feedback, locked = Signal(), Signal()
    outputs: dict[str, object] = {}
    for number, (domain, hz) in enumerate(clocks.items()):
        unbuffered = Signal(name=f"{domain}_unbuffered")
        outputs |= {f"p_CLKOUT{number}_DIVIDE": _XC7_VCO_HZ // hz, f"o_CLKOUT{number}": unbuffered}
        m.domains += ClockDomain(domain)
        m.submodules[f"{domain}_buffer"] = Instance("BUFG", i_I=unbuffered, o_O=ClockSignal(domain))
        m.submodules[f"{domain}_reset"] = ResetSynchronizer(~locked, domain=domain)
    m.submodules.pll = Instance(
        "PLLE2_BASE",
        p_CLKIN1_PERIOD=1e9 / board.clock_hz,
        p_DIVCLK_DIVIDE=board.clock_hz // _XC7_COMPARE_HZ,
        p_CLKFBOUT_MULT=_XC7_VCO_HZ // _XC7_COMPARE_HZ,
        i_CLKIN1=pin.i,
        i_CLKFBIN=feedback,
        i_RST=0,
        i_PWRDWN=0,
        o_CLKFBOUT=feedback,
        o_LOCKED=locked,
        **outputs,
    )


def _ecp5_dividers(board: Board, pixel_hz: int) -> _Dividers:
    """Return the dividers that come nearest to ``pixel_hz`` within the data sheet's limits.

    Among equals, the one with the highest phase detector frequency wins.
    """
    errors: dict[_Dividers, Fraction] = {}
    for reference in range(1, board.clock_hz // _ECP5_LOWEST_COMPARE_HZ + 1):
        compare_hz = Fraction(board.clock_hz, reference)
        for feedback in range(1, _ECP5_HIGHEST_VCO_HZ // compare_hz + 1):
            if (vco_hz := compare_hz * feedback) >= _ECP5_LOWEST_VCO_HZ:
                pixel = round(vco_hz / pixel_hz)
                errors[_Dividers(reference, feedback, pixel)] = abs(vco_hz / pixel / pixel_hz - 1)
    if (
        board.clock_hz > _ECP5_HIGHEST_INPUT_HZ
        or min(errors.values(), default=1) > _PIXEL_TOLERANCE
    ):
        raise InputError(
            f"the PLL cannot make {pixel_hz / 1e6:g} MHz from the {board.title}'s "
            f"{board.clock_hz / 1e6:g} MHz: give it another clock of "
            f"{_ECP5_LOWEST_COMPARE_HZ / 1e6:g} to {_ECP5_HIGHEST_INPUT_HZ / 1e6:g} MHz, such as 25"
        )
    return min(errors, key=errors.__getitem__)


def add_ecp5_pixel_pll(m: Module, platform: Platform, board: Board, pixel_hz: int) -> None:
    """Add the ``pixel`` domain, clocked by an ECP5 PLL.

    The feedback has a PLL output of its own. Fed back through the pixel clock, the phase detector
    would run too slowly.
    """
    m.domains.pixel = pixel = ClockDomain()
    dividers = _ecp5_dividers(board, pixel_hz)
    feedback, locked = Signal(), Signal()
    m.submodules.pll = Instance(
        "EHXPLLL",
        # The loop filter, as Project Trellis sets it.
        a_ICP_CURRENT="12",
        a_LPF_RESISTOR="8",
        a_MFG_ENABLE_FILTEROPAMP="1",
        a_MFG_GMCREF_SEL="2",
        p_CLKI_DIV=dividers.reference,
        p_CLKFB_DIV=1,
        p_CLKOP_DIV=dividers.feedback,
        p_CLKOP_CPHASE=(dividers.feedback - 1) // 2,
        p_CLKOP_ENABLE="ENABLED",
        p_CLKOS_DIV=dividers.pixel,
        p_CLKOS_CPHASE=(dividers.pixel - 1) // 2,
        p_CLKOS_ENABLE="ENABLED",
        p_FEEDBK_PATH="CLKOP",
        i_CLKI=ClockSignal(),
        i_CLKFB=feedback,
        i_RST=0,
        i_STDBY=0,
        o_CLKOP=feedback,
        o_CLKOS=pixel.clk,
        o_LOCK=locked,
    )
    m.submodules.pixel_reset = ResetSynchronizer(~locked, domain="pixel")
    platform.add_clock_constraint(pixel.clk, pixel_hz)
