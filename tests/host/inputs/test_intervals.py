import numpy as np
import pytest

import pulsegate

STEADY_MS = [800.0, 820.0, 790.0, 810.0] * 10


def analyze(intervals_ms):
    result = pulsegate.analyze(intervals_ms, signal="rr")
    assert pulsegate.analyze(intervals_ms, signal="rr", engine="rtl").to_dict() == result.to_dict()
    return result


def test_intervals_give_numpys_figures():
    result = analyze(STEADY_MS)
    np.testing.assert_allclose(result.beats, np.cumsum([0, *STEADY_MS]) / 1000)
    assert (result.rate_hz, result.duration_s, result.mean_rr_ms) == (None, 32.2, 805)
    assert result.sdnn_ms == pytest.approx(np.std(STEADY_MS, ddof=1))
    assert result.rmssd_ms == pytest.approx(np.sqrt(np.mean(np.diff(STEADY_MS) ** 2)))


@pytest.mark.parametrize(
    ("odd_ms", "normal"),
    [([500, 1110], [False, True]), ([1610], [False]), ([300, 505], [False, False])],
    ids=["early", "missed", "false"],
)
def test_odd_beats_stay_out_of_the_variability(odd_ms, normal):
    result = analyze([*STEADY_MS, *odd_ms, *STEADY_MS])
    assert result.beats_normal.tolist() == [True] * 41 + normal + [True] * 40
    assert result.rmssd_ms == pytest.approx(analyze(STEADY_MS).rmssd_ms, abs=0.5)


def test_a_racing_run_is_ectopic_until_it_has_lasted_thirty_seconds():
    normal = analyze([*STEADY_MS, *[400] * 100]).beats_normal[41:]
    assert normal.tolist() == [False] * 75 + [True] * 25


@pytest.mark.parametrize(("lost_ms", "length_s"), [(np.nan, 0.805), (0, 0.805), (90_000, 90)])
def test_a_lost_interval_is_a_gap(lost_ms, length_s):
    result = analyze([*STEADY_MS, lost_ms, *STEADY_MS])
    (span,) = result.unusable
    assert (span.start_s, span.reason) == (32.2, "missing")
    assert span.end_s == pytest.approx(32.2 + length_s, abs=0.006)
    assert (result.mean_rr_ms, result.alarms) == (805, ())


def test_no_intervals_give_no_beats():
    assert analyze([]).to_dict()["beat_count"] == 0
