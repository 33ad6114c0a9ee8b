import numpy as np
import pytest

from pulsegate.host.scoring.matching import match_ecg, match_ppg
from pulsegate.recordings.references import Reference


def labelled(beats_s, excluded_s=(), **fields):
    return Reference(np.array(beats_s, float), None, np.reshape(excluded_s, (-1, 2)), **fields)


def uneven_beats_s(duration_s, seed=0):
    beats_s = np.cumsum(np.random.default_rng(seed).uniform(0.6, 1.1, 2 * duration_s)).round(3)
    return beats_s[beats_s < duration_s]


def test_ecg_hits_false_and_missed_beats():
    score = match_ecg([1.01, 1.98, 2.5, 4.0, 5.03], labelled([1, 2, 3, 4, 5]))
    assert (score.hits, score.lag_s) == (4, None)
    assert score.false_s.tolist() == [2.5]
    assert score.missed_s.tolist() == [3.0]
    assert score.timing_errors_ms.tolist() == [10, -20, 0, 30]
    assert score.interval_errors_ms.tolist() == [-30, 30]


@pytest.mark.parametrize(("detected_s", "hits"), [(0.85, 1), (1.15, 1), (0.8499, 0), (1.1501, 0)])
def test_ecg_window_includes_150_ms(detected_s, hits):
    assert match_ecg([detected_s], labelled([1])).hits == hits


def test_ecg_pairs_one_to_one_nearest_first():
    doubled = match_ecg([0.9, 1.02], labelled([1]))
    assert (doubled.hits, doubled.false_s.tolist()) == (1, [0.9])
    shared = match_ecg([1.12], labelled([1, 1.2]))
    assert (shared.hits, shared.missed_s.tolist()) == (1, [1.0])


def test_ecg_beat_falls_back_on_its_second_nearest_detection():
    assert match_ecg([0.86, 1.12], labelled([1, 1.2])).hits == 2


def test_ecg_leaves_out_the_start_and_excluded_spans():
    reference = labelled([1, 2, 3, 4, 7], excluded_s=[[4, 6], [4.5, 5]])
    score = match_ecg([0.5, 1.95, 3, 5.5, 6, 7], reference, start_s=2)
    assert (score.hits, score.false_count, score.missed_count) == (3, 0, 0)


@pytest.mark.parametrize("match", [match_ecg, lambda *both: match_ppg(*both, duration_s=60)])
def test_either_side_may_be_empty(match):
    assert match([], labelled([20, 21])).missed_count == 2
    assert match([20, 21], labelled([])).false_count == 2
    assert match([], labelled([])).f1_percent is None


@pytest.mark.parametrize("lag_s", [-10, -3.5, 0, 0.24, 10])
def test_ppg_finds_the_lag_and_counts_only_the_shared_time(lag_s):
    beats_s = uneven_beats_s(60)
    pulses_s = beats_s + lag_s
    pulses_s = pulses_s[(pulses_s >= 0) & (pulses_s <= 60)]
    score = match_ppg(pulses_s, labelled(beats_s), 60)
    assert (score.lag_s, score.hits, score.f1_percent) == (lag_s, len(pulses_s), 100)


def test_ppg_takes_the_smallest_of_equal_lags():
    assert match_ppg(np.arange(60) + 0.7, labelled(np.arange(60)), 60).lag_s == -0.3


def test_ppg_window_excludes_150_ms_and_errors_are_on_the_recording_clock():
    beats_s = uneven_beats_s(60)
    pulses_s = beats_s + 0.3
    pulses_s[3] += 0.15
    score = match_ppg(pulses_s, labelled(beats_s), 60)
    assert score.false_s == pytest.approx([beats_s[3] + 0.45])
    assert score.missed_s == pytest.approx([beats_s[3] + 0.3])


def test_start_is_on_the_recording_clock_when_the_reference_has_none():
    beats_s = uneven_beats_s(50)
    score = match_ppg(beats_s + 5, labelled(beats_s, has_start_time=False), 60, start_s=30)
    assert score.hits == np.sum(beats_s + 5 >= 30)


def pairs_by_definition(beats_ms, pulses_ms):
    distance = np.abs(beats_ms[:, None] - pulses_ms)
    return [
        distance[beat, pulse]
        for beat, pulse in enumerate(distance.argmin(axis=1))
        if distance[:, pulse].argmin() == beat and distance[beat, pulse] < 150
    ]


@pytest.mark.parametrize("seed", range(6))
def test_ppg_lag_agrees_with_trying_every_lag(seed):
    # Crowded, unrelated times on a coarse grid make many ties of every kind.
    rng = np.random.default_rng(seed)
    beats_ms = 10 * np.sort(rng.choice(2400, 100, replace=False))
    pulses_ms = 10 * np.sort(rng.choice(2400, 120, replace=False))
    inner_ms = beats_ms[(beats_ms >= 10_000) & (beats_ms <= 14_000)]

    def rank(lag_ms):
        distances = pairs_by_definition(inner_ms, pulses_ms - lag_ms)
        return -len(distances), sum(distances), abs(lag_ms)

    expected_ms = min(range(-10_000, 10_001, 20), key=rank)
    assert match_ppg(pulses_ms / 1000, labelled(beats_ms / 1000), 24).lag_s == expected_ms / 1000
