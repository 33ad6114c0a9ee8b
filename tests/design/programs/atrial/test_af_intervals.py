"""The AF program for intervals, as plain Python, on made-up rhythms."""

import numpy as np
import pytest

from pulsegate.design.language.program import take_sent
from pulsegate.design.programs.atrial.program import IntervalAfProgram
from pulsegate.design.streams.rhythms import RhythmKind
from pulsegate.design.wire.heart import Quality


def fibrillation(duration_s, bpm=90, seed=0):
    intervals_ms = 60_000 / bpm * np.random.default_rng(seed).lognormal(0, 0.18, 5 * duration_s)
    return intervals_ms[intervals_ms.cumsum() <= 1000 * duration_s]


def sinus(duration_s, pattern=(800,)):
    count = round(1000 * duration_s / np.mean(pattern))
    return np.resize(pattern, count) + np.random.default_rng(1).normal(0, 10, count)


class Feed:
    """Keeps each change as the time it is dated to and the time it was sent, in seconds."""

    def __init__(self, start_ms=0):
        self.program, self.start_ms, self.now_ms = IntervalAfProgram(), start_ms, start_ms
        self.dated_s, self.sent_s = [], []

    def beats(self, *runs):
        for interval_ms in np.concatenate(runs):
            self._mark(round(interval_ms), Quality.GOOD, 1)
        return self

    def wait(self, duration_s, quality=Quality.NOISE):
        for _ in range(4 * duration_s):
            self._mark(250, quality, 0)
        return self

    def _mark(self, elapsed_ms, quality, beat):
        self.now_ms += elapsed_ms
        vars(self.program.i).update(time_ms=self.now_ms % 2**32, quality=quality, beat=beat)
        self.program.step()
        for change in take_sent(self.program.o):
            assert change.kind == RhythmKind.ATRIAL_FIBRILLATION
            assert change.is_on == (len(self.dated_s) % 2 == 0)
            self.dated_s.append((change.time_ms - self.start_ms) % 2**32 / 1000)
            self.sent_s.append((self.now_ms - self.start_ms) / 1000)


@pytest.mark.parametrize("bpm", [50, 70, 100, 150])
def test_a_strip_of_30_s_is_enough_and_is_dated_to_its_start(bpm):
    assert Feed().beats(fibrillation(30, bpm)).dated_s == [0]


def test_a_shorter_strip_is_judged_when_it_stops():
    feed = Feed().beats(fibrillation(12))
    assert feed.dated_s == []
    assert feed.wait(1, Quality.MISSING).dated_s == [0]
    assert Feed().beats(sinus(12)).wait(1, Quality.MISSING).dated_s == []


@pytest.mark.parametrize("start_ms", [0, 2**32 - 130_000])
def test_an_episode_is_dated_back_to_both_of_its_ends(start_ms):
    feed = Feed(start_ms).beats(sinus(120), fibrillation(120), sinus(120))
    assert feed.dated_s == pytest.approx([120, 240], abs=8)
    assert np.all(np.subtract(feed.sent_s, [120, 240]) < 50)


@pytest.mark.parametrize(
    "pattern",
    [
        pytest.param((520, 1080), id="bigeminy"),
        pytest.param((800, 520, 1080), id="trigeminy"),
        pytest.param((800, 800, 800, 800, 560, 900), id="atrial beats"),
        pytest.param((800, 800, 800, 1600, 800, 800, 300, 500), id="missed and extra beats"),
        pytest.param(950 + 110 * np.sin(np.arange(53) * 2 * np.pi / 5.3), id="sinus arrhythmia"),
    ],
)
def test_other_irregular_rhythms_are_not_flagged(pattern):
    assert Feed().beats(sinus(180, pattern)).dated_s == []


def test_a_few_regular_beats_or_a_short_artefact_do_not_break_an_episode():
    feed = Feed().beats(fibrillation(60), sinus(10), fibrillation(60, seed=1)).wait(7)
    assert feed.beats(fibrillation(60, seed=2)).dated_s == [0]


@pytest.mark.parametrize("quality", [Quality.SENSOR_OFF, Quality.GOOD])
@pytest.mark.parametrize("gap_s", [15, 300])
def test_an_episode_ends_with_its_beats_and_resumes_with_them(quality, gap_s):
    feed = Feed().beats(fibrillation(60))
    last_s = feed.now_ms / 1000
    feed.wait(gap_s, quality).beats(fibrillation(30, seed=3))
    assert feed.dated_s == pytest.approx([0, last_s, last_s + gap_s + 0.7], abs=0.4)
    assert feed.sent_s[1] == pytest.approx(last_s + 10)


def test_sinus_rhythm_after_a_gap_does_not_resume_an_episode():
    assert len(Feed().beats(fibrillation(60)).wait(15).beats(sinus(60)).dated_s) == 2


def test_an_onset_is_not_dated_into_the_noise_before_the_first_beat():
    assert Feed().wait(5).beats(fibrillation(30)).dated_s == [5]
