"""The patterns program, as plain Python."""

import pytest

from pulsegate.design.language.program import take_sent
from pulsegate.design.programs.patterns.program import PatternsProgram
from pulsegate.design.streams.rhythms import BeatClass, RhythmKind
from pulsegate.design.wire.heart import Quality

VT = RhythmKind.VENTRICULAR_TACHYCARDIA
BIGEMINY, TRIGEMINY = RhythmKind.BIGEMINY, RhythmKind.TRIGEMINY


class Bench:
    def __init__(self, vt_beats=5, vt_bpm=100):
        self.program, self.now_ms = PatternsProgram(), 0
        vars(self.program.controls).update(vt_beats=vt_beats, vt_bpm=vt_bpm)

    def mark(self, elapsed_ms, quality=Quality.GOOD, beat=0):
        self.now_ms += elapsed_ms
        vars(self.program.i_marks).update(time_ms=self.now_ms, quality=quality, beat=beat)
        self.program.step_marks()

    def beats(self, letters, interval_ms=500):
        for letter in letters:
            self.mark(interval_ms, beat=1)
            word = {"time_ms": self.now_ms, "interval_ms": interval_ms}
            vars(self.program.i).update(word, beat_class=BeatClass[letter])
            self.program.step()
        return self.changes()

    def waves(self, swings, period_ms):
        onset_ms = self.now_ms - swings * period_ms // 2
        word = {"time_ms": self.now_ms, "onset_ms": onset_ms}
        vars(self.program.i_waves).update(word, swings=swings, period_ms=period_ms)
        self.program.step_waves()
        return self.changes()

    def changes(self):
        return [(each.kind, each.is_on, each.time_ms) for each in take_sent(self.program.o)]


def episode(kind, start_ms, end_ms):
    return [(kind, True, start_ms), (kind, False, end_ms)]


@pytest.mark.parametrize(
    ("letters", "changes"),
    [
        ("NVVVVNN", []),
        ("NVVVVVNN", episode(VT, 1000, 3000)),
        ("NVVNVVVNN", []),
        ("NVVQVVVNN", episode(VT, 1000, 3500)),
        ("NVVVVVNVVNN", episode(VT, 1000, 4500)),
        ("NVNVNNNN", []),
        ("NVNVNVNVNNN", episode(BIGEMINY, 1000, 4500)),
        ("NVNNVNNVNNVNNN", episode(TRIGEMINY, 1000, 6000)),
        ("NVNVNVNNVNNVNNN", episode(BIGEMINY, 1000, 3500) + episode(TRIGEMINY, 3500, 6500)),
        ("NSNSNSNSNN", []),
    ],
)
def test_episodes_are_dated_back(letters, changes):
    assert Bench().beats(letters) == changes


@pytest.mark.parametrize(
    ("vt_beats", "vt_bpm", "interval_ms", "count"),
    [(5, 100, 600, None), (5, 100, 599, 5), (3, 100, 500, 3), (5, 130, 500, None), (0, 60, 900, 2)],
)
def test_both_limits_are_controls(vt_beats, vt_bpm, interval_ms, count):
    bench = Bench(vt_beats, vt_bpm)
    assert next((n for n in range(1, 20) if bench.beats("V", interval_ms)), None) == count


def test_a_tachycardia_ends_when_it_slows_down():
    bench = Bench()
    bench.beats("V" * 50, 300)
    assert bench.beats("V" * 10, 1000) == [(VT, False, 17_000)]


@pytest.mark.parametrize(
    ("quality", "wait_ms", "ends"),
    [
        (Quality.GOOD, 2000, False),
        (Quality.GOOD, 3000, True),
        (Quality.MISSING, 3000, True),
        (Quality.SENSOR_OFF, 0, True),
        (Quality.NOISE, 60_000, False),
    ],
)
def test_silence_ends_a_tachycardia_and_noise_does_not(quality, wait_ms, ends):
    bench = Bench()
    bench.beats("VVVVV")
    bench.mark(100, quality)
    bench.mark(wait_ms, quality)
    assert bench.changes() == [(VT, False, 2500)] * ends


def test_wide_waves_start_and_hold_a_tachycardia_that_has_too_few_beats():
    bench = Bench()
    bench.beats("N" * 10, 1000)
    assert bench.waves(7, 400) == bench.waves(8, 600) == []
    assert bench.waves(8, 400) == [(VT, True, 8400)]
    for swings in range(12, 40, 4):
        assert bench.beats("N", 800) == bench.waves(swings, 400) == []
    assert bench.beats("NN", 800) == [(VT, False, 15_600)]
    assert bench.waves(40, 400) == [(VT, True, 15_600)]
