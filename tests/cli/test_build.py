# amaranth: UnusedElaboratable=no
import json
import os
import re
import shutil
from pathlib import Path

import pytest

from pulsegate.boards import building
from pulsegate.boards.known import find_board
from pulsegate.boards.layout import lay_out
from pulsegate.boards.options import Options
from pulsegate.boards.outcome import Outcome, Timing, Use
from pulsegate.errors import ToolError
from pulsegate.host.virtual import verification
from pulsegate.host.virtual.netlist_board import NetlistError
from pulsegate.toolchain import shell
from pulsegate.toolchain.memories import check_memories

# Runs the project's script as Tcl. Each of Vivado's own commands only notes that it was called.
VIVADO = """#!/usr/bin/env tclsh
proc unknown {command args} {
    if {$command eq "get_property"} { return $::env(SLACK_NS) }
    if {$command eq "add_files" && ![file exists [lindex $args end]]} { error "no $args" }
    if {$command eq "write_bitstream"} { close [open [lindex $args end] w] }
}
source [lindex $argv end]
"""


@pytest.fixture
def install(tmp_path, monkeypatch):
    """Put a script on the path."""
    folder = tmp_path / "bin"
    folder.mkdir()
    monkeypatch.setenv("PATH", f"{folder}{os.pathsep}{os.environ['PATH']}")

    def install(name, script):
        (folder / name).write_text(script)
        (folder / name).chmod(0o755)

    return install


@pytest.fixture
def quick_tools(monkeypatch):
    def build(layout, folder):
        return Outcome(
            {"logic cells": Use(4000, 5280)}, {"system": Timing(12, 30)}, folder / "top.bin"
        )

    monkeypatch.setattr(building, "build", build)


@pytest.mark.usefixtures("unbuilt_cores")
def test_a_signal_that_is_named_twice_is_one_channel_with_a_notice(run):
    result = run("build", *["--signal", "ecg"] * 2, "--board", "ulx3s", "--wiring", "--json")
    assert [each["name"] for each in result.objects[0]["channels"]] == ["ecg"]
    assert "--signal ecg2" in result.err


@pytest.mark.usefixtures("unbuilt_cores")
def test_the_programs_place_may_be_in_capitals(run):
    result = run("build", "--board", "icebreaker", "--program-in", "FLASH", "--wiring")
    assert result.status == 0


@pytest.mark.usefixtures("unbuilt_cores")
def test_the_wiring_is_printed_with_nothing_built(run):
    result = run("build", "--board", "basys3", "--sensor", "uart", "--wiring")
    assert result.status == 0
    assert re.search(r"JC pin 1 +K17 .*1 kΩ, with 2 kΩ", result.out)
    assert not Path("build").exists()


def test_electrodes_come_with_a_warning(run):
    assert (
        "isolated from the mains"
        in run("build", "--board", "zybo", "--sensor", "xadc", "--wiring").out
    )


@pytest.mark.parametrize(
    "arguments",
    [
        ("--sensor", "xadc"),
        ("--out", "taken/here"),
        ("--wiring", "--program"),
        ("--wiring", "--verify"),
        ("--set", "x=1"),
    ],
)
def test_a_refusal_is_one_line_and_leaves_nothing(run, arguments):
    Path("taken").touch()
    result = run("build", "--board", "icebreaker", *arguments)
    assert (result.status, result.err.count("\n"), result.out) == (2, 1, "")
    assert list(Path().iterdir()) == [Path("taken")]


def test_program_hands_the_bitstream_to_the_loader(run, install, quick_tools):
    install("openFPGALoader", '#!/bin/sh\necho "$@" > loaded.txt\n')
    result = run("build", "--board", "icebreaker", "--out", "my out", "--program")
    assert result.status == 0
    assert "4,000 of 5,280" in result.out
    assert Path("loaded.txt").read_text() == f"-b ice40_generic {Path.cwd()}/my out/top.bin\n"


@pytest.mark.parametrize(
    ("arguments", "is_written"),
    [("icebreaker --program", True), ("ulx3s --flash", True), ("ulx3s --program", False)],
)
def test_a_write_to_the_flash_is_announced_before_the_build(
    run, install, quick_tools, arguments, is_written
):
    install("openFPGALoader", "#!/bin/sh\n")
    before, _ = run("build", "--board", *arguments.split()).err.split("Building in")
    assert ("flash, and replaces the design" in before) == is_written


def test_on_windows_a_command_has_double_quotes_and_the_driver_is_named(
    run, quick_tools, monkeypatch
):
    monkeypatch.setattr(shell, "IS_WINDOWS", True)
    said = run("build", "--board", "icebreaker", "--out", "my out & yours").err
    assert '`openFPGALoader -b ice40_generic "my out & yours/top.bin"`' in said
    assert "WinUSB" in said
    assert shell.command_line(["vivado", r"build\basys3\top.tcl"]) == r"vivado build\basys3\top.tcl"


def test_verify_says_how_to_get_a_compiler_before_it_builds(run, monkeypatch):
    monkeypatch.setenv("CXX", "no-such-compiler")
    result = run("build", "--board", "icebreaker", "--verify")
    assert (result.status, result.err.count("\n")) == (1, 1)
    assert "unset it to use g++ or the ziglang package" in result.err
    assert not Path("build").exists()


def test_a_build_that_fails_its_verification_is_not_loaded(run, install, quick_tools, monkeypatch):
    def verify(layout, folder, progress):
        (folder / "top.bin").touch()
        progress("Playing", 0.5)
        raise NetlistError("it stops")

    monkeypatch.setattr(verification, "verify", verify)
    install("openFPGALoader", "#!/bin/sh\ntouch loaded.txt\n")
    result = run("build", "--board", "icebreaker", "--out", "out", "--verify", "--program")
    assert result.status == 1
    assert re.search(r"\nPlaying.\nerror: the synthesized board fails: it stops.*\n$", result.err)
    assert [path.name for path in Path().glob("out/top.*")] == ["top.failed"]
    assert not Path("loaded.txt").exists()


def test_flash_asks_the_loader_for_it_where_the_fpga_has_one(run, install, quick_tools):
    install("openFPGALoader", '#!/bin/sh\necho "$@" > loaded.txt\n')
    assert run("build", "--board", "ulx3s", "--flash").status == 0
    assert Path("loaded.txt").read_text().startswith("-b ulx3s -f ")
    assert "use --program" in run("build", "--board", "zybo", "--flash").err


@pytest.mark.parametrize(("script", "cause"), [(None, "not on the path"), ("exit 1", "USB cable")])
def test_a_loader_that_is_absent_or_fails_leaves_the_command_to_try(
    run, install, quick_tools, monkeypatch, tmp_path, script, cause
):
    monkeypatch.setenv("PATH", str(tmp_path / "bin"))
    if script:
        install("openFPGALoader", f"#!/bin/sh\n{script}\n")
    result = run("build", "--board", "ulx3s", "--program")
    assert result.status == 1
    assert re.search(f"error: .*{cause}.*`openFPGALoader -b ulx3s build/", result.err)


@pytest.mark.slow
@pytest.mark.independent
@pytest.mark.parametrize(
    ("options", "marker"),
    [
        ("--board icebreaker --sensor max30102 --verify", b"\x7e\xaa\x99\x7e"),
        ("--board ulx3s --sensor deltasigma --vga 1024x768", b"LFE5U-85F"),
        ("--board ulx3s --signal eeg --sensor mcp3008 --channels 2", b"LFE5U-85F"),
    ],
    ids=["icebreaker-ppg", "ulx3s-vga", "ulx3s-eeg"],
)
def test_the_open_tools_make_a_bitstream_that_meets_timing(run, options, marker):
    (built,) = run("build", *options.split(), "--json").objects
    assert len(built["clocks"]) == 1 + ("--vga" in options)
    assert marker in Path(built["bitstream"]).read_bytes()[:100]
    assert all(clock["top_mhz"] >= clock["runs_mhz"] >= 12 for clock in built["clocks"].values())
    assert all(use["used"] <= use["available"] for use in built["size"].values())
    assert built["size"]["block RAMs"]["used"] > 5
    assert built["memories"]["ones"] > 1000
    if "--verify" in options:
        assert built["verified"]["frames"].keys() == {"beat", "vitals", "spo2"}
        assert min(built["verified"]["frames"].values()) > 20
        assert_lost_bits_are_found(Path(built["folder"]))


@pytest.mark.slow
@pytest.mark.independent
def test_a_program_in_the_flash_follows_the_bitstream_and_is_verified_from_there(run):
    options = "--board icebreaker --sensor uart --spo2 --program-in flash --verify"
    result = run("build", *options.split(), "--json")
    (built,) = result.objects
    assert (built["program_in"], built["size"]["large RAMs"]["used"]) == ("flash", 3)
    assert built["size"]["block RAMs"]["used"] <= 30 - 8
    assert built["verified"]["frames"].keys() == {"beat", "vitals", "spo2"}
    assert Path(built["bitstream"]).stat().st_size > 0x20000 + 2 * 3500
    assert " -f " in result.err


def assert_lost_bits_are_found(folder):
    """Of the program's ROM, by the check of the memories and by the simulation alike."""
    design = json.loads((folder / "top.json").read_text())
    cells = design["modules"]["top"]["cells"]
    rom = next(cell for name, cell in cells.items() if re.search(r"monitor.*\.rom\.0\.0$", name))
    rom["parameters"]["INIT_0"] = rom["parameters"]["INIT_0"].replace("1", "x")
    (folder / "top.json").write_text(json.dumps(design))
    with pytest.raises(ToolError, match="Yosys changed what the memory"):
        check_memories((folder / "top.il").read_text(), design["modules"]["top"])
    layout = lay_out(find_board("icebreaker"), Options(sensors=("max30102",)))
    with pytest.raises(NetlistError):
        verification.verify(layout, folder, lambda stage, share: None)


def assert_each_port_has_a_pin(folder, built):
    verilog, xdc = ((folder / name).read_text() for name in ("top.v", "top.xdc"))
    ports = re.search(r"module top\((.*?)\);", verilog, re.DOTALL)[1].replace(",", " ").split()
    pins = re.findall(r"PACKAGE_PIN (\w+) IOSTANDARD LVCMOS33.*\[get_ports (\w+)\]", xdc)
    assert sorted(port for _, port in pins) == sorted(ports)
    assert {wire["pin"] for wire in built["wiring"]} < {pin for pin, _ in pins}
    assert "create_clock" in xdc
    assert str(Path(__file__).parents[2]) not in verilog


@pytest.mark.slow
@pytest.mark.independent
@pytest.mark.parametrize(
    "options",
    [
        "--board basys3 --sensor uart --vga 640x480",
        "--board zybo --signal ppg --sensor max30102 --signal eeg --channels 2",
    ],
    ids=["basys3-vga", "zybo-ppg-eeg"],
)
def test_a_vivado_project_passes_yosys_fits_and_has_a_pin_for_each_port(run, monkeypatch, options):
    monkeypatch.setenv("PATH", "")
    (built,) = run("build", *options.split(), "--json").objects
    assert (built["bitstream"], built["clocks"]["system"]["top_mhz"]) == (None, None)
    assert all(0 < use["used"] <= use["available"] for use in built["size"].values())
    assert_each_port_has_a_pin(Path(built["folder"]), built)


@pytest.mark.slow
@pytest.mark.independent
def test_vivado_builds_the_project_if_it_is_on_the_path(run, install, monkeypatch):
    if not shutil.which("tclsh") and not os.environ.get("CI"):
        pytest.skip("tclsh is not installed")
    install("vivado", VIVADO)
    monkeypatch.setenv("SLACK_NS", "30.0")
    (built,) = run("build", "--board", "nexys-a7", "--sensor", "xadc", "--json").objects
    assert Path(built["bitstream"]).is_file()
    assert built["clocks"]["system"] == {"runs_mhz": 25, "top_mhz": 100}
    assert_each_port_has_a_pin(Path(built["folder"]), built)
