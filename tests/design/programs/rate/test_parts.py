"""Each part of the rate programs by itself, as plain Python."""

from dataclasses import dataclass, field

import numpy as np
import pytest

from pulsegate.design.dsp.rates import BarPair, WindowStatistics, WindowSummary
from pulsegate.design.language.program import RingBuffer, take_sent
from pulsegate.design.programs.rate.bars import SpectrumBars
from pulsegate.design.programs.rate.correlation import ChannelCorrelation
from pulsegate.design.programs.rate.cycles import CycleCounter
from pulsegate.design.programs.rate.harmonics import Harmonics
from pulsegate.design.programs.rate.peaks import ONE, Shortlist
from pulsegate.design.programs.rate.periodicity import Periodicity, PeriodScale
from pulsegate.design.programs.rate.tracking import RateTracker, Strengths
from pulsegate.design.wire.windowed import RateReading


def buffer(values):
    ring = RingBuffer(24)
    for index, value in dict(values).items():
        ring.values[index] = round(value)
    return ring


@dataclass
class GivenPeaks:
    """A method whose peaks are rates, with their strengths."""

    peaks: dict = field(default_factory=dict)
    shortlist: Shortlist = field(default_factory=Shortlist)

    def offer_peaks(self, track):
        for place, strength in self.peaks.items():
            self.shortlist.offer(place, strength, track)

    def strength(self, place):
        return self.peaks[place]

    def rate(self, place):
        return place

    refined_rate = rate


@pytest.mark.parametrize(
    ("later", "rates"),
    [
        ({1000: 60, 1500: 200}, [1000] * 2 + [1500] * 13),
        ({1000: 60, 500: 200}, [1000] * 13 + [500] * 2),
        ({1000: 30}, [1000] * 4 + [0] * 11),
    ],
    ids=["faster rival", "half the rate", "weak track"],
)
def test_the_tracker_holds_its_rate_for_a_while(later, rates):
    summary, method = (
        WindowSummary(usable=1, is_burst_free=1, is_stationary=1),
        GivenPeaks({1000: 200}),
    )
    tracker = RateTracker(summary, RateReading(), method, Strengths(sure=100, clear=50, weak=20))
    for _ in range(16):
        tracker.read_window(True)
        method.peaks = later
    assert [reading.bpm_16ths for reading in take_sent(tracker.o)] == [1000, *rates]


def test_the_fundamental_wins_over_a_taller_second_harmonic():
    magnitudes = {25: 600, 50: 1000, 75: 500}
    method = Harmonics(buffer(magnitudes), buffer({}))
    method.find_tallest()
    method.shortlist.clear()
    method.offer_peaks(0)
    assert method.shortlist.best == 25 * ONE


def test_one_period_wins_over_two_and_is_placed_between_lags():
    lags = buffer(enumerate(100_000 * np.cos(2 * np.pi * np.arange(72) / 20.3)))
    summary = WindowSummary()
    method = Periodicity(summary, PeriodScale(), lags, CycleCounter(summary, buffer({})))
    method.shortlist.clear()
    method.offer_peaks(0)
    assert method.shortlist.best / ONE == pytest.approx(20.3, abs=0.02)


def test_counting_cycles_gives_the_mean_period_even_with_a_beat_unmarked():
    edges = dict.fromkeys([20, 40, 60, 100, 120, 146, 166, 186, 212], -1000)
    counter = CycleCounter(WindowSummary(level=100), buffer(edges))
    assert counter.mean_period(20 * ONE) == 192 * ONE // 9


def test_the_bars_are_scaled_to_the_tallest_bin():
    bars = SpectrumBars(buffer({1: 1000, 2: 200, 3: 100}), BarPair())
    bars.emit(1000, True)
    assert take_sent(bars.bars)[:2] == [BarPair(255, 51), BarPair(0, 0)]


@pytest.mark.parametrize(("pearson", "agree"), [(0.875, True), (0.75, False), (-0.875, False)])
def test_the_channels_must_correlate(pearson, agree):
    product = round(pearson * (1 << 19))
    summary = WindowSummary(has_red=1, value_square=1 << 20, red_square=1 << 18, product=product)
    part = ChannelCorrelation(summary, WindowStatistics())
    assert part.check() == agree
    assert take_sent(part.statistics)[0].pearson_256ths == pearson * 256
