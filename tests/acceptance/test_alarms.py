"""The published figures of the alarm manager still hold."""

import json
import re
from pathlib import Path

import pytest

from benchmarks.rhythms import alarms
from pulsegate.design.language.rom.assembler import assemble
from pulsegate.design.programs import networks

# The twin of the ECG network takes a minute to compile, so one worker does it.
pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("alarm networks")]

PAGE = Path(__file__).parents[2] / "docs" / "rhythms" / "alarms.md"


def test_the_recorded_figures_are_those_of_the_programs(data):
    measured = alarms.measure(data)
    assert measured == json.loads(alarms.RECORDED.read_text("utf-8"))
    rates = measured["mitdb"]["rates"]
    assert (rates["alarms"] <= 150, rates["repeated"], rates["silent"]) == (True, 0, 0)
    assert f"score is then {measured['cinc2015']['same_kind']['score']}." in PAGE.read_text("utf-8")


def test_the_page_has_the_size_of_each_network():
    rows = re.findall(
        r"^\| `(\w+_ALARMS)` .* \| ([\d,]+) \| ([\d,]+) \|$", PAGE.read_text("utf-8"), re.M
    )
    images = {name: assemble(getattr(networks, name)) for name, _, _ in rows}
    assert rows == [(n, f"{len(i.rom):,}", f"{len(i.ram):,}") for n, i in images.items()] != []
