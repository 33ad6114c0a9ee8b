"""Users of the public cores slice these words and compare with these codes. Neither may change.

Payloads that also travel as frames are pinned in test_frames.py.
"""

import pytest
from amaranth.lib import data

from pulsegate import gateware
from pulsegate.design.eeg.bands import BandLevel, Feature
from pulsegate.design.eeg.neighbours import ModelByte, Verdict
from pulsegate.design.streams.sensors import SensorSample
from pulsegate.design.wire.heart import Mark
from pulsegate.design.wire.windowed import SpectrumBin
from pulsegate.gateware.streams import struct

WORDS = [
    (Mark(time_ms=3649849171, quality=7, beat=1, sharpness=-1995), 48, "53478cd95f83"),
    (SensorSample(value=-804691, status=3, last=1, red=131019), 45, "adb8f35ffe0f"),
    (SpectrumBin(number=19, level=39), 14, "d309"),
    (BandLevel(channel=19, band=7, level=3321, quality=3, last=1), 25, "f3f96c01"),
    (Feature(value=83, usable=1, last=1), 10, "5303"),
    (ModelByte(address=18259, byte=39), 26, "53479c00"),
    (
        Verdict(
            valid=1,
            label=7,
            votes_0=57,
            votes_1=11,
            votes_2=29,
            votes_3=49,
            votes_4=3,
            votes_5=21,
            votes_6=41,
            votes_7=59,
        ),
        52,
        "9f2f5d3c54e90e",
    ),
]
CODES = {
    "Status": "PRESENT MISSING SENSOR_OFF",
    "Quality": "SETTLING GOOD MISSING SENSOR_OFF FLAT SATURATED NOISE",
    "Alarm": "NONE BRADYCARDIA TACHYCARDIA EXTREME_BRADYCARDIA EXTREME_TACHYCARDIA",
    "Trend": "STEADY RISING FALLING",
    "Fault": "NONE SILENT WRONG_PART STUCK_BUS LEADS_OFF NO_FINGER LOAD_FAILED",
    "BandQuality": "GOOD MISSING SENSOR_OFF FLAT RAILED",
    "Metric": "CANBERRA MANHATTAN",
}


@pytest.mark.parametrize(("payload", "bits", "word"), WORDS)
def test_a_word_has_its_released_bytes(payload, bits, word):
    layout, packed = struct(payload.layout()), bytes.fromhex(word)
    unpacked = data.Const(layout, int.from_bytes(packed, "little"))
    assert {name: unpacked[name] for name in layout.members} == vars(payload)
    assert layout.size == bits


@pytest.mark.parametrize(("name", "codes"), CODES.items())
def test_a_code_keeps_its_released_number(name, codes):
    kind = getattr(gateware, name)
    assert [kind[code] for code in codes.split()] == list(range(len(codes.split())))
