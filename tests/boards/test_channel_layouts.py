import json

import pytest
from support.board_testbench import options_of

from pulsegate.boards.known import find_board
from pulsegate.boards.layout import lay_out
from pulsegate.cli.build_view import as_dict, wiring_text

pytestmark = pytest.mark.usefixtures("unbuilt_cores")

ECG_AND_PPG = {"sensor": ("mcp3008", "max30102"), "signal": ("ecg", "ppg")}


def layout_of(board="ulx3s", **options):
    return lay_out(find_board(board), options_of(**options))


def pin_names(layout):
    return [connection.name for connection, _ in layout.wires]


def test_an_ecg_and_an_oximeter_both_send_their_traces_at_the_usual_baud():
    facts = json.loads(json.dumps(as_dict(layout_of(**ECG_AND_PPG), None, None)))
    assert facts["sensors"] == {"ecg": "mcp3008", "ppg": "max30102"}
    assert [list(each.values()) for each in facts["channels"]] == [
        ["ecg", "ecg", "mcp3008", 250, False],
        ["ppg", "ppg", "max30102", 100, False],
    ]


def test_a_signal_given_twice_is_still_one_channel():
    plan = layout_of(sensor="mcp3008", signal=("ecg", "ecg")).plan
    assert (plan.channels, plan.numbered, plan.sensor.rate_hz) == (["ecg"], [], 500)


def test_channels_with_no_sensor_share_the_mcp3008():
    layout = layout_of(sensor="mcp3008", signal=("motion", "ecg", "ecg2"))
    assert (layout.plan.channels, len(layout.fitted)) == (["ecg", "motion", "ecg2"], 1)
    text = wiring_text(layout)
    assert "OUTPUT to MCP3008 CH0 (pin 1), for ecg." in text
    assert "X, Y and Z to MCP3008 CH1 (pin 2) up to CH3 (pin 4), for motion." in text
    assert "OUTPUT to MCP3008 CH4 (pin 5), for ecg2." in text


def test_two_sensors_of_a_kind_and_eeg_get_pins_of_their_own():
    layout = layout_of(sensor=("mcp3008", "mcp3008"), signal=("ecg", "ecg2", "eeg"))
    names = pin_names(layout)
    assert {"cs_n", "ecg2_cs_n", "lo_plus", "ecg2_lo_plus", "eeg_sensor_rx"} <= set(names)
    assert len(set(names)) == len({pin.ball for _, pin in layout.wires}) == len(names)
    assert "ecg2: MCP3008 CS (pin 10)" in wiring_text(layout)


def test_one_pmod_serves_an_ecg_and_an_oximeter_without_din():
    assert "din" in pin_names(layout_of(**ECG_AND_PPG))
    assert "din" not in pin_names(layout_of("basys3", **ECG_AND_PPG))


def test_a_trace_that_does_not_fit_leaves_its_room_to_a_later_one():
    options = {"sensor": ("mcp3008", "max30102"), "signal": ("ecg", "ecg2", "ppg"), "rate_hz": 500}
    assert layout_of(**options).plan.traced == ["ecg", "ppg"]
    assert "no samples of ecg2" in wiring_text(layout_of(**options))
    assert layout_of(**options, baud=230_400).plan.traced == ["ecg", "ecg2", "ppg"]
    assert layout_of(**ECG_AND_PPG, bluetooth=True).plan.traced == []


def test_options_go_to_the_channels_that_they_suit():
    plan = layout_of(signal=("ppg", "ecg"), filter="fft", spo2=True).plan
    assert [plan.filter_of(name) for name in plan.channels] == [None, "fft"]
    assert plan.spo2_channels == ("ppg",)
    assert not layout_of(**ECG_AND_PPG, spo2=False).plan.has_spo2
