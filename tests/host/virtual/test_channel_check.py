from types import SimpleNamespace

import pytest

from pulsegate.design.streams.sensors import Fault
from pulsegate.design.wire.channels import ChannelClock, ChannelStatus, MotionSample
from pulsegate.host.virtual.channel_check import ChannelCheck
from pulsegate.host.virtual.netlist_board import NetlistError
from pulsegate.host.virtual.running import virtual_channels_layout

pytestmark = pytest.mark.usefixtures("unbuilt_cores")

SOUND = [ChannelStatus(), MotionSample(1, 2, 3), ChannelClock(3, 0), ChannelClock(1027, 256)]


def check_motion(frames):
    board = SimpleNamespace(
        time_s=0, words=lambda kind, channel: [each for each in frames if isinstance(each, kind)]
    )
    layout = virtual_channels_layout([], ["ecg", "motion"])
    ChannelCheck(layout, board, "motion", 250, None).check_sensor()


@pytest.mark.parametrize(
    ("wrong", "reason"),
    [
        (ChannelStatus(fault=Fault.SILENT), "on motion, its sensor has the fault SILENT"),
        (MotionSample(2, 1, 3), "its axes"),
        (ChannelClock(2051, 256), "its clock frames"),
    ],
)
def test_one_wrong_frame_fails_a_sound_channel(wrong, reason):
    check_motion(SOUND)
    with pytest.raises(NetlistError, match=reason):
        check_motion([*SOUND, wrong])
