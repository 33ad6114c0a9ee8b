# amaranth: UnusedElaboratable=no
import re

import pytest
from support.board_testbench import options_of

from pulsegate.boards.known import find_board, known_boards
from pulsegate.boards.layout import lay_out
from pulsegate.boards.top import Top, platform_for

pytestmark = pytest.mark.parametrize("name", [n for n in known_boards() if n.startswith("ulx3s")])


def socket(highest):
    """A Pmod socket's pins 1 to 4 and 7 to 10. Pin 1 is the farthest from the power pins."""
    return [f"{row}{highest - n}" for row in ("GN", "GP") for n in range(4)]


def test_digilents_vga_pmod_plugs_straight_in(name):
    first = ["R0", "R1", "R2", "R3", "B0", "B1", "B2", "B3"]
    second = ["G0", "G1", "G2", "G3", "HS", "VS"]
    wires = lay_out(find_board(name), options_of(vga="640x480", digits=8)).wires
    ours = {pin.label: connection.goes_to.removeprefix("VGA Pmod ") for connection, pin in wires}
    assert [ours.get(label) for label in socket(24)] == first
    assert [ours.get(label) for label in socket(17)] == [*second, None, None]


@pytest.mark.parametrize("ball", ["L2", "F1"], ids=["up to v3.0", "v3.1"])
def test_the_esp32s_gpio0_is_pulled_up_and_never_driven(name, ball):
    layout = lay_out(find_board(name), options_of())
    wires = [(connection, pin) for connection, pin in layout.wires if pin.ball == ball]
    assert [connection.direction for connection, _ in wires] == ["i"]
    top = Top(layout.board, {}, wires, None)
    lpf = platform_for(layout.board, wires).prepare(top).files["top.lpf"]
    port = re.search(f'LOCATE COMP "(.*)" SITE "{ball}"', lpf)[1]
    assert re.search(f'IOBUF PORT "{port}".* PULLMODE=UP', lpf)
