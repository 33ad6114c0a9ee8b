"""Boards in the field send and take these bytes. Lines may be added, and never changed.

A line of released_frames.txt has a kind's name, a frame with sequence number 7, and its fields.
"""

from pathlib import Path

import pytest

from pulsegate.design.settings import SETTINGS, Settings
from pulsegate.design.wire.channels import OnChannel
from pulsegate.design.wire.heart import Beat
from pulsegate.design.wire.telemetry import KINDS, Direction
from pulsegate.host.telemetry import Decoder, Encoder, Frame

LINES = Path(__file__).with_name("released_frames.txt").read_text().splitlines()
RELEASED = {name: rest for name, *rest in map(str.split, LINES)}
# What follows a head: the bytes of a model, and a beat on a further channel.
TAILS = {"model_block": b"\x01\x00\xff", "channel": bytes.fromhex("53478cd927da01")}
# The default of each setting as a `set_setting` frame, from sequence number 7 on.
SETTING_FRAMES = {
    "refractory_ms": "046107fa010328c000",
    "average_beats": "0461081004018bff00",
    "variability_beats": "046109100402cd2800",
    "bradycardia_bpm": "04610a3c0403b57200",
    "tachycardia_bpm": "04610b640404444e00",
    "extreme_bradycardia_bpm": "04610c2804056d8e00",
    "extreme_tachycardia_bpm": "04610db40406260100",
    "hysteresis_bpm": "04610e020407e1a300",
    "pause_ms": "08610fd00708f49b00",
    "trend_bpm": "0461100404090b3000",
    "stress_raised_bpm": "04611146040a3e2a00",
    "stress_high_bpm": "0461125a040b83d500",
    "stress_raised_rmssd_ms": "04611328040c33ee00",
    "stress_high_rmssd_ms": "0461141e040d05e700",
    "spo2_r050_permille": "086115cf030e44c700",
    "spo2_r100_permille": "08611652030ff55200",
    "spo2_r150_permille": "086117d50210edc300",
}


def test_every_kind_is_pinned_and_has_a_number_of_its_own():
    assert {kind.name for kind in KINDS} == RELEASED.keys()
    assert len({kind.number for kind in KINDS}) == len(KINDS)


@pytest.mark.parametrize("kind", KINDS, ids=lambda kind: kind.name)
def test_a_frame_has_its_released_bytes(kind):
    line, *fields = RELEASED[kind.name]
    values = {name: int(value) for name, value in (each.split("=") for each in fields)}
    assert [field.name for field in kind.payload.layout()] == list(values)
    payload, tail = kind.payload(**values), TAILS.get(kind.name, b"")
    assert Encoder(7).encode(payload, tail).hex() == line
    if kind.name == "channel":
        payload = OnChannel(5, Beat(time_ms=3649849171, interval_ms=55847, normal=1))
    if kind.direction is Direction.TO_HOST:
        assert Decoder().decode(bytes.fromhex(line)) == [Frame(payload, 0)]


def test_a_setting_keeps_its_released_number():
    frames = [frame.hex() for frame in Encoder(7).settings(Settings())]
    assert dict(zip(SETTINGS, frames, strict=True)) == SETTING_FRAMES
    assert len({setting.number for setting in SETTINGS.values()}) == len(SETTINGS)
