"""The parts that lock on a signal and choose its beats."""

import pytest

from pulsegate.design.language.program import take_sent
from pulsegate.design.programs.detector.acquisition import WAIT
from pulsegate.design.wire.heart import Quality


def best_path(detector):
    detector.search.score_all()
    path = [detector.search.best_end()]
    while path[0]:
        path.insert(0, detector.search.previous[path[0]])
    return path[1:]


def beat_times(detector):
    return [mark.time_ms for mark in take_sent(detector.o) if mark.beat]


def test_the_best_path_skips_a_t_wave(locked, add):
    add(locked, 1200)
    add(locked, 900, amplitude=2800, sharpness=600)
    add(locked, 400)
    assert best_path(locked) == [1, 3]


@pytest.mark.parametrize(("age_ms", "path"), [(1200, [1, 2]), (700, [2])])
def test_a_faint_peak_is_a_beat_only_where_one_is_due(locked, add, age_ms, path):
    add(locked, age_ms, amplitude=2550)
    add(locked, 400)
    assert best_path(locked) == path


@pytest.mark.parametrize(("refractory_ms", "beats"), [(790, 2), (791, 1)])
def test_no_path_has_two_beats_within_the_refractory_time(locked, add, refractory_ms, beats):
    locked.controls.refractory_ms = refractory_ms
    add(locked, 1200)
    add(locked, 410)
    assert len(best_path(locked)) == beats


@pytest.mark.parametrize(
    ("second", "pair"),
    [
        ({"age_ms": 200, "amplitude": 3100}, 2),
        ({"age_ms": 900}, 0),
        ({"age_ms": 200, "amplitude": 2600}, 0),
        ({"age_ms": 200, "polarity": 1}, 0),
        ({"age_ms": 200, "prominence": 50}, 0),
    ],
)
def test_a_lock_needs_two_like_peaks(ecg, add, second, pair):
    ecg.floor.update(2000)
    add(ecg, 1000)
    add(ecg, **second)
    assert ecg.acquisition.tallest_pair(False, False) == pair
    assert ecg.acquisition.tallest_pair(True, False) == (pair or WAIT)


def test_p_waves_in_a_pause_do_not_resemble_the_beats(locked, add):
    wave = add(locked, 500, amplitude=2600, sharpness=600)
    assert locked.acquisition.is_credible(wave, False)
    assert not locked.acquisition.is_credible(wave, True)


def test_a_faint_lock_is_tentative_until_its_beats_add_up(ppg):
    lock, states = ppg.lock, []
    lock.restart_confidence(1000)
    for snr in (1360, 1360, 1360, 160, 160, 160):
        lock.weigh_beat(snr)
        states.append(lock.is_tentative)
    assert states == [True, True, False, False, False, True]


def test_a_clear_beat_is_reported_at_once(locked):
    locked.candidates.stage(1200, 3000, 900, 1000, 0)
    locked.decisions.consider_staged()
    assert beat_times(locked) == [8800]


def test_a_doubtful_beat_waits_for_the_next_clear_one(locked):
    locked.candidates.stage(1200, 2600, 900, 1000, 0)
    locked.decisions.consider_staged()
    locked.decisions.settle(1700, False)
    assert beat_times(locked) == []
    locked.candidates.stage(400, 3000, 900, 1000, 0)
    locked.decisions.consider_staged()
    assert beat_times(locked) == [8800, 9600]


def test_a_lone_outlier_is_reported_as_noise(locked):
    locked.candidates.stage(1200, 4500, 900, 1000, 0)
    locked.decisions.consider_staged()
    locked.decisions.settle(0, True)
    assert [(mark.quality, mark.beat) for mark in take_sent(locked.o)] == [(Quality.NOISE, 0)]
