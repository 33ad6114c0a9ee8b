# amaranth: UnusedElaboratable=no
"""Each PLL's limits, worked out from the parameters of the cell that the tools are given."""

from dataclasses import replace

import pytest
from amaranth import ClockSignal, Fragment, Instance, Module, Signal

from pulsegate import InputError
from pulsegate.boards.clocks import add_clocks, system_clock_hz
from pulsegate.boards.known import find_board, known_boards
from pulsegate.boards.top import platform_for
from pulsegate.design.devices.video import MODES

BUILDS = [
    (name, mode)
    for name, board in known_boards().items()
    for mode in (None, *(MODES if board.vga else ()))
]


def cells_of(board, mode):
    m, platform = Module(), platform_for(board, [])
    add_clocks(m, platform, board, MODES[mode].pixel_hz if mode else None)
    fragment = Fragment.get(m, platform)
    cells = {name: cell for cell, name, _ in fragment.subfragments if isinstance(cell, Instance)}
    return fragment, cells


def port(cell, name):
    return cell.ports[name][0]


def ecp5_clocks_mhz(board, fragment, cells):
    """The limits are those of the ECP5 data sheet's "sysCLOCK PLL Timing"."""
    pll = cells["pll"]
    given, input_mhz = pll.parameters, board.clock_hz / 1e6
    dividers = {name: given[f"{name}_DIV"] for name in ("CLKOP", "CLKOS") if name in pll.ports}
    fed_back = given["FEEDBK_PATH"]
    assert port(pll, "CLKFB") is port(pll, fed_back)
    detector_mhz = input_mhz / given["CLKI_DIV"]
    vco_mhz = detector_mhz * given["CLKFB_DIV"] * dividers[fed_back]
    assert 8 <= input_mhz <= 400
    assert 10 <= detector_mhz <= 400
    assert 400 <= vco_mhz <= 800
    assert given["CLKI_DIV"] in range(1, 129)
    assert given["CLKFB_DIV"] in range(1, 81)
    for name, divider in dividers.items():
        assert given[f"{name}_ENABLE"] == "ENABLED"
        assert divider in range(1, 129)
        assert given[f"{name}_CPHASE"] in range(divider)
        assert 3.125 <= vco_mhz / divider <= 400
    (pixel,) = (name for name in dividers if port(pll, name) is fragment.domains["pixel"].clk)
    return {"sync": input_mhz, "pixel": vco_mhz / dividers[pixel]}


def xc7_clocks_mhz(board, fragment, cells):
    """The limits are those of a PLLE2 of the slowest speed grade."""
    pll = cells["pll"]
    given, input_mhz = pll.parameters, board.clock_hz / 1e6
    assert port(pll, "CLKFBIN") is port(pll, "CLKFBOUT")
    assert given["CLKIN1_PERIOD"] == pytest.approx(1000 / input_mhz)
    detector_mhz = input_mhz / given["DIVCLK_DIVIDE"]
    vco_mhz = detector_mhz * given["CLKFBOUT_MULT"]
    assert 19 <= input_mhz <= 800
    assert 19 <= detector_mhz <= 450
    assert 800 <= vco_mhz <= 1600
    assert given["DIVCLK_DIVIDE"] in range(1, 57)
    assert given["CLKFBOUT_MULT"] in range(2, 65)
    clocks = {}
    for buffer in (cell for cell in cells.values() if cell.type == "BUFG"):
        (output,) = (name for name in pll.ports if port(pll, name) is port(buffer, "I"))
        divider, clock = given[f"{output}_DIVIDE"], port(buffer, "O")
        assert isinstance(clock, ClockSignal)
        assert divider in range(1, 129)
        assert 6.25 <= vco_mhz / divider <= 800
        clocks[clock.domain] = vco_mhz / divider
    return clocks


def assert_within_limits(board, mode, tolerance=1e-12):
    fragment, cells = cells_of(board, mode)
    wanted = {"sync": system_clock_hz(board) / 1e6}
    wanted |= {"pixel": MODES[mode].pixel_hz / 1e6} if mode else {}
    if "pll" in cells:
        clocks_mhz = {"ecp5": ecp5_clocks_mhz, "xc7": xc7_clocks_mhz}[board.family]
        assert clocks_mhz(board, fragment, cells) == pytest.approx(wanted, rel=tolerance)
    else:
        assert set(wanted.values()) == {board.clock_hz / 1e6}


@pytest.mark.parametrize(("name", "mode"), BUILDS)
def test_each_board_gets_its_exact_clocks_within_the_limits(name, mode):
    assert_within_limits(find_board(name), mode)


@pytest.mark.parametrize("mode", MODES)
@pytest.mark.parametrize(
    ("like", "clock_mhz"),
    [("ulx3s", mhz) for mhz in (10, 12, 16, 27, 48, 50, 100, 200)]
    + [("basys3", mhz) for mhz in (25, 50, 200)],
)
def test_a_new_boards_clock_is_within_the_limits_too(like, clock_mhz, mode):
    assert_within_limits(replace(find_board(like), clock_hz=clock_mhz * 10**6), mode, 0.007)


@pytest.mark.parametrize(
    ("like", "clock_mhz", "reason"),
    [
        ("ulx3s", 8, "10 to 400 MHz"),
        ("ulx3s", 500, "10 to 400 MHz"),
        ("basys3", 825, "up to 800 MHz"),
        ("icebreaker", 12, "a clock of 65 MHz"),
    ],
)
def test_a_clock_that_no_pll_can_use_is_refused(like, clock_mhz, reason):
    board = replace(find_board(like), clock_hz=clock_mhz * 10**6)
    with pytest.raises(InputError, match=reason):
        assert_within_limits(board, "1024x768")


@pytest.mark.parametrize(("name", "mode"), [build for build in BUILDS if build[1]])
def test_the_platform_takes_the_clocks_of_every_screen(name, mode):
    board, m = find_board(name), Module()
    platform = platform_for(board, [], file_templates={})
    add_clocks(m, platform, board, MODES[mode].pixel_hz)
    counts = {domain: Signal(4) for domain in ("sync", "pixel")}
    for domain, count in counts.items():
        m.d[domain] += count.eq(count + 1)
    assert platform.prepare(m).script == "build_top"
