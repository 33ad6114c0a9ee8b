import numpy as np
import pytest

from pulsegate.host.scoring.rhythms import RhythmScore, match_episodes, match_rhythm
from pulsegate.recordings.references import Reference


def test_any_overlap_is_a_hit_and_touching_is_none():
    score = match_episodes([(14, 30), (45, 50), (58, 62)], [(10, 20), (40, 45), (60, 70)], (0, 100))
    assert score.delays_s.tolist() == [4, 0]
    assert (score.missed_s.tolist(), score.false_s.tolist()) == ([40], [45])
    assert score.percent_within(3) == pytest.approx(100 / 3)
    assert score.to_dict() == pytest.approx(
        {
            "reference_count": 3,
            "detected_count": 3,
            "false_count": 1,
            "episode_sensitivity_percent": 200 / 3,
            "episode_positive_predictivity_percent": 200 / 3,
            "duration_sensitivity_percent": 32,
            "duration_positive_predictivity_percent": 32,
            "duration_specificity_percent": 100 * 58 / 75,
            "median_delay_s": 2,
            "false_per_hour": 36,
        }
    )


def test_ignored_time_splits_no_episode_and_counts_neither_way():
    score = match_episodes([(0, 30), (41, 44)], [(5, 1e9)], (10, 60), [(15, 20), (40, 45)])
    assert (score.reference_count, score.detected_count, score.false_count) == (1, 1, 0)
    assert (score.labelled_s, score.overlap_s, score.scored_s) == (40, 15, 40)


def test_atrial_flutter_is_left_out_for_atrial_fibrillation_alone():
    reference = Reference(np.empty(0), rhythms_s={"atrial_flutter": np.array([[10.0, 20]])})
    assert match_rhythm([(12, 18)], reference, "atrial_fibrillation", (0, 30)).false_count == 0
    assert match_rhythm([(12, 18)], reference, "asystole", (0, 30)).false_count == 1


def test_scores_add_up_and_nothing_gives_no_figure():
    parts = [match_episodes([(1, 3)], [(0, 4)], (0, 10)), match_episodes([], [(0, 4)], (0, 10))]
    total = RhythmScore.total(parts)
    assert (total.episode_sensitivity_percent, total.duration_sensitivity_percent) == (50, 25)
    assert set(RhythmScore.total([]).to_dict().values()) == {0, None}
