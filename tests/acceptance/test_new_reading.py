"""A row in the table of readings is all that it takes for a reading to reach each outlet."""

import json
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]


@pytest.mark.slow
@pytest.mark.parametrize(
    "outlets", ["analysis live registers", "rtl_engine", "board", "driver", "export"]
)
def test_an_added_reading_reaches(outlets, tmp_path):
    command = [sys.executable, "-m", "support.added_readings_checks", tmp_path, *outlets.split()]
    done = subprocess.run(command, cwd=ROOT / "tests", capture_output=True, text=True)
    assert done.returncode == 0, done.stderr


@pytest.mark.slow
def test_the_manuals_steps_add_a_reading_to_a_copy_of_the_package(tmp_path):
    design = shutil.copytree(ROOT / "src/pulsegate", tmp_path / "pulsegate") / "design"
    page = (ROOT / "docs/extending.md").read_text("utf-8")
    payload, program, row = re.findall(r"(?s)```py\n(.*?)```", page)[:3]
    (design / "wire/longest.py").write_text(payload)
    (design / "programs/longest.py").write_text(program)
    with (design / "readings.py").open("a") as table:
        table.write("from pulsegate.design.programs.longest import Longest, LongestProgram\n" + row)
    command = [sys.executable, "-m", "pulsegate", "demo", "--json", "--engine", "model"]
    result = json.loads(subprocess.check_output(command, cwd=tmp_path))
    assert result["longest_track"][-1]["ms"] > result["longest_ms"] > result["mean_rr_ms"]
