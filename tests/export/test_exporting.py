import re
import textwrap
from pathlib import Path

import pytest
from support.exports import TOOLS, assert_has_readings, run, simulate, write_sources

from pulsegate.export.catalogue import CORES
from pulsegate.export.datasheet import datasheet
from pulsegate.export.exporting import chosen
from pulsegate.export.index import index_page
from pulsegate.export.latency import Answer, Latency, measure_latency

# What A4 holds at 9 points.
PAGE_COLUMNS, PAGE_LINES = 125, 64
# These spare Icarus cycles in which nothing new happens.
QUICKER = {
    "delta-sigma": {"clock_hz": 460_800},
    "max3010x": {"clock_hz": 460_800},
    "spo2": {"rate_hz": 25},
    "band-power": {"rate_hz": 128},
    "eeg-monitor": {"rate_hz": 128, "channels": 2, "examples": 64, "lanes": 4},
    "neighbours": {"features": 12, "examples": 32, "metric": "manhattan"},
}
VARIANTS = [
    ("monitor", {"signal": "ppg", "rate_hz": 100, "bradycardia_bpm": 95}),
    ("fft", {"points": 64, "bits": 12, "inverse": True, "packet_length": 2}),
    ("max3010x", {"clock_hz": 1e6, "part": "max30100", "swap": True}),
    ("delta-sigma", {"clock_hz": 460_800, "feedback": False, "packet_length": 2}),
    ("moving-average", {"bits": 26, "window_ms": 100}),
]


def test_the_index_is_current():
    page = Path(__file__).parents[2] / "docs" / "cores.md"
    assert page.read_text("utf-8") == index_page(), "python -m pulsegate.export.index renews it"


@pytest.mark.parametrize("core", CORES.values(), ids=CORES)
@pytest.mark.usefixtures("unbuilt_cores")
def test_the_datasheet_names_every_port_and_fits_a_page(core):
    design = chosen(core, ports=() if core.sensor else core.wrapped().defaults)
    answers = [Answer(each.prefix, 1, 1, (1, 2), (1, 2, 3)) for each in design.top.outputs]
    page = datasheet(design, None if core.sensor else Latency(answers, 1))
    names = [field.name for each in design.top.streams for field in each.fields]
    names += [
        re.sub(r"(_axis.*_)t[a-z]+$|(_axi_).*", r"\1\2*", port)
        for port in design.top.signature.members
    ]
    names += [each.name for each in (*core.parameters, *(design.registers or ()))]
    assert [name for name in names if f"`{name}`" not in page] == []
    # A table's row is a line of print, and a paragraph fills its lines.
    text = re.sub(r"[`*]|\|-.*\n|\nsh\n", "", page)
    blocks = re.split(r"\n+(?=[|#])|\n\n", text)
    assert sum(len(textwrap.wrap(block, PAGE_COLUMNS)) for block in blocks) <= PAGE_LINES


@pytest.mark.slow
@pytest.mark.independent
@pytest.mark.parametrize(("core", "changes"), [*((c, QUICKER.get(c)) for c in CORES), *VARIANTS])
def test_the_testbench_passes_and_the_lint_is_clean(tmp_path, core, changes):
    design = write_sources(tmp_path, core, changes)
    status, said = run(tmp_path, "verilator", "--lint-only", "-Wall", f"{design.name}.v")
    assert status == 0, said
    status, said = simulate(tmp_path)
    assert (status, said[:4]) == (0, "PASS"), said
    verilog = (tmp_path / f"{design.name}.v").read_text()
    assert re.findall(r"^module (\w+)", verilog, re.M) == [design.name]
    assert verilog.count("lint_off") == len(re.findall(r"lint_off \w+ \*/ // \w", verilog))
    assert_has_readings(design, design.expected)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("pattern", "broken", "complaint"),
    [
        (" - ", " + ", "a word is wrong"),
        (r"m_axis_tlast <= .*;", "m_axis_tlast <= 0;", "a word is wrong"),
        (r"initial m_axis_tdata = .*|m_axis_tdata <= .*;", "", "an output is X"),
        (r"assign m_axis_tvalid = .*;", "assign m_axis_tvalid = 0;", "the core has stopped"),
    ],
)
def test_the_testbench_fails_a_broken_core(tmp_path, pattern, broken, complaint):
    write_sources(tmp_path, "mains", name="core")
    path = tmp_path / "core.v"
    verilog, changes = re.subn(pattern, broken or ";", path.read_text())
    assert changes
    path.write_text(verilog.replace("\n  ;\n", "\n"))
    status, said = simulate(tmp_path)
    assert status != 0
    assert f"FAIL: {complaint}" in said


@pytest.mark.slow
def test_two_exports_of_a_core_live_in_one_design(tmp_path):
    write_sources(tmp_path, "resampler", {"rate_hz": 100}, "slow")
    write_sources(tmp_path, "resampler", {"rate_hz": 1000}, "fast", ports=["step"])
    assert "input [28:0] step" in (tmp_path / "fast.v").read_text()
    for top in ("slow_tb", "fast_tb"):
        assert simulate(tmp_path, "-g2012", "-s", top)[1].startswith("PASS")
    (tmp_path / "timed.v").write_text("`timescale 1ns/1ps\nmodule timed; endmodule\n")
    status, said = run(
        tmp_path, "verilator", "--lint-only", "-Wno-MULTITOP", "slow.v", "fast.v", "timed.v"
    )
    assert status == 0, said


@pytest.mark.slow
@pytest.mark.parametrize("target", ["sim", "lint"])
def test_fusesoc_runs_the_core_file(tmp_path, target):
    write_sources(tmp_path, "low-pass", name="smooth")
    arguments = ["--cores-root", ".", "run", "--target", target, "pulsegate:cores:smooth"]
    homes = {f"XDG_{kind}_HOME": str(tmp_path / "home") for kind in ("CACHE", "CONFIG", "DATA")}
    status, said = run(tmp_path, TOOLS / "fusesoc", *arguments, **homes)
    assert status == 0, said
    assert ("PASS" in said) == (target == "sim")


@pytest.mark.slow
@pytest.mark.usefixtures("unbuilt_cores")
def test_latency_follows_the_design():
    """A low-pass takes a cycle a tap and four more."""
    short, long = (measure_latency(chosen(CORES["low-pass"], {"cutoff_hz": hz})) for hz in (50, 10))
    assert (short.cycles_per_word, long.cycles_per_word) == (7 + 4, 31 + 4)
    assert long.answers[0].cycles[1] - short.answers[0].cycles[1] == 31 - 7


@pytest.mark.slow
@pytest.mark.usefixtures("unbuilt_cores")
def test_latency_counts_the_work_of_a_core_that_takes_its_input_last(monkeypatch):
    monkeypatch.setattr("pulsegate.export.latency.MAX_CYCLES", 5000)
    assert all(each.cycles[0] > 100 for each in measure_latency(chosen(CORES["rhythm"])).answers)


@pytest.mark.usefixtures("unbuilt_cores")
def test_the_datasheet_gives_fields_blocks_and_latency():
    design = chosen(CORES["fft"], {"points": 64, "bits": 10})
    page = datasheet(design, measure_latency(design))
    assert "| `imaginary` 19:10, signed |" in page
    assert "| **`s_axis_*`: in, 24 bits** |" in page
    assert "after 64 words it is implied" in page
    # Six stages of 64 + 7 cycles.
    cycles = int(re.search(r"\| `m_axis` \| 64 words \| (\d+) to", page)[1])
    assert 6 * 71 < cycles < 6 * 71 + 8
