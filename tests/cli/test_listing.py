import linecache
from pathlib import Path

import pytest

from pulsegate.design import programs
from pulsegate.design.language.rom.assembler import assemble
from pulsegate.design.programs.catalogue import CHAINS
from pulsegate.host.listing.programs import networks


@pytest.mark.parametrize(
    ("arguments", "said"),
    [(["nothing"], "use one of ecg_detector"), (["spo2", "--part", "win"], "--summary names")],
)
def test_refuses_an_unknown_name(run, arguments, said):
    refused = run("listing", *arguments)
    assert (refused.status, refused.out, said in refused.err) == (2, "", True)


@pytest.mark.slow
@pytest.mark.parametrize("name", networks())
def test_the_listing_is_the_whole_rom_and_the_parts_add_up(run, name):
    (listed,), image = run("listing", name, "--json").objects, assemble(networks()[name])
    words = [each["word"] for passage in listed["code"] for each in passage["instructions"]]
    assert words == image.rom
    for size, whole in (("instructions", image.rom), ("words", image.ram)):
        assert sum(part[size] for part in listed["parts"]) == listed["total"][size] == len(whole)
    cycles = [part["worst_cycles"] for part in listed["parts"] if not part["part"].endswith("()")]
    assert 0 < min(cycles) <= max(cycles) <= listed["total"]["worst_cycles"] <= sum(cycles)


@pytest.mark.slow
def test_a_part_is_shown_beside_its_source(run):
    lines = run("listing", "spo2", "--part", "regularity").out.splitlines()
    at = next(n for n, line in enumerate(lines) if line.startswith("self.waited_ticks += 1"))
    file, number = lines[at].split()[-1].split(":")
    source = linecache.getline(str(Path(programs.__file__).parent / file), int(number))
    assert source.strip() == "self.waited_ticks += 1"
    assert [line.split()[2:] for line in lines[at + 1 : at + 4]] == [
        ["LOAD", "regularity.waited_ticks"],
        ["ADD", "#1"],
        ["STORE", "regularity.waited_ticks"],
    ]
    assert not any("window" in line for line in lines)


@pytest.mark.slow
def test_the_multiplier_saves_cycles(run):
    loops, blocks = (
        run("listing", "spo2", "--summary", "--json", *flag).objects[0]["total"]["worst_cycles"]
        for flag in ([], ["--multiplier"])
    )
    assert blocks < 0.7 * loops
    assert f"{len(assemble(*CHAINS['spo2']).rom)}" in run("listing").out
