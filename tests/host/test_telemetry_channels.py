import numpy as np
import pytest

from pulsegate.design.channels import channel_names
from pulsegate.design.wire.channels import ChannelHead, MotionSample, OnChannel
from pulsegate.design.wire.heart import Beat
from pulsegate.errors import InputError
from pulsegate.host.telemetry import Decoder, Encoder, Frame
from tests.host.test_telemetry import framed


def test_channels_are_named_by_kind_and_order():
    names = channel_names(["ppg", "ecg", "motion", "ecg", "ecg"])
    assert names == ("ppg", "ecg", "motion", "ecg2", "ecg3")


def test_a_channels_frame_is_found_after_a_lost_zero():
    sent = [Beat(1), Beat(2), OnChannel(2, MotionSample(-1, 2, -3, 0, 9))]
    first, second, third = map(Encoder().encode, sent)
    assert Decoder().decode(first + second[:-1] + third) == [Frame(sent[0], 0), Frame(sent[2], 1)]


def test_an_unknown_kind_on_a_channel_is_skipped_and_a_wrong_length_rejected():
    encoder, decoder = Encoder(), Decoder()
    line = encoder.encode(ChannelHead(kind=63, channel=1), b"later")
    line += encoder.encode(ChannelHead(kind=3, channel=1), bytes(8))
    assert decoder.decode(line) == []
    assert (decoder.unknown, decoder.rejected) == (1, 1)


def test_a_run_of_motion_holds_whole_periods():
    (line,) = Encoder(7).samples([[1, 2, 3], [-1, -2, -3]], rate_hz=100, channel=2)
    assert line == framed(bytes.fromhex("65 07 9a999981 29 010203 fffefd"))
    frames = list(Encoder().samples(np.full((40, 3), 300), rate_hz=100, channel=2))
    assert [(len(frame) - 11) / 6 for frame in frames] == [19, 19, 2]
    with pytest.raises(InputError, match="3 axes"):
        next(Encoder().samples([[1, 2]], rate_hz=100, channel=1))
