import pytest
from formal.proof import COVER_DEPTH
from formal.solver import FAIL, PASS, Solver
from formal.table import PROOFS, documented_rows

from pulsegate.export.catalogue import CORES

# An export is built once more than it is elaborated, to learn its inputs.
pytestmark = pytest.mark.usefixtures("unbuilt_cores")

STALE = "docs/proofs.md is out of date; that page says how to rewrite its table"


def test_each_export_has_a_proof_and_each_proof_a_row():
    assert CORES.keys() <= PROOFS.keys()
    assert [row.split("`")[1] for row in documented_rows()] == list(PROOFS), STALE


@pytest.mark.slow
@pytest.mark.independent
@pytest.mark.parametrize("name", PROOFS)
def test_is_proved_and_not_vacuous(name, tmp_path):
    proof = PROOFS[name]
    model = proof.model()
    solver = Solver(model, tmp_path)
    proved = solver.prove(proof.depth)
    assert proved.status == PASS, proved.log
    assert "successful proof by k-induction" in proved.log
    covered = solver.cover(COVER_DEPTH)
    assert covered.status == PASS, covered.log
    assert covered.log.count("Reached cover statement") == len(model.covers) > 0
    assert proof.row(model) in documented_rows(), STALE


def gives_up_waiting(model):
    model.force("core.o__valid", 0, when=model["core.o__valid"])


def changes_a_waiting_word(model):
    model.force("m_axis_tdata", ~model["m_axis_tdata"], when=model["m_axis_full"])


def answers_a_read_twice(model):
    was_answered = model.past(model.core.s_axi_rvalid & model.core.s_axi_rready)
    model.force("core.bridge.bus__rvalid", 1, when=was_answered)


def never_answers_a_write(model):
    model.force("core.bridge.bus__bvalid", 0)


def judges_a_gap_1_ms_too_long(model):
    model.force("guard.near_ms", model["guard.gap_ms"] + 1)


def forgets_the_remainder(model):
    model.force("remainder", 0, when=model["left"] == 2)


def misses_a_carry(model):
    model.force("adjusted_1", 5, when=model.core.o.payload[4:8] == 5)


def lets_a_far_candidate_in(model):
    model.force("yields_1", 1)


@pytest.mark.slow
@pytest.mark.independent
@pytest.mark.parametrize(
    ("name", "fault", "cycles"),
    [
        ("baseline", gives_up_waiting, 6),
        ("baseline", changes_a_waiting_word, 5),
        ("classifier", answers_a_read_twice, 5),
        ("classifier", never_answers_a_write, 5),
        ("ecg-beats", judges_a_gap_1_ms_too_long, 16),
        ("divider", forgets_the_remainder, 12),
        ("square-root", forgets_the_remainder, 10),
        ("bcd", misses_a_carry, 16),
        ("wide-chain", lets_a_far_candidate_in, 4),
    ],
)
def test_a_broken_core_gets_a_counterexample(name, fault, cycles, tmp_path):
    model = PROOFS[name].model()
    fault(model)
    outcome = Solver(model, tmp_path).prove(cycles)
    assert outcome.status == FAIL, outcome.log


@pytest.mark.slow
def test_a_core_that_never_offers_a_word_misses_its_covers(tmp_path):
    model = PROOFS["baseline"].model()
    model.force("core.o__valid", 0)
    outcome = Solver(model, tmp_path).cover(10)
    assert outcome.status == FAIL, outcome.log
    assert "Unreached cover statement" in outcome.log
