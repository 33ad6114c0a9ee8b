# amaranth: UnusedElaboratable=no
"""What Yosys makes of the exported Verilog gives the twin's bits, on real signal.

`pytest -m netlists` runs every core on every chip family. CI runs the two monitors on iCE40.
"""

import pytest
from support.export_cases import CASES, ECG_HZ, SLOWEST_CLOCK_HZ, ecg, oximeter_channels
from support.exports import assert_has_readings
from support.netlist_bench import ExportedNetlist

from pulsegate.design.streams.payloads import Status
from pulsegate.export.catalogue import CORES
from pulsegate.export.exporting import chosen
from pulsegate.export.stimuli import as_rows
from pulsegate.export.vectors import transfers
from pulsegate.toolchain.synthesis import FLOWS

MONITORS = {
    "ecg": ({"rate_hz": ECG_HZ}, lambda data: ecg(data, 60)),
    "ppg": (
        {"signal": "ppg", "rate_hz": 125},
        lambda data: as_rows(oximeter_channels(data, 60)[:, 0], Status.PRESENT),
    ),
}

pytestmark = pytest.mark.independent


def as_words(design, rows):
    top = design.top
    return {
        each.prefix: transfers(each, rows[each.member], top.packet_length) for each in top.outputs
    }


def played(netlist, rows):
    """The words that came, and those of the twin."""
    design = netlist.design
    expected = design.core.twin(design.values, rows)
    assert_has_readings(design, expected)
    too_many = sum(map(len, expected.values())) + 1
    return netlist.play(design.stimulus | {"i": rows}, too_many), as_words(design, expected)


@pytest.mark.slow
@pytest.mark.parametrize("signal", MONITORS)
def test_the_monitor_on_ice40_gives_every_beat_of_a_minute(data, tmp_path, signal):
    changes, recording = MONITORS[signal]
    netlist = ExportedNetlist(chosen(CORES["monitor"], changes), "ice40", tmp_path)
    assert netlist.check_memories().ones > 15_000
    came, wanted = played(netlist, recording(data))
    assert len(wanted["m_axis"]) > 70
    assert came == wanted


@pytest.mark.slow
def test_a_netlist_with_one_wrong_gate_gives_other_bits(data, tmp_path):
    changes, recording = CASES["baseline"]
    netlist = ExportedNetlist(chosen(CORES["baseline"], changes), "ice40", tmp_path)
    carry = next(cell for cell in netlist.cells["cells"].values() if cell["type"] == "SB_CARRY")
    carry["connections"] |= {"I0": ["1"], "I1": ["1"]}
    came, wanted = played(netlist, recording(data))
    assert came != wanted


@pytest.mark.netlists
@pytest.mark.parametrize("family", FLOWS)
@pytest.mark.parametrize("name", CASES)
def test_a_core_gives_the_twins_bits(data, tmp_path, name, family):
    changes, recording = CASES[name]
    netlist = ExportedNetlist(chosen(CORES[name], changes), family, tmp_path)
    netlist.check_memories()
    came, wanted = played(netlist, recording(data))
    assert came == wanted


@pytest.mark.netlists
@pytest.mark.parametrize("family", FLOWS)
@pytest.mark.parametrize("name", [name for name in CORES if name not in CASES])
def test_a_sensor_core_reads_what_its_model_was_given(tmp_path, name, family):
    design = chosen(CORES[name], {"clock_hz": SLOWEST_CLOCK_HZ})
    netlist = ExportedNetlist(design, family, tmp_path)
    netlist.check_memories()
    (wanted,) = as_words(design, design.expected).values()
    (came,) = netlist.play(design.stimulus, len(wanted)).values()
    compared = design.core.sensor.compared
    masks = (
        transfers(*design.top.outputs, compared(design.values)) if compared else [-1] * len(wanted)
    )
    wrong = [(got ^ word) & mask for got, word, mask in zip(came, wanted, masks, strict=False)]
    assert wrong == [0] * len(wanted)
