"""A real recording through the Verilog of every export, driven by cocotbext-axi."""

import re
from pathlib import Path

import numpy as np
import pytest
from export.cocotb_harness import CocotbHarness
from support.export_cases import (
    CASES,
    ECG_HZ,
    SLOWEST_CLOCK_HZ,
    ecg,
    gapped_ecg,
    oximeter_channels,
    twin,
)
from support.exports import assert_has_readings

from pulsegate.design.streams.payloads import Status
from pulsegate.export.catalogue import CORES
from pulsegate.export.catalogue.sensors import LEVELS_HZ
from pulsegate.export.exporting import chosen
from pulsegate.export.vectors import packed
from pulsegate.sim.sensors.levels import to_levels

# Written after the reset. This one is long enough to drop beats.
SETTINGS = {"monitor": {"refractory_ms": 900}}
# These have no twin, and a test each.
SENSORS = {"delta-sigma", "max3010x"}


def test_no_export_is_left_out():
    assert CASES.keys() | SENSORS == CORES.keys()


@pytest.fixture
def harness_of(tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(Path(__file__).parent)
    monkeypatch.setenv("COCOTB_LOG_LEVEL", "WARNING")

    def harness_of(name, changes):
        # Under pytest the runner would exit on a failure.
        monkeypatch.delenv("PYTEST_CURRENT_TEST")
        return CocotbHarness(chosen(CORES[name], changes), tmp_path)

    return harness_of


def register_steps(design, settings, expected):
    """Load a model and the settings. At the end, read the last word and empty the FIFO."""
    registers = design.registers
    by_layout = {each.layout: expected[each.member] for each in design.top.outputs}

    def command(name):
        (shift,) = (shift for field, shift in registers["command"].placed() if field.name == name)
        return "write", registers["command"].offset, 1 << shift

    def reads(port, row):
        fields = dict(zip((field.name for field in port.layout), row, strict=True))
        for register in registers.words_of(port):
            values = np.array([[fields[field.name] for field in register.fields]])
            yield "read", register.offset, packed(register.fields, values)[0]

    known = {"id": registers["id"].init, **settings}
    at_end = [("read", registers[name].offset, value) for name, value in known.items()]
    at_end += [
        command("snapshot"),
        *reads(registers.snapshot, by_layout[registers.snapshot.layout][-1]),
    ]
    if registers.fifo:
        waiting, status = by_layout[registers.fifo.layout], registers["fifo_status"].offset
        at_end.append(("read", status, len(waiting)))
        for row in waiting:
            at_end += [*reads(registers.fifo, row), command("next")]
        at_end.append(("read", status, 0))
    model = (
        packed(registers["model"].fields, design.stimulus["model"]) if "model" in registers else []
    )
    return {
        "before_reset": [("write", registers["model"].offset, word) for word in model],
        "after_reset": [
            ("write", registers[name].offset, value) for name, value in settings.items()
        ],
        "at_end": at_end,
    }


def played(harness, rows):
    """The packets that came, and those of the twin."""
    design, settings = harness.design, SETTINGS.get(harness.design.core.name, {})
    expected = twin(design.core.name, rows, **vars(design.values) | settings)
    if settings:
        assert 1 < len(expected["beats"]) < len(design.core.twin(design.values, rows)["beats"])
    assert_has_readings(design, expected)
    wanted = {
        each.prefix: harness.packets(each, expected[each.member]) for each in design.top.outputs
    }
    steps = register_steps(design, settings, expected) if design.registers else {}
    return harness.play(
        rows, {prefix: len(each) for prefix, each in wanted.items()}, **steps
    ), wanted


@pytest.mark.slow
@pytest.mark.independent
@pytest.mark.parametrize("name", CASES)
def test_gives_the_twins_bits(harness_of, data, name):
    changes, recording = CASES[name]
    came, wanted = played(harness_of(name, changes), recording(data))
    assert came == wanted


@pytest.mark.slow
@pytest.mark.parametrize(
    ("pattern", "broken"),
    [
        pytest.param(r"= aresetn \?", "= 1 ?", id="ignores the reset"),
        pytest.param(r"= m_axis_tready \?", "= 1 ?", id="ignores back-pressure"),
        pytest.param(r"= s_axis_tvalid &", "= 1 &", id="ignores idle"),
        pytest.param(" - ", " + ", id="adds wrong"),
    ],
)
def test_a_broken_export_is_caught(harness_of, data, pattern, broken):
    harness = harness_of("baseline", {})
    harness.verilog, changes = re.subn(pattern, broken, harness.verilog)
    assert changes
    came, wanted = played(harness, gapped_ecg(data)[:100])
    assert came != wanted


def sensed(harness, rows, count):
    """The fields of ``count`` samples, by name."""
    came = harness.play(rows, {"m_axis": count})
    assert came
    words, places = np.array(came["m_axis"])[:, 0], harness.places(harness.design.top.outputs[0])
    return {name: (words >> low) % (1 << bits) for name, (low, bits) in places.items()}


@pytest.mark.slow
def test_the_max3010x_gives_an_unbroken_run_of_the_counts(harness_of, data):
    harness, counts = (
        harness_of("max3010x", {"clock_hz": SLOWEST_CLOCK_HZ}),
        oximeter_channels(data, 1),
    )
    came = sensed(harness, counts, 10)
    is_present = came["status"] == Status.PRESENT
    assert is_present[-8:].all()
    run = np.column_stack((came["value"], came["red"]))[is_present].tolist()
    # The part drops what comes before it is set up.
    start = counts.tolist().index(run[0])
    assert run == counts[start : start + len(run)].tolist()
    assert len({infrared for infrared, _ in run}) > 5


@pytest.mark.slow
def test_the_delta_sigma_follows_a_qrs_complex(harness_of, data):
    harness = harness_of("delta-sigma", {"clock_hz": SLOWEST_CLOCK_HZ})
    times_s = np.arange(0.16, 0.28, 1 / LEVELS_HZ)
    millivolts = ecg(data, 1)[:, 0] / 200
    levels = to_levels(np.interp(times_s, np.arange(ECG_HZ) / ECG_HZ, millivolts))
    came = sensed(harness, levels, 24)
    assert came["status"].tolist() == [Status.MISSING] * 5 + [Status.PRESENT] * 19
    # The filter is 1.5 samples late, and the model's steps add to that.
    due_s = times_s[0] + (np.arange(24) - 1.75) / harness.design.top.core.rate_hz
    errors = came["value"] - np.interp(due_s, times_s, levels[:, 0])
    assert np.abs(errors[5:]).max() < 0.06 * np.ptp(levels)
