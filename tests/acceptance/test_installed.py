"""A built wheel works in a clean environment, away from the checkout."""

import json
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from uv import find_uv_bin

from pulsegate.recordings.synthetic import Patient

pytestmark = pytest.mark.slow
CHECKOUT = Path(__file__).parents[2]


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    folder = tmp_path_factory.mktemp("installed")
    variables = {k: v for k, v in os.environ.items() if k not in ("PYTHONPATH", "VIRTUAL_ENV")}

    def call(*command):
        done = subprocess.run(command, cwd=folder, env=variables, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
        return done.stdout

    uv = find_uv_bin()
    call(uv, "build", "--wheel", "--out-dir", "dist", CHECKOUT)
    call(uv, "venv", "--python", sys.executable, "clean")
    call(uv, "pip", "install", "--python", "clean", *folder.glob("dist/*.whl"))
    (program,) = folder.glob("clean/*/pulsegate*")

    def run(*arguments):
        return json.loads(call(program, *arguments, "--json"))

    run.folder = folder
    return run


def test_the_demo_writes_its_report(run):
    assert run("demo")["beat_count"] > 50
    assert (run.folder / "pulsegate-demo.html").stat().st_size > 100_000


def test_the_rtl_engine_finds_the_beats(run):
    record = Patient().record(20, 250)
    np.savetxt(run.folder / "ecg.csv", record.ecg_mv)
    result = run("analyze", "ecg.csv", "--rate", "250", "--engine", "rtl")
    assert result["beat_count"] == len(record.beats_s)


def test_an_export_has_its_verilog_and_its_driver(run):
    run("export", "monitor", "--name", "heart", "--out", "ip")
    assert "module heart(" in (run.folder / "ip/heart.v").read_text()
    assert "heart_" in (run.folder / "ip/heart.c").read_text()


def test_the_ecg_monitor_fits_the_icebreaker_and_meets_timing(run):
    built = run("build", "--board", "icebreaker", "--sensor", "mcp3008")
    assert b"\x7e\xaa\x99\x7e" in (run.folder / built["bitstream"]).read_bytes()[:100]
    assert built["clocks"]["system"]["top_mhz"] >= built["clocks"]["system"]["runs_mhz"] == 12
