import os
import shutil
import subprocess
from enum import IntEnum
from pathlib import Path

import numpy as np
import pytest
from support.max3010x_bench import beats_of

from pulsegate.design.devices.oximeters import (
    BRIGHT_16THS,
    DIM_16THS,
    FINGER_OFF_COUNTS,
    FINGER_ON_COUNTS,
)
from pulsegate.recordings.synthetic import Patient
from pulsegate.sim.sensors.max3010x import raw_counts

FAKES = Path(__file__).parent / "fake_arduino"
SKETCH = Path(__file__).parents[2] / "firmware/arduino/max3010x_bridge/max3010x_bridge.ino"
AVR_CORE = Path("/usr/share/arduino/hardware/arduino/avr")
IDS = {"max30102": 0x15, "max30100": 0x11}
Event = IntEnum("Event", "UNPLUGGED BROWN_OUT UNPLUGGED_IN_READ HOLDS_SDA STALLED")


def require(is_there, packages):
    if not is_there:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"this needs {packages}")


@pytest.fixture(scope="module")
def bridge(tmp_path_factory):
    require(shutil.which("g++"), "g++")
    program = tmp_path_factory.mktemp("bridge") / "bridge"
    flags = ["-std=c++17", "-Wall", "-Werror", f"-I{FAKES}", f"-I{SKETCH.parent}"]
    subprocess.run(["g++", *flags, FAKES / "main.cpp", "-o", program], check=True)

    def run(infrared, part_id=0x15, events=0):
        """The sample period in which each sample was sent, and its value."""
        numbers = [part_id, *np.column_stack(np.broadcast_arrays(infrared, events)).ravel()]
        text = " ".join(map(str, numbers))
        out = subprocess.run(program, input=text, capture_output=True, text=True, check=True).stdout
        ms, high, _, low = np.array(out.split(), int).reshape(-1, 4).T
        return ms // 10, high << 8 | low

    return run


def pulse(part="max30102"):
    return raw_counts(np.sin(2 * np.pi * 1.2 * np.arange(1000) / 100), part)[:, 0]


@pytest.mark.parametrize("part", IDS)
def test_each_sample_is_sent_once_with_the_pulse_at_full_resolution(bridge, part):
    counts = pulse(part)
    periods, values = bridge(counts, IDS[part])
    assert periods.tolist() == list(range(2, len(counts)))
    scale = 4 if part == "max30100" else 1
    assert np.abs(np.diff(values) - scale * np.diff(counts[periods])).max() <= 4
    assert np.ptp(values[-100:]) > 1200


def test_a_large_drift_neither_wraps_nor_jumps_and_then_fades(bridge):
    counts = np.interp(np.arange(3000), [0, 100, 200, 400], [20_000, 20_000, 262_143, 30_000])
    periods, values = bridge(counts.astype(int))
    assert (values.min(), values.max()) == (0, 8191)
    assert (np.abs(np.diff(values)) <= np.abs(np.diff(counts[periods])) + 10).all()
    assert values[-1] == pytest.approx(4096, abs=40)


def test_it_sees_a_finger_as_the_gateware_does(bridge):
    on, off = FINGER_ON_COUNTS, FINGER_OFF_COUNTS
    periods, _ = bridge([*[500] * 10, on - 1, on, off, off - 1, on - 1, 100_000])
    assert periods.tolist() == [11, 12, 15]


@pytest.mark.parametrize(
    ("level", "current_ma"),
    [(5000, 50), (60_000, 50), (70_000, 27.1), (150_000, 14.2), (300_000, 7.6), (600_000, 4.4)],
)
def test_a_max30100_is_dimmed_until_the_pulse_shows(bridge, level, current_ma):
    light = pulse("max30100") * level // 39_000
    periods, values = bridge(light, IDS["max30100"])
    assert periods.tolist() == list(range(2, len(light)))
    expected = 4 * current_ma / 50 * np.diff(light[12:])
    assert np.abs(np.diff(values[10:]) - expected).max() <= 8


def test_drift_across_the_upper_limit_makes_no_step_and_no_false_beat(bridge):
    record = Patient().record(60, 100)
    drift = np.geomspace(59_000, 63_000, 6000)
    light = (drift * record.infrared_counts / record.infrared_counts.mean()).astype(int)
    periods, values = bridge(light, IDS["max30100"])
    assert periods.tolist() == list(range(2, len(light)))
    assert np.abs(np.diff(values)).max() <= 4 * np.abs(np.diff(light)).max() + 8
    assert np.abs(np.diff(values[-99:]) - 4 * 27.1 / 50 * np.diff(light[-99:])).max() <= 8
    beats_s = beats_of(values, np.zeros(len(values))) + 0.02
    assert np.abs(beats_s[:, None] - record.pulses_s).min(axis=1).max() < 0.06
    assert len(beats_s) >= len(record.pulses_s) - 3


def test_it_changes_the_current_where_the_gateware_does(bridge):
    bright, dim = BRIGHT_16THS << 12, DIM_16THS << 12
    for levels, gain in [
        ([bright - 1], 1),
        ([bright], 0.542),
        ([bright, (dim + 2) / 0.542], 0.542),
        ([bright, (dim - 2) / 0.542], 1),
    ]:
        light = np.repeat([*levels, 50_000, 30_000, 30_400, 30_200], 10).astype(int)
        values = bridge(light, IDS["max30100"])[1]
        assert values[-11] - values[-10] == pytest.approx(800 * gain, abs=24)


def test_a_thick_finger_after_a_thin_one_gets_the_full_current(bridge):
    levels = np.repeat([600_000, 500, 6000], [300, 100, 600])
    light = pulse("max30100") * levels // 39_000
    periods, values = bridge(light, IDS["max30100"])
    assert periods.tolist() == [*range(2, 300), *range(400, 1000)]
    assert np.ptp(values[200:298]) > 1000
    assert np.abs(np.diff(values[-600:]) - 4 * np.diff(light[400:])).max() <= 4


def test_it_is_silent_with_another_part(bridge):
    assert len(bridge(pulse(), part_id=0x21)[0]) == 0


@pytest.mark.parametrize("part", IDS)
@pytest.mark.parametrize("event", Event)
def test_it_is_silent_during_a_fault_and_recovers(bridge, part, event):
    events = np.zeros(1000, int)
    events[300:400] = event
    periods, values = bridge(pulse(part), IDS[part], events)
    assert not set(periods) & set(range(301, 400))
    assert set(periods) >= {*range(2, 300), *range(420, 1000)}
    assert np.abs(values - 4096).max() < 1700


@pytest.mark.slow
def test_it_compiles_for_the_mega_2560(tmp_path):
    require(shutil.which("avr-gcc") and AVR_CORE.is_dir(), "gcc-avr, avr-libc and arduino-core-avr")
    core, wire = AVR_CORE / "cores/arduino", AVR_CORE / "libraries/Wire/src"
    compiler = [
        *("avr-gcc", "-mmcu=atmega2560", "-Os", "-ffunction-sections", "-fdata-sections"),
        *("-std=gnu++11", "-fno-exceptions", "-fno-threadsafe-statics", "-DF_CPU=16000000L"),
        *("-DARDUINO=10807", "-DARDUINO_AVR_MEGA2560", "-DARDUINO_ARCH_AVR"),
        "-DDECIMAL_DIG=__DECIMAL_DIG__",
        *(f"-I{folder}" for folder in (core, wire, AVR_CORE / "variants/mega")),
    ]
    library = [path for ending in ("c", "cpp", "S") for path in core.glob(f"*.{ending}")]
    library += [wire / "Wire.cpp", wire / "utility/twi.c"]
    for arguments in (
        ["-Wall", "-Werror", "-c", "-x", "c++", SKETCH, "-o", "sketch.o"],
        ["-w", "-Wl,--gc-sections", "sketch.o", *library, "-o", "sketch.elf"],
    ):
        subprocess.run([*compiler, *arguments], cwd=tmp_path, check=True)
    assert b"TwoWire" in (tmp_path / "sketch.elf").read_bytes()
