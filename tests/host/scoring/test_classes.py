import numpy as np
import pytest

from pulsegate.host.scoring.classes import ClassScore, match_classes
from pulsegate.recordings.references import Reference

REFERENCE = Reference(np.arange(1.0, 10), np.array(list("NVVAF/LVV")), np.array([[8.5, 9.5]]))
DETECTED_S = [1, 2.1, 4, 5, 6, 6.5, 7, 8, 8.7, 9]
CLASSES = "VVSVVVSNVN"


def test_missed_and_false_beats_count_and_fusion_paced_and_excluded_ones_do_not():
    score = match_classes(DETECTED_S, CLASSES, REFERENCE).to_dict()
    counts = ("reference_count", "hits", "false_count", "missed_count")
    assert [score["V"][key] for key in counts] == [3, 1, 2, 2]
    assert [score["S"][key] for key in counts] == [1, 1, 1, 0]
    assert score["S"]["f1_percent"] == pytest.approx(200 / 3)
    assert score["confusion"]["V"] == {"N": 1, "S": 0, "V": 1, "Q": 0, "-": 1}
    assert score["confusion"]["F"]["V"] == score["confusion"]["-"]["V"] == 1


def test_scoring_may_start_late_and_records_add_up():
    scores = [match_classes(DETECTED_S, CLASSES, REFERENCE, start_s) for start_s in (0, 3.5)]
    assert [each.reference_count("V") for each in scores] == [3, 1]
    assert ClassScore.total(scores).reference_count("V") == 4
    assert ClassScore.total([]).figures("V")["f1_percent"] is None


def test_no_detections_are_all_misses():
    assert match_classes([], [], REFERENCE).figures("V")["missed_count"] == 3


def test_a_reference_without_classes_gives_no_score():
    assert match_classes([1], "N", Reference(np.array([1.0]))) is None


def test_each_beat_needs_a_class():
    with pytest.raises(ValueError, match="2 beats need as many classes, not 1"):
        match_classes([1, 2], "N", REFERENCE)
