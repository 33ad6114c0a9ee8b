"""Two processes that fill the compile cache at once leave it right."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

PRELUDE = """
import os, sys
from pathlib import Path
from support.batch_tasks import wait_until
role = sys.argv[1]
"""

# The worst order, forced: both read an empty index, then one writes the last index and the other
# the last machine code.
TWIN = """
from numba.core.caching import IndexDataCacheFile as Files
from pulsegate.model.jit import load_source

def in_turn(method, first):
    original = getattr(Files, method)
    def patched(*arguments):
        Path(f"{role} at {method}").touch()
        wait_until(lambda: len(list(Path().glob(f"* at {method}"))) == 2)
        if role != first:
            wait_until(Path(f"{first} past {method}").exists)
        original(*arguments)
        Path(f"{role} past {method}").touch()
    setattr(Files, method, patched)

if role == "real":
    wait_until(Path("loaded").exists)
source = "from pulsegate.model.jit import kernel\\n@kernel\\ndef twice(x): return 2 * x\\n"
twice = load_source(source).twice
Path("loaded").touch()
if role == "later":
    print(twice(1.25), twice(3), sum(twice.stats.cache_hits.values()))
else:
    in_turn("_save_index", first="whole")
    in_turn("_save_data", first="real")
    print(twice(3 if role == "whole" else 1.25))
"""

RTL = """
import numpy as np
from pulsegate.gateware import Resampler
from pulsegate.sim.build import compile_core
from pulsegate.sim.simulation import Simulation
from support.streams import as_rows, hard_samples

Path(f"{role} ready").touch()
wait_until(lambda: len(list(Path().glob("* ready"))) >= 2)
core = compile_core(Resampler(input_hz=360, rate_hz=250))
with np.printoptions(threshold=9999):
    print(Simulation(core).run(as_rows(hard_samples(24))))
"""


def run_together(script, folder, *roles):
    variables = {
        "PULSEGATE_CACHE": str(folder / "cache"),
        "PYTHONPATH": str(Path(__file__).parents[1]),
    }
    processes = [
        subprocess.Popen(
            [sys.executable, "-c", PRELUDE + script, role],
            cwd=folder,
            env=os.environ | variables,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            text=True,
        )
        for role in roles
    ]
    outs, errs = zip(*(process.communicate() for process in processes), strict=True)
    assert [process.returncode for process in processes] == [0] * len(roles), errs
    return [out.strip() for out in outs], "".join(errs)


@pytest.mark.slow
def test_the_twin_never_gets_the_code_of_other_types(tmp_path):
    assert run_together(TWIN, tmp_path, "whole", "real")[0] == ["6", "2.5"]
    assert run_together(TWIN, tmp_path, "later")[0] == ["2.5 6 1"]


@pytest.mark.slow
def test_the_gateware_is_compiled_once(tmp_path):
    (first, second), notices = run_together(RTL, tmp_path, "first", "second")
    assert notices.count("Compiling the gateware") == 1
    assert run_together(RTL, tmp_path, "later") == ([first], "")
    assert first == second != ""
