from dataclasses import replace

import pytest

from pulsegate.design.settings import Settings
from pulsegate.design.streams.payloads import Field
from pulsegate.design.wire.registers_eeg import Capacity, classifier_registers, eeg_registers
from pulsegate.design.wire.registers_monitor import monitor_registers

MAPS = {
    "PGEC": monitor_registers(rate_hz=360),
    "PGPP": monitor_registers(signal="ppg", rate_hz=100),
    "PGKN": classifier_registers(Capacity()),
    "PGEE": eeg_registers(Capacity(), rate_hz=128),
}
# Released: offset, register, and each field with its width. Lines may only be added or grow.
SHARED = """
    000 id value:32
    004 version value:32
    008 command restart:1 snapshot:1
    044 input_status full:1
    080 snapshot_count value:16
"""
FIFO_AND_RATE = """
    008 command restart:1 snapshot:1 next:1 clear_overflow:1
    0c0 fifo_status level:16 overflow:1
    100 step value:29
"""
HEART = """
    00c mute beats:1 vitals:1
    020 irq_enable beat:1 vitals:1 alarm:1 no_signal:1
    024 irq_pending beat:1 vitals:1 alarm:1 no_signal:1
    040 input value:24 status:2
    084 vitals_0 time_ms:32
    088 vitals_1 quality:3 alarm:3 pause:1 instant_valid:1 instant_bpm:9 average_valid:1 \
        average_bpm:9 minute_valid:1
    08c vitals_2 minute_bpm:9 trend:2 count_valid:1 beats_in_10s:6 extremes_valid:1 min_bpm:9
    090 vitals_3 max_bpm:9 variability_valid:1 mean_nn_ms:12
    094 vitals_4 sdnn_ms:12 rmssd_ms:12 pnn50_percent:7
    098 vitals_5 stress:2
    0c4 beat_0 time_ms:32
    0c8 beat_1 interval_ms:16 normal:1
    120 refractory_ms value:10
    140 average_beats value:5
    144 variability_beats value:9
    148 bradycardia_bpm value:9
    14c tachycardia_bpm value:9
    150 extreme_bradycardia_bpm value:9
    154 extreme_tachycardia_bpm value:9
    158 hysteresis_bpm value:5
    15c pause_ms value:14
    160 trend_bpm value:6
    164 stress_raised_bpm value:9
    168 stress_high_bpm value:9
    16c stress_raised_rmssd_ms value:8
    170 stress_high_rmssd_ms value:8
"""
MODEL = """
    00c mute verdicts:1
    020 irq_enable verdict:1 no_class:1
    024 irq_pending verdict:1 no_class:1
    060 model address:18 byte:8
    064 model_status ready:1
    068 model_limits examples:11 features:8 neighbours:6 metrics:2
    084 verdict_0 valid:1 label:3 votes_0:6 votes_1:6 votes_2:6 votes_3:6
    088 verdict_1 votes_4:6 votes_5:6 votes_6:6 votes_7:6
"""
EEG = """
    00c mute verdicts:1 bands:1
    040 input value:24 status:2 last:1
    08c verdict_2 window:32
    0c4 band_0 channel:5 band:3 level:13 quality:3 last:1
"""
RELEASED = {
    "PGEC": SHARED + FIFO_AND_RATE + HEART,
    "PGPP": SHARED + FIFO_AND_RATE + HEART,
    "PGKN": SHARED + MODEL + "040 input value:8 usable:1 last:1",
    "PGEE": SHARED + FIFO_AND_RATE + MODEL + EEG,
}


@pytest.mark.parametrize("tag", MAPS)
def test_nothing_released_has_moved(tag):
    table = MAPS[tag]
    pinned = [line.split() for line in RELEASED[tag].splitlines() if line.strip()]
    assert table["id"].init.to_bytes(4) == tag.encode()
    assert {name for _, name, *_ in pinned} == {register.name for register in table}
    for offset, name, *fields in pinned:
        assert table[name].offset == int(offset, 16)
        assert [f"{f.name}:{f.bits}" for f in table[name].fields[: len(fields)]] == fields


@pytest.mark.parametrize(("signal", "rate_hz"), [("ecg", 97.5), ("ecg", 1024), ("ppg", 24.5)])
def test_the_parameters_are_the_first_values_and_lie_within_the_limits(signal, rate_hz):
    table = monitor_registers(signal=signal, rate_hz=rate_hz, settings=Settings(pause_ms=15000))
    assert table["pause_ms"].init == 15000
    for register in (each for each in table if each.limits):
        assert register.limits[0] <= register.init <= register.limits[1] < 1 << register.bits


@pytest.mark.parametrize(
    "flaw",
    [
        {"offset": 0},
        {"offset": 6},
        {"offset": 0x1000},
        {"name": "id"},
        {"init": 1 << 32},
        {"fields": (Field("value", 33, signed=False),)},
    ],
)
def test_a_faulty_map_is_refused(flaw):
    table = MAPS["PGKN"]
    with pytest.raises(ValueError, match=r"must|two registers"):
        replace(table, registers=(table["id"], replace(table["version"], **flaw)))
