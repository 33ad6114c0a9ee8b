"""The board with two ECG leads, a PPG and an accelerometer. Its tests share one compiled core."""

from unittest.mock import patch

from pulsegate.boards.sensors import max30102
from pulsegate.sim.sensors.max3010x import Max3010xModel
from support.board_testbench import BoardTestbench

NAMES = ("ecg", "ppg", "ecg2", "motion")
OXIMETER_SPEED = 1.02


def _fast_oximeter(*, clock_hz, part):
    return Max3010xModel(clock_hz=clock_hz / OXIMETER_SPEED, part=part)


def channel_bench():
    with patch.object(max30102, "Max3010xModel", _fast_oximeter):
        return BoardTestbench("ulx3s", sensor=("mcp3008", "max30102"), signal=NAMES, rate_hz=128)
