"""The figures on the manual's pages about the programs are those of the programs."""

import re
from pathlib import Path

import pytest

from pulsegate.design.language.rom.assembler import assemble
from pulsegate.host.listing.programs import networks

DOCS = Path(__file__).parents[3] / "docs"


@pytest.mark.slow
def test_the_table_of_programs():
    page = (DOCS / "sequencer.md").read_text("utf-8")
    rows = re.findall(r"^\| `(\w+)` \| [^|]+ \| ([\d,]+) \| (\d+) \|$", page, re.MULTILINE)
    images = {name: assemble(network) for name, network in networks().items()}
    sizes = {(name, f"{len(each.rom):,}", str(len(each.ram))) for name, each in images.items()}
    assert set(rows) == sizes


def test_the_worked_example_of_the_detector(data, monkeypatch, capsys):
    page = (DOCS / "detector.md").read_text("utf-8")
    monkeypatch.chdir(data)
    exec(re.search(r"```python\n(.*?)```", page, re.DOTALL)[1], {})
    table = [row.replace("|", "").split() for row in re.findall(r"^\| \d .*", page, re.MULTILINE)]
    assert [line.split() for line in capsys.readouterr().out.splitlines()] == table != []
