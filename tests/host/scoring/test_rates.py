import json

import numpy as np
import pytest

from pulsegate.host.analysis.result import Series
from pulsegate.host.scoring.rates import RateErrors, rate_errors, total
from pulsegate.recordings.references import Reference

BEATS_S = np.arange(0.25, 30, 0.5)
TIMES_S = np.arange(1.0, 31)


def errors(values, reference=None, span_s=(0, 30), **options):
    readings = Series(TIMES_S, np.broadcast_to(values, TIMES_S.shape))
    return rate_errors(readings, reference or Reference(BEATS_S), 10, span_s=span_s, **options)


def test_an_invalid_reading_is_a_miss():
    got = errors(np.where(TIMES_S > 27, np.nan, np.where(TIMES_S > 23, 117.9, 122.0)))
    wanted = {"windows": 21, "invalid": 3, "within_2_bpm_percent": 100 * 14 / 21}
    assert got.to_dict() == pytest.approx(wanted | {"median_error_bpm": 2})


def test_the_reference_is_sixty_over_the_mean_interval():
    got = errors(0.0, Reference(np.array([20.5, 21, 23.5])), span_s=(20, 30))
    assert got.sizes_bpm.tolist() == [40]


def test_windows_count_only_in_the_span_and_clear_of_excluded_time():
    assert errors(120.0, span_s=(5, 28.5)).windows == 14
    excluded = Reference(BEATS_S, excluded_s=np.array([[14.2, 14.4]]))
    assert errors(120.0, excluded).windows == 11
    assert errors(120.0, excluded, lag_s=-8).windows == 14


def test_unknown_figures_are_null():
    for nothing in (total([]), RateErrors(np.array([1, np.inf]))):
        assert json.loads(json.dumps(nothing.to_dict()))["median_error_bpm"] is None
