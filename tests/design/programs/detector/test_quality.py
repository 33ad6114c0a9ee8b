"""The parts that judge the signal, and report it."""

import pytest

from pulsegate.design.language.program import take_sent
from pulsegate.design.programs.detector.gap import Gap
from pulsegate.design.wire.heart import Quality


def marks(detector):
    return [(mark.time_ms, mark.quality, mark.beat) for mark in take_sent(detector.o)]


def test_silence_is_a_pause_unless_the_floor_rose_or_a_step_came_first(locked):
    assert not locked.judge.is_noise(False)
    locked.floor.level += 300
    assert locked.judge.is_noise(False)
    locked.floor.level -= 300
    locked.outlier.note(2500)
    assert locked.judge.is_noise(False)


@pytest.mark.parametrize(("amplitude", "is_noise"), [(2550, True), (2600, False)])
def test_over_a_risen_floor_a_beat_must_stand_out(locked, add, amplitude, is_noise):
    locked.floor.level += 300
    add(locked, 500, amplitude=amplitude)
    assert locked.judge.is_noise(True) == is_noise


@pytest.mark.parametrize(("value", "is_at_rail"), [(100, False), (-5000, True)])
def test_a_value_beyond_the_beats_is_a_rail(locked, value, is_at_rail):
    locked.samples.advance(1)
    locked.raw.values[0] = value
    assert locked.judge.is_at_rail() == is_at_rail


def test_a_flat_line_is_dated_to_its_first_and_last_sample(ecg):
    ecg.raw.values[:120] = [*range(60), *[7] * 50, *range(10)]
    ecg.samples.advance(80)
    assert not ecg.flat_line.is_flat()
    ecg.samples.advance(20)
    assert ecg.flat_line.is_flat()
    ecg.flat_line.date_start()
    assert ecg.flat_line.age_ms == 40 * 4
    ecg.samples.advance(20)
    assert not ecg.flat_line.is_flat()
    assert ecg.flat_line.end_age_ms(20) == 9 * 4


def test_a_signal_that_is_flat_between_beats_gets_a_longer_timeout(ecg):
    ecg.flat_line.note_harmless()
    timeouts_ms = []
    for _ in range(9):
        ecg.flat_line.learn_interval(1000)
        timeouts_ms.append(ecg.flat_line.timeout_ms)
    assert timeouts_ms == [2100] * 8 + [600]


def test_a_gap_has_no_end_until_it_is_closed():
    gap = Gap()
    assert not gap.contains(0)
    gap.open(Quality.MISSING, 10)
    gap.advance(500)
    assert gap.contains(0)
    gap.close(100)
    gap.advance(50)
    assert [gap.contains(age_ms) for age_ms in (149, 150, 560, 561)] == [False, True, True, False]


def test_a_gap_is_reported_between_the_beats_on_either_side(locked):
    locked.gap.open(Quality.MISSING, 900)
    locked.gap.close(700)
    locked.reporter.emit_beat(1200, 0)
    locked.reporter.emit_beat(400, 0)
    assert marks(locked) == [
        (8800, Quality.GOOD, True),
        (9100, Quality.MISSING, False),
        (9300, Quality.GOOD, False),
        (9600, Quality.GOOD, True),
    ]


def test_the_beats_of_a_tentative_lock_are_reported_as_noise(locked):
    locked.lock.is_tentative = True
    locked.reporter.emit_beat(1200, 0)
    assert marks(locked) == [(8800, Quality.NOISE, False)]


def test_a_signal_with_no_lock_is_called_noise_from_its_start(ecg):
    ecg.reporter.advance(6499)
    ecg.reporter.emit_progress(0)
    assert marks(ecg) == []
    ecg.reporter.advance(1)
    ecg.reporter.emit_progress(0)
    assert marks(ecg) == [(0, Quality.NOISE, False)]
