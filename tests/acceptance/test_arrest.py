"""The published figures for asystole and fibrillation still hold."""

import pytest

from benchmarks.fit.arrest.records import records_in
from benchmarks.rhythms import arrest_scores as scores
from benchmarks.rhythms.arrest import held_out_grafts
from benchmarks.rhythms.arrest_cases import STOPPED
from benchmarks.rhythms.arrest_run import outcome_of, read_lead, tape_of

pytestmark = pytest.mark.slow


def test_a_stopped_heart_is_asystole_within_5_s_and_for_2_minutes(data):
    grafts = held_out_grafts(data)[::2]
    for name in ("white noise, 10 µV", "bw, 50 µV", "ma, 20 µV", "em, 30 µV", "P waves"):
        figures = scores.stopped_figures(scores.grafted(grafts, STOPPED[name]))
        assert figures["some_alarm" if "em" in name else "asystole_held"] == len(grafts), name


def test_the_long_flutter_is_covered_from_its_tenth_second(data):
    assert scores.long_flutter_figures(data)["uncovered_from_10_s"] == 0


def test_no_false_alarm_and_no_loss_of_beats(data):
    noisy = [path for path in records_in(data / "nstdb") if path.stem[0].isdigit()]
    for paths in (records_in(data / "mitdb"), noisy):
        figures = scores.false_alarm_figures(paths)
        assert figures["asystole"] == figures["fibrillation"] == []
        assert figures["pauses"] < figures["hours"]
        assert figures["vetted_f1_percent"] > figures["detector_f1_percent"] - 0.001


def test_fibrillation_with_the_shipped_weights(data):
    if not (data / "vfdb").is_dir():
        pytest.skip("the data folder has no vfdb (see docs/rhythms/arrest.md)")
    figures = scores.fibrillation_figures(
        (outcome_of(tape_of(*read_lead(path))), scores.labels_of(path))
        for path in records_in(data / "vfdb")
    )
    assert figures["se_percent"] > 93
    assert figures["sp_percent"] > 87
    assert figures["sp_without_vt_percent"] > 97
    assert figures["within_10_s_percent"] > 65
