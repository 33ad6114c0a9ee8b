"""A row in the table of readings is all that it takes for a reading to reach each outlet."""

import subprocess
import sys
from pathlib import Path

import pytest

_SLOW = ("rtl_engine", "board", "driver", "export")


@pytest.mark.parametrize(
    "outlets",
    ["analysis live registers", *(pytest.param(each, marks=pytest.mark.slow) for each in _SLOW)],
)
def test_an_added_reading_reaches(outlets, tmp_path):
    command = [sys.executable, "-m", "support.added_readings_checks", tmp_path, *outlets.split()]
    done = subprocess.run(command, cwd=Path(__file__).parents[1], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
