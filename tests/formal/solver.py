"""Runs SymbiYosys on a model."""

import os
import subprocess
import sysconfig
from typing import NamedTuple

from pulsegate.toolchain.tools import run_yosys

# SymbiYosys's exit statuses. An induction that does not close gives 4, a timeout 8, an error 16.
PASS, FAIL = 0, 2

_TIMEOUT_S = 300
_TOOLS = {"yosys": "yosys", "smtbmc": "yosys-smtbmc", "witness": "yosys-witness"}
_JOB = """\
[options]
mode {mode}
depth {depth}
timeout {timeout_s}
vcd {vcd}
skip_prep on

[engines]
smtbmc yices

[script]
read_rtlil ready.il
chformal -{unused} -remove
opt_clean

[files]
ready.il
"""
# What SymbiYosys would do for each job, done once, and flat: only then does unused logic go.
_PREPARE = (
    "read_rtlil model.il; hierarchy -top top; proc -norom; flatten; opt_clean; memory_collect; "
    "memory_nordff; async2sync; formalff -setundef -clk2ff -ff2anyinit; check -assert; "
    "opt -fast -keepdc; rename -witness; write_rtlil ready.il"
)


class Outcome(NamedTuple):
    status: int
    log: str


class Solver:
    """Logs and the waveforms of counterexamples stay in ``folder``."""

    def __init__(self, model, folder):
        self._folder = folder
        (folder / "model.il").write_text(model.netlist())
        run_yosys(_PREPARE, folder)

    def prove(self, depth):
        """By k-induction: ``depth`` cycles from power-up, then a step from any ``depth`` cycles."""
        return self._run(mode="prove", depth=depth, unused="cover", vcd="on")

    def cover(self, depth):
        """Reach each cover statement within ``depth`` cycles of power-up."""
        return self._run(mode="cover", depth=depth, unused="assert", vcd="off")

    def _run(self, **options):
        job = self._folder / f"{options['mode']}.sby"
        job.write_text(_JOB.format(timeout_s=_TIMEOUT_S, **options))
        tools = [f"--{option}=yowasp-{tool}" for option, tool in _TOOLS.items()]
        path = os.pathsep.join((sysconfig.get_path("scripts"), os.environ["PATH"]))
        done = subprocess.run(
            ["yowasp-sby", *tools, "-f", job.name],
            cwd=self._folder,
            env={**os.environ, "PATH": path},
            capture_output=True,
            text=True,
            timeout=2 * _TIMEOUT_S,
            check=False,
        )
        return Outcome(done.returncode, done.stdout + done.stderr)
