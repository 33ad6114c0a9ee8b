import pytest

from benchmarks import targets
from benchmarks.hardware import cores
from benchmarks.report import page

SIZED = [(name, family) for name, core in cores.CORES.items() for family in core.families]


@pytest.fixture(scope="module")
def recorded():
    return page.load_results()["sizes"]["cores"]


@pytest.mark.slow
@pytest.mark.independent
@pytest.mark.parametrize(("name", "family"), SIZED)
def test_a_core_keeps_to_its_recorded_size_and_its_limits(name, family, recorded):
    size = cores.size_of(name, family)
    assert size["LUT4" if family == "ice40" else "LUT6"] > 0
    grown = targets.overgrown(size, recorded[name][family])
    assert not grown, "if this is meant, run `python -m benchmarks performance --only sizes`"
    for kind, most in targets.MAX_CELLS.get((name, family), {}).items():
        assert size[kind] <= most, kind


def test_every_core_is_recorded_and_every_limit_has_its_core(recorded):
    known = {(name, family) for name in recorded for family, size in recorded[name].items() if size}
    assert known == set(SIZED)
    assert set(targets.MAX_CELLS) <= known


def test_growth_counts_from_just_over_a_tenth():
    before = {"LUT4": 100, "DSP blocks": 0}
    assert targets.overgrown({"LUT4": 110, "DSP blocks": 0}, before) == []
    assert targets.overgrown({"LUT4": 111, "DSP blocks": 1}, before) == [
        "LUT4 from 100 to 111",
        "DSP blocks from 0 to 1",
    ]


def test_the_page_shows_the_recorded_figures():
    assert page.PAGE.read_text("utf-8") == page.text_of(page.load_results())


def test_the_page_makes_up_nothing_that_was_not_measured():
    text = page.text_of({})
    assert "| not measured |" in text
    assert "| Met |" not in text
