import re
from dataclasses import replace
from pathlib import Path

import pytest
from amaranth_boards import icebreaker, nexys4ddr, ulx3s
from support.board_testbench import options_of

from pulsegate import InputError
from pulsegate.boards.known import find_board, known_boards
from pulsegate.boards.layout import lay_out
from pulsegate.cli.build_view import wiring_text

pytestmark = pytest.mark.usefixtures("unbuilt_cores")

SENSORS = ["demo", "max30102", "max30100", "uart", "mcp3008", "xadc", "deltasigma"]


def wires_of(board, **options):
    return {
        connection.name: pin
        for connection, pin in lay_out(find_board(board), options_of(**options)).wires
    }


@pytest.mark.parametrize("board", known_boards().values(), ids=known_boards())
def test_every_sensor_gets_pins_of_its_own(board):
    for sensor in SENSORS:
        if sensor != "xadc" or board.analog:
            balls = [pin.ball for pin in wires_of(board.name, sensor=sensor).values()]
            assert len({*balls, board.clock.ball}) == len(balls) + 1


@pytest.mark.parametrize("board", ["ulx3s", "basys3", "nexys-a7", "zybo"])
def test_two_signals_and_a_screen_get_pins_of_their_own(board):
    options = {"sensor": ("uart", "max30102"), "signal": ("ppg", "eeg"), "vga": "1024x768"}
    layout = lay_out(find_board(board), options_of(**options))
    assert layout.sensors == {"ppg": "max30102", "eeg": "uart"}
    assert len({pin.ball for _, pin in layout.wires}) == len(layout.wires)
    assert len({connection.name for connection, _ in layout.wires}) == len(layout.wires)


def test_the_basys3_has_its_uart_sensor_on_jc1():
    pin = wires_of("basys3", sensor="uart")["sensor_rx"]
    assert (pin.label, pin.ball) == ("JC pin 1", "K17")


@pytest.mark.parametrize("common_anode", [False, True])
def test_a_lit_segment_has_its_anode_high_and_its_cathode_low(common_anode):
    wires = wires_of("ulx3s", common_anode=common_anode)
    assert wires["segment_a"].active_low == common_anode
    assert wires["digit0"].active_low != common_anode


def test_the_mcp3008_gives_up_its_din_wire_only_when_pins_are_short():
    assert "din" not in wires_of("icebreaker", sensor="mcp3008")
    assert "din" in wires_of("icebreaker", sensor="mcp3008", signal="ppg")
    assert "din" in wires_of("icebreaker", sensor="mcp3008", digits=0)


def test_samples_that_the_line_cannot_carry_are_not_sent():
    def plan(**options):
        return lay_out(find_board("ulx3s"), options_of(sensor="mcp3008", **options)).plan

    assert not plan().vitals_only
    assert plan(baud=19200).vitals_only
    assert (plan(bluetooth=True).baud, plan(bluetooth=True).vitals_only) == (9600, True)
    assert plan(bluetooth=True, baud=38400).baud == 38400


@pytest.mark.parametrize(
    ("board", "options", "reason"),
    [
        ("icebreaker", {"sensor": "xadc"}, "has no XADC"),
        ("icebreaker", {"sensor": "max30102", "signal": "ecg"}, "cannot sense ECG"),
        ("icebreaker", {"sensor": "max30102", "digits": 8}, "needs 3 header pins .* has 1 left"),
        ("icebreaker", {"sensor": "mcp3008", "bluetooth": True}, "needs 7 .*: use --digits 0"),
        ("icebreaker", {"sensor": "max3010"}, "no sensor 'max3010'"),
        ("icebreaker", {"baud": 921_601 * 2}, "cannot make"),
        ("icebreaker", {"baud": 0}, "cannot make"),
        ("icebreaker", {"baud": 1200}, "cannot carry the vitals"),
        ("ulx3s", {"sensor": "uart", "baud": 9600, "rate_hz": 1000}, "cannot carry 1000 samples"),
        ("ulx3s", {"sensor": "mcp3008", "rate_hz": 50}, "rate of 100 to 1000"),
        ("ulx3s", {"sensor": "mcp3008", "rate_hz": float("nan")}, "rate of 100 to 1000"),
        ("ulx3s", {"sensor": "mcp3008", "swap": True}, "--swap is only for max30100, max30102"),
        ("ulx3s", {"rate_hz": 250}, "--rate is only for"),
        ("basys3", {"digits": 8}, "cannot drive 8 digits"),
        ("basys3", {"common_anode": True}, "digits of its own"),
        ("icebreaker", {"vga": "640x480"}, "no room for --vga"),
        ("icebreaker", {"signal": "eeg"}, "too little block RAM"),
        ("ulx3s", {"sensor": "mcp3008", "signal": "ppg", "spo2": True}, "--spo2 is only for"),
        ("ulx3s", {"signal": "ppg", "filter": "fft"}, "is for ECG"),
        ("icebreaker", {"signal": ("ecg", "ppg")}, "room for one heart monitor, not 2"),
        ("ulx3s", {"signal": "ecg2"}, "needs --signal ecg before it"),
        ("ulx3s", {"sensor": "mcp3008", "signal": "motion"}, "beside a heart"),
        ("ulx3s", {"signal": ("ecg", "motion")}, "motion needs a --sensor .* mcp3008, uart"),
        ("ulx3s", {"sensor": "max30102", "signal": ("ppg", "ecg")}, "ecg needs a --sensor"),
        ("ulx3s", {"signal": ("ecg", "ppg"), "baud": 4800}, "2 channels' vitals"),
        ("ulx3s", {"sensor": ("uart", "demo")}, "a --signal of its own"),
        ("ulx3s", {"sensor": "demo", "signal": "eeg"}, "cannot sense EEG"),
        ("ulx3s", {"signal": "eeg", "channels": 32}, "cannot carry 250 samples .* only 154"),
        ("ulx3s", {"signal": "eeg", "sensor": "mcp3008", "channels": 9}, "from 1 to 8"),
        ("ulx3s", {"signal": "eeg", "rate_hz": 100}, "EEG needs a rate"),
        ("ulx3s", {"signal": "eeg", "vga": "640x480"}, "--vga needs --signal ecg or ppg"),
        ("ulx3s", {"channels": 2}, "--channels needs --signal eeg"),
        ("zybo", {"sensor": ("xadc", "xadc"), "signal": ("ecg", "eeg")}, "one XADC"),
        ("arty", {}, "no board 'arty'"),
    ],
)
def test_what_cannot_work_is_refused_with_the_reason(board, options, reason):
    with pytest.raises(InputError, match=reason):
        wires_of(board, **options)


@pytest.mark.parametrize("sensor", ["mcp3008", "deltasigma"])
def test_an_icebreaker_with_no_digits_has_the_pins_for_ecg_and_bluetooth(sensor):
    assert "host_tx" in wires_of("icebreaker", sensor=sensor, bluetooth=True, digits=0)


def test_a_7_series_clock_that_the_pll_cannot_use_is_refused():
    with pytest.raises(InputError, match="multiple of 25 MHz"):
        lay_out(replace(find_board("basys3"), clock_hz=12_000_000), options_of())


def test_the_loader_is_told_each_nexys_by_its_own_fpga():
    loaders = [find_board(name).loader[-1] for name in ("nexys-a7", "nexys-a7-50t")]
    assert loaders == ["nexys_a7_100", "nexys_a7_50"]


def test_header_pins_agree_with_amaranth_boards():
    def pmod(platform, number, name):
        mapping = platform.connectors["pmod", number].mapping
        return {f"{name} pin {place}": ball for place, ball in mapping.items()}

    ice, gpio = icebreaker.ICEBreakerPlatform(), ulx3s.ULX3S_85F_Platform().connectors["gpio", 0]
    theirs = {
        "icebreaker": pmod(ice, 0, "PMOD1A") | pmod(ice, 1, "PMOD1B"),
        "ulx3s": {f"G{'PN'[at[-1] == '-']}{at[:-1]}": ball for at, ball in gpio.mapping.items()},
        "nexys-a7": pmod(nexys4ddr.Nexys4DDRPlatform(), 0, "JA"),
    }
    for name, balls in theirs.items():
        board = find_board(name)
        ours = (
            board.spare + board.reserve + (board.segments + board.selects) * (not board.has_digits)
        )
        if board.vga and board.vga.on_header:
            ours += (*board.vga.red, *board.vga.green, *board.vga.blue, *board.vga[3:5])
        assert [pin.ball for pin in ours] == [balls[pin.label] for pin in ours]


def test_the_manuals_wiring_is_that_of_the_design():
    manual = (Path(__file__).parents[2] / "docs/wiring.md").read_text("utf-8")
    shown = re.findall(r"\$ pulsegate build --board (\S+) --sensor (\S+) .*\n([^`]*)```", manual)
    assert {sensor for _, sensor, _ in shown} == set(SENSORS) - {"max30100"}
    for board, sensor, table in shown:
        digits = 4 if sensor == "demo" else 0
        assert table.rstrip() in wiring_text(
            lay_out(find_board(board), options_of(sensor=sensor, digits=digits))
        )


def test_the_manuals_new_board_works():
    manual = (Path(__file__).parents[2] / "docs/boards.md").read_text("utf-8")
    names = {}
    exec(re.search(r"```python\n(.*?)```", manual, re.DOTALL)[1], names)
    assert "J3 pin 1" in wiring_text(lay_out(names["BOARDS"][0], options_of(sensor="max30102")))
