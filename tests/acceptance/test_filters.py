import numpy as np
import pytest

from benchmarks.accuracy import filters
from pulsegate.design.dsp.prefilters import FILTERS

pytestmark = pytest.mark.slow


def test_each_filter_scores_as_the_default_does_on_mitdb(data):
    default = filters.score(data / "mitdb", None)
    for filter in FILTERS:
        score = filters.score(data / "mitdb", filter)
        # A filter that was left out would give every beat its default time.
        assert not np.array_equal(score.timing_errors_ms, default.timing_errors_ms)
        assert score.f1_percent >= default.f1_percent - 0.2
