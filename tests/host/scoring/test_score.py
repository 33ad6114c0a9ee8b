import json

import numpy as np
import pytest

from pulsegate.host.scoring.score import DetectionScore


def score(hits, false, missed, errors_ms=()):
    errors_ms = np.array(errors_ms, float)
    return DetectionScore(hits, np.zeros(false), np.zeros(missed), errors_ms, np.diff(errors_ms))


def test_figures():
    assert score(3, 1, 2, [-20, 20, 10]).to_dict() == {
        "reference_count": 5,
        "hits": 3,
        "false_count": 1,
        "missed_count": 2,
        "sensitivity_percent": 60,
        "positive_predictivity_percent": 75,
        "f1_percent": pytest.approx(200 / 3),
        "timing_error_p95_ms": 20,
        "interval_error_mean_ms": 25,
        "lag_s": None,
    }


def test_total_sums_counts_instead_of_averaging_figures():
    total = DetectionScore.total([score(90, 0, 0, [0, 2]), score(0, 10, 10, [0, 4])])
    assert (total.f1_percent, total.interval_error_mean_ms) == (90, 3)


def test_figures_with_no_basis_are_none():
    assert set(json.loads(json.dumps(DetectionScore.total([]).to_dict())).values()) == {0, None}
    nothing_found = score(0, 0, 5)
    assert (nothing_found.f1_percent, nothing_found.positive_predictivity_percent) == (0, None)
