import re
import shlex
import shutil
import sys
from pathlib import Path

import pytest
from support.exports import run

EXAMPLES = Path(__file__).parents[2] / "examples"

pytestmark = pytest.mark.slow


def test_the_amaranth_example_toggles_at_each_beat():
    status, said = run(EXAMPLES, sys.executable, "heartbeat_led.py")
    assert status == 0, said
    times_s = [float(time) for time in re.findall(r"([\d.]+) s: LED", said)]
    assert times_s[-1] - times_s[-3] == pytest.approx(2 * 60 / 75, abs=0.15)


def test_the_verilog_example_runs_as_its_comment_says(tmp_path):
    shutil.copytree(EXAMPLES / "verilog", tmp_path, dirs_exist_ok=True)
    lines = re.findall(r"^//   (.+)", (tmp_path / "pulse_meter.v").read_text(), re.M)
    for command in " && ".join(lines).split(" && "):
        status, said = run(tmp_path, *shlex.split(command))
        assert status == 0, said
    assert said.startswith("75 bpm")
