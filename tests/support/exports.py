"""Runs outside tools on exported files."""

import os
import subprocess
import sys
from pathlib import Path

from pulsegate.export.catalogue import CORES
from pulsegate.export.exporting import chosen, source_files

TOOLS = Path(sys.executable).parent


def run(folder, *command, **environment):
    path = f"{TOOLS}{os.pathsep}{os.environ['PATH']}"
    done = subprocess.run(
        command,
        cwd=folder,
        env=os.environ | {"PATH": path} | environment,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
    )
    return done.returncode, done.stdout


def write_sources(folder, core, changes=None, name=None, ports=()):
    design = chosen(CORES[core], changes, name, ports)
    for file, text in source_files(design).items():
        (folder / file).write_text(text)
    return design


def assert_has_readings(design, expected):
    """Vectors that expect no reading would pass a core that gives none."""
    for each in design.top.outputs:
        assert len(expected[each.member])
        for column, field in enumerate(each.layout):
            if field.name in ("valid", "beat", "instant_valid"):
                assert expected[each.member][:, column].any()


def simulate(folder, *options):
    """Every Verilog file in ``folder``, on Icarus."""
    sources = sorted(path.name for path in folder.glob("*.v"))
    status, said = run(folder, "iverilog", *options, "-o", "tb", *sources)
    assert status == 0, said
    return run(folder, "vvp", "-n", "tb")
