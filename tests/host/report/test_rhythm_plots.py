import numpy as np

from pulsegate.host.analysis.result import UnusableSpan
from pulsegate.host.report.rhythm_plots import MAX_POINTS, poincare_plot, rate_plot


def points(plot, name):
    data = plot.select_one({"name": name}).data_source.data
    return np.column_stack([data["x"], data["y"]])


def test_poincare_pairs_skip_gaps_and_set_apart_those_next_to_an_ectopic_beat(case):
    beats_s = [0, 1, 2.1, 2.6, 4, 5, 6.2, 20, 21]
    normal = np.arange(9) != 3
    analysis, _ = case([], None, beats_s, normal, unusable=(UnusableSpan(7, 19, "noise"),))
    plot = poincare_plot(analysis)
    np.testing.assert_allclose(points(plot, "normal_pairs"), [[1000, 1100], [1000, 1200]])
    expected_ms = [[1100, 500], [500, 1400], [1400, 1000]]
    np.testing.assert_allclose(points(plot, "not_normal_pairs"), expected_ms)


def test_poincare_plot_says_when_a_pause_is_off_its_scale(case):
    plot = poincare_plot(case([], None, [*range(10), *range(15, 25)])[0])
    assert (plot.x_range.end, plot.title.text) == (1030, "Points off the scale: 2")


def test_many_beats_are_thinned_but_keep_their_outliers(case):
    intervals_s = np.random.default_rng(0).normal(0.8, 0.05, 20_000)
    intervals_s[777] = 1.9
    pairs_ms = points(poincare_plot(case([], None, np.cumsum(intervals_s))[0]), "normal_pairs")
    assert len(pairs_ms) <= MAX_POINTS
    np.testing.assert_allclose(pairs_ms.max(axis=0), 1900)


def test_rate_line_breaks_at_an_unusable_span(case):
    analysis, _ = case([], None, range(30), unusable=(UnusableSpan(20.2, 20.8, "noise"),))
    analysis.average_bpm[:] = 60
    times_s, rates_bpm = points(rate_plot(analysis, []), "average").T
    assert times_s[np.isnan(rates_bpm)].tolist() == [20.5]
