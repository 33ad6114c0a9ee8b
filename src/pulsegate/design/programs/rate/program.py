"""The two rate programs. Each takes a summary of a window, and sends a reading."""

from pulsegate.design.dsp.rates import (
    LAG_BITS,
    MAGNITUDE_BITS,
    POWER_BITS,
    WAVE_BITS,
    BarPair,
    WindowStatistics,
    WindowSummary,
)
from pulsegate.design.language.program import Program, RingBuffer
from pulsegate.design.programs.rate import harmonics, periodicity
from pulsegate.design.programs.rate.bars import SpectrumBars
from pulsegate.design.programs.rate.correlation import ChannelCorrelation
from pulsegate.design.programs.rate.cycles import CycleCounter
from pulsegate.design.programs.rate.tracking import RateTracker
from pulsegate.design.wire.windowed import RateReading


class SpectrumProgram(Program):
    """``magnitudes`` and ``powers`` take the window's spectrum, and ``bars`` sends it on."""

    def __init__(self) -> None:
        self.i, self.o, self.statistics = WindowSummary(), RateReading(), WindowStatistics()
        self.magnitudes, self.powers = RingBuffer(MAGNITUDE_BITS), RingBuffer(POWER_BITS)
        self.bars = BarPair()
        self.display = SpectrumBars(self.magnitudes, self.bars)
        self.method = harmonics.Harmonics(self.magnitudes, self.powers)
        self.correlation = ChannelCorrelation(self.i, self.statistics)
        self.tracker = RateTracker(self.i, self.o, self.method, harmonics.STRENGTHS)

    def step(self) -> None:
        self.method.find_tallest()
        self.display.emit(self.method.tallest, self.i.usable)
        self.tracker.read_window(self.correlation.check())


class AutocorrelationProgram(Program):
    """``lags`` takes the window's autocorrelation, and ``wave`` the slopes of its points."""

    def __init__(self) -> None:
        self.i, self.o, self.statistics = WindowSummary(), RateReading(), WindowStatistics()
        self.controls = periodicity.PeriodScale()
        self.lags, self.wave = RingBuffer(LAG_BITS), RingBuffer(WAVE_BITS)
        cycles = CycleCounter(self.i, self.wave)
        self.method = periodicity.Periodicity(self.i, self.controls, self.lags, cycles)
        self.correlation = ChannelCorrelation(self.i, self.statistics)
        self.tracker = RateTracker(self.i, self.o, self.method, periodicity.STRENGTHS)

    def step(self) -> None:
        self.method.judge_shape()
        self.tracker.read_window(self.correlation.check())
