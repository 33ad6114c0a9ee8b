"""A real recording through the Verilog of every export, driven by cocotbext-axi."""

import re
from pathlib import Path

import edfio
import numpy as np
import pytest
import wfdb
from export.cocotb_rig import Rig
from support.exports import assert_has_readings

from pulsegate.design.eeg.bands import BANDS, SCALING
from pulsegate.design.streams.payloads import Status
from pulsegate.export.catalogue import CORES
from pulsegate.export.catalogue.sensors import LEVELS_HZ
from pulsegate.export.exporting import chosen
from pulsegate.export.stimuli import as_rows
from pulsegate.export.vectors import packed
from pulsegate.model.eeg.scaler import scale
from pulsegate.sim.sensors.levels import to_levels
from pulsegate.sim.sensors.max3010x import raw_counts

ECG_HZ, PPG_HZ, EEG_HZ = 360, 25, 128
SLOWEST_CLOCK_HZ = 460_800


def twin(name, rows, **changes):
    return CORES[name].twin(CORES[name].values(changes), rows)


def ecg(data, seconds):
    record = wfdb.rdrecord(data / "mitdb" / "100", sampto=round(seconds * ECG_HZ), physical=False)
    return as_rows(record.d_signal[:, 0] - 1024, Status.PRESENT)


def gapped_ecg(data):
    rows = ecg(data, 400 / ECG_HZ)
    rows[100:105, 1] = Status.MISSING
    return rows


def ecg_blocks(data):
    """Of 64 words, and short ones."""
    parts = 64 * gapped_ecg(data)[:, 0].reshape(2, 200)
    return as_rows(*parts, np.isin(np.arange(200), [63, 99, 163, 199]))


def ecg_floats(data):
    return as_rows(ecg(data, 0.3)[:, 0].astype(np.float32).view(np.uint32))


def resampled_ecg(data, seconds):
    return twin("resampler", ecg(data, seconds), rate_hz=ECG_HZ)["o"]


def lights(data, seconds):
    """The record has one wave, of which both counts are made."""
    record = wfdb.rdrecord(data / "bidmc" / "bidmc01", sampto=round(seconds * 125), channels=[0])
    return raw_counts(record.p_signal[:, 0])


def ppg(data, seconds):
    infrared, red = lights(data, seconds)[:: 125 // PPG_HZ].T
    return as_rows(infrared, Status.PRESENT, 1, red)


def eeg(data, channels, windows=1):
    signals = edfio.read_edf(data / "sam40" / "s01_relax_1.edf").signals[:channels]
    values = np.rint([16 * each.data[: windows * 2 * EEG_HZ + 2] for each in signals]).T.ravel()
    return as_rows(values, Status.PRESENT, np.arange(1, len(values) + 1) % channels == 0, 0)


def eeg_features(data):
    """A query of two channels' band powers for each window."""
    bands = twin("band-power", eeg(data, 2, windows=12), rate_hz=EEG_HZ)["o"]
    levels = bands[:, 2].reshape(-1, 2 * len(BANDS))
    scaling = np.array([(centre, 64, 128) for centre in levels.mean(axis=0).astype(int)], SCALING)
    return as_rows(scale(levels, scaling.tobytes()).ravel(), 1, bands[:, -1])


SMALL_MODEL = {"examples": 16, "lanes": 4, "most_neighbours": 5}
# For each core with a twin: its parameters, and its input. Both are small where Icarus is slow.
CASES = {
    "monitor": ({"rate_hz": ECG_HZ}, lambda data: ecg(data, 4.5)),
    "detector": ({}, lambda data: resampled_ecg(data, 3.5)),
    "rhythm": ({}, lambda data: twin("detector", resampled_ecg(data, 8))["o"]),
    "spectral-rate": ({"rate_hz": PPG_HZ}, lambda data: ppg(data, 11.2)),
    "autocorrelation": ({"rate_hz": PPG_HZ, "has_red": True}, lambda data: ppg(data, 11.2)),
    "spo2": ({"rate_hz": PPG_HZ}, lambda data: ppg(data, 5.2)),
    "eeg-monitor": ({"rate_hz": EEG_HZ, "channels": 1, **SMALL_MODEL}, lambda data: eeg(data, 1)),
    "classifier": ({"features": 10, **SMALL_MODEL}, eeg_features),
    "band-power": ({"rate_hz": EEG_HZ, "channels": 2}, lambda data: eeg(data, 2)),
    "neighbours": ({"features": 12, "metric": "manhattan", **SMALL_MODEL}, eeg_features),
    "resampler": ({"rate_hz": ECG_HZ}, gapped_ecg),
    "baseline": ({}, gapped_ecg),
    "mains": ({"rate_hz": ECG_HZ}, gapped_ecg),
    "low-pass": ({"packet_length": 20}, gapped_ecg),
    "moving-average": ({"bits": 11}, gapped_ecg),
    "detrend": ({}, gapped_ecg),
    "fft-band-pass": ({"low_hz": 4}, gapped_ecg),
    "float-biquads": ({}, ecg_floats),
    "fft": ({"points": 64}, ecg_blocks),
}
# Written after the reset. This one is long enough to drop beats.
SETTINGS = {"monitor": {"refractory_ms": 900}}
# These have no twin, and a test each.
SENSORS = {"delta-sigma", "max3010x"}


def test_no_export_is_left_out():
    assert CASES.keys() | SENSORS == CORES.keys()


@pytest.fixture
def rig_of(tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(Path(__file__).parent)
    monkeypatch.setenv("COCOTB_LOG_LEVEL", "WARNING")

    def rig_of(name, changes):
        # Under pytest the runner would exit on a failure.
        monkeypatch.delenv("PYTEST_CURRENT_TEST")
        return Rig(chosen(CORES[name], changes), tmp_path)

    return rig_of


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


def played(rig, rows):
    """The packets that came, and those of the twin."""
    design, settings = rig.design, SETTINGS.get(rig.design.core.name, {})
    expected = twin(design.core.name, rows, **vars(design.values) | settings)
    if settings:
        assert 1 < len(expected["beats"]) < len(design.core.twin(design.values, rows)["beats"])
    assert_has_readings(design, expected)
    wanted = {each.prefix: rig.packets(each, expected[each.member]) for each in design.top.outputs}
    steps = register_steps(design, settings, expected) if design.registers else {}
    return rig.play(rows, {prefix: len(each) for prefix, each in wanted.items()}, **steps), wanted


@pytest.mark.slow
@pytest.mark.parametrize("name", CASES)
def test_gives_the_twins_bits(rig_of, data, name):
    changes, recording = CASES[name]
    came, wanted = played(rig_of(name, changes), recording(data))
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
def test_a_broken_export_is_caught(rig_of, data, pattern, broken):
    rig = rig_of("baseline", {})
    rig.verilog, changes = re.subn(pattern, broken, rig.verilog)
    assert changes
    came, wanted = played(rig, gapped_ecg(data)[:100])
    assert came != wanted


def sensed(rig, rows, count):
    """The fields of ``count`` samples, by name."""
    came = rig.play(rows, {"m_axis": count})
    assert came
    words, places = np.array(came["m_axis"])[:, 0], rig.places(rig.design.top.outputs[0])
    return {name: (words >> low) % (1 << bits) for name, (low, bits) in places.items()}


@pytest.mark.slow
def test_the_max3010x_gives_an_unbroken_run_of_the_counts(rig_of, data):
    rig, counts = rig_of("max3010x", {"clock_hz": SLOWEST_CLOCK_HZ}), lights(data, 1)
    came = sensed(rig, counts, 10)
    is_present = came["status"] == Status.PRESENT
    assert is_present[-8:].all()
    run = np.column_stack((came["value"], came["red"]))[is_present].tolist()
    # The part drops what comes before it is set up.
    start = counts.tolist().index(run[0])
    assert run == counts[start : start + len(run)].tolist()
    assert len({infrared for infrared, _ in run}) > 5


@pytest.mark.slow
def test_the_delta_sigma_follows_a_qrs_complex(rig_of, data):
    rig = rig_of("delta-sigma", {"clock_hz": SLOWEST_CLOCK_HZ})
    times_s = np.arange(0.16, 0.28, 1 / LEVELS_HZ)
    millivolts = ecg(data, 1)[:, 0] / 200
    levels = to_levels(np.interp(times_s, np.arange(ECG_HZ) / ECG_HZ, millivolts))
    came = sensed(rig, levels, 24)
    assert came["status"].tolist() == [Status.MISSING] * 5 + [Status.PRESENT] * 19
    # The filter is 1.5 samples late, and the model's steps add to that.
    due_s = times_s[0] + (np.arange(24) - 1.75) / rig.design.top.core.rate_hz
    errors = came["value"] - np.interp(due_s, times_s, levels[:, 0])
    assert np.abs(errors[5:]).max() < 0.06 * np.ptp(levels)
