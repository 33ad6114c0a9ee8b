from contextlib import suppress

import pytest
from support.board_testbench import options_of

from pulsegate.boards import building, open_tools
from pulsegate.boards.known import find_board
from pulsegate.boards.layout import lay_out
from pulsegate.host.virtual import known_signals
from pulsegate.host.virtual.verification import verify

pytestmark = pytest.mark.usefixtures("unbuilt_cores")

HEART = {"beat", "vitals"}
BUILDS = {
    "mcp3008": ("icebreaker", {"sensor": "mcp3008"}, HEART),
    "bluetooth": (
        "icebreaker",
        {"sensor": "uart", "signal": "ecg", "bluetooth": True, "digits": 0},
        HEART,
    ),
    "deltasigma": ("ulx3s", {"sensor": "deltasigma"}, HEART),
    "eeg": ("ulx3s", {"signal": "eeg", "channels": 2}, {"verdict"}),
    "everything": (
        "ulx3s",
        {
            "signal": ("ecg", "eeg"),
            "channels": 1,
            "method": "spectrum",
            "filter": "fft",
            "vga": "1024x768",
        },
        {*HEART, "rate", "verdict"},
    ),
    "channels": (
        "ulx3s",
        {"sensor": ("mcp3008", "max30102"), "signal": ("ecg", "ppg")},
        {*HEART, "ppg_beat", "ppg_vitals", "ppg_spo2"},
    ),
    "motion": (
        "ulx3s",
        {"sensor": ("demo", "uart"), "signal": ("ecg", "motion")},
        {*HEART, "motion_sample"},
    ),
    "xadc": ("basys3", {"sensor": "xadc"}, HEART),
}


class SynthesizedError(Exception):
    """Placing and routing do not change the netlist, so a test need not wait for them."""


@pytest.mark.netlists
@pytest.mark.independent
@pytest.mark.parametrize("name", BUILDS)
def test_a_synthesized_board_gives_the_twins_frames(name, tmp_path, monkeypatch):
    def stop(*_):
        raise SynthesizedError

    monkeypatch.setattr(open_tools, "_run_nextpnr", stop)
    board, options, kinds = BUILDS[name]
    layout = lay_out(find_board(board), options_of(**options))
    with suppress(SynthesizedError):
        building.build(layout, tmp_path)
    frames = verify(layout, tmp_path, lambda stage, share: None).frames
    assert frames.keys() == kinds
    assert min(frames.values()) >= 2


@pytest.mark.parametrize(
    ("options", "baud"),
    [
        ({"signal": "ecg", "rate_hz": 500, "bluetooth": True}, 115_200),
        ({"signal": "eeg", "channels": 8, "bluetooth": True}, 115_200),
        ({"signal": "eeg", "channels": 1, "rate_hz": 480, "baud": 9600}, 9600),
    ],
)
def test_a_bridge_plays_in_real_time_at_its_own_baud_rate(options, baud):
    layout = lay_out(find_board("ulx3s"), options_of(sensor="uart", **options))
    idle_bits = known_signals.at_the_sensors(layout)["i"][:, 1]
    seconds = (
        2 * known_signals.SENSOR_S if options["signal"] == "eeg" else known_signals.SENSOR_S + 1
    )
    assert (idle_bits + 10).sum() / baud == pytest.approx(seconds, rel=0.01)
