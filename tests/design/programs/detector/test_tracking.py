"""The parts that keep the candidates, and that learn levels and intervals from them."""

import pytest

from pulsegate.design.language.arithmetic import OCTAVE, log2
from pulsegate.design.programs.detector.candidates import LONG_AGO_MS
from pulsegate.design.programs.detector.noise_floor import NoiseFloor
from pulsegate.design.programs.detector.outliers import AmplitudeOutlier


def test_candidates_age_and_leave_from_either_end(ecg, add):
    for age_ms in (900, 600, 300, 100):
        add(ecg, age_ms, amplitude=age_ms + 1)
    candidates = ecg.candidates
    candidates.advance(50)
    candidates.remove_younger_than(350)
    candidates.make_last_beat(1)
    candidates.remove_oldest(1)
    assert candidates.count == 2
    assert candidates.age_ms[:3] == [950, 650, 350]
    assert candidates.amplitude[:3] == [901, 601, 301]
    candidates.advance(10 * LONG_AGO_MS)
    assert candidates.age_ms[0] == LONG_AGO_MS


def test_the_sample_cursor_never_looks_like_start_up_again(ecg):
    for count in range(1, 100):
        ecg.samples.advance(31)
        assert ecg.samples.cursor % 256 == (31 * count - 1) % 256
        assert min(31 * count - 1, 512) <= ecg.samples.cursor < 768


def test_the_floor_moves_fast_at_first_and_then_by_eighths():
    floor, levels = NoiseFloor(), []
    for noise in (1000, 2000, 1500, 1500, 1500, 1500, 2300):
        floor.update(noise)
        levels.append(floor.level)
    assert levels == [1000, 1500, 1500, 1500, 1500, 1500, 1600]


def test_one_huge_beat_barely_moves_the_signal_level(locked, add):
    locked.candidates.make_last_beat(add(locked, 100, amplitude=3000 + 4 * OCTAVE))
    locked.levels.learn_from_last_beat()
    assert locked.levels.signal == 3000 + locked.levels.tuning.level_rise // 8


def test_rejected_peaks_raise_the_noise_level_and_so_lower_a_faint_peaks_score(locked, add):
    faint = add(locked, 100, amplitude=2700)
    before = locked.levels.local_score(faint)
    locked.levels.learn_from_rejected(faint)
    assert locked.levels.local_score(faint) < before < locked.levels.local_score(add(locked, 0))


@pytest.mark.parametrize(("opposite", "polarity"), [(3000, 0), (3100, 1)])
def test_the_polarity_flips_for_a_steeper_edge_and_not_for_a_tie(locked, add, opposite, polarity):
    other = add(locked, 100, amplitude=opposite, polarity=1)
    for _ in range(3):
        locked.levels.learn_from_rejected(other)
        locked.levels.learn_from_last_beat()
    assert locked.levels.polarity == polarity


def test_the_interval_model_skips_the_first_wait_and_a_pause(ecg):
    ecg.intervals.restart(0)
    assert [ecg.intervals.learn(ms) for ms in (700, 1000, 5000)] == [False, True, False]
    assert (ecg.intervals.expected_ms, ecg.intervals.expected) == (1000, log2(1000))


def test_an_irregular_rhythm_is_forgiven_early_beats(locked):
    intervals = locked.intervals
    expected, steady = intervals.expected, intervals.early_penalty(intervals.expected - 100)
    for interval_ms in (600, 1050) * 10:
        intervals.learn(interval_ms)
    intervals.adopt(800, expected)
    assert 0 < intervals.early_penalty(expected - 100) < steady
    assert intervals.late_penalty(expected) == 0 < intervals.late_penalty(expected + 100)


@pytest.mark.parametrize(("interval_ms", "relief_ms"), [(800, 0), (500, 50), (250, 70)])
def test_a_fast_rate_shortens_the_refractory_time(ecg, interval_ms, relief_ms):
    ecg.intervals.restart(interval_ms)
    assert ecg.intervals.refractory_relief_ms() == relief_ms


@pytest.mark.parametrize(("last_ms", "is_periodic"), [(320, True), (360, False)])
def test_a_periodic_sequence_needs_even_intervals_and_ignores_minor_waves(
    ecg, add, last_ms, is_periodic
):
    answers = []
    for interval_ms in (300, 300, 300, 300, 300, last_ms):
        ecg.sequence.advance(interval_ms)
        ecg.sequence.extend(add(ecg, 150, amplitude=2500))
        answers.append(ecg.sequence.extend(add(ecg, 0)))
    assert answers == [False] * 5 + [is_periodic]


def test_an_outlier_is_pending_until_it_is_explained_or_leaves_the_list(ecg, add):
    add(ecg, 500)
    explained, gone = AmplitudeOutlier(ecg.candidates), AmplitudeOutlier(ecg.candidates)
    for outlier in (explained, gone):
        outlier.note(500)
        assert outlier.is_pending()
    explained.explain()
    gone.advance(1)
    assert not explained.is_pending()
    assert not gone.is_pending()
