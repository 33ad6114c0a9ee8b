"""Twin of the spectral rate."""

import numpy as np
from numpy.typing import ArrayLike

from pulsegate.design.dsp.rates import (
    BAR_PAIRS,
    FFT_POINTS,
    POINTS,
    POWER_SHIFT,
    TAPER_SHIFT,
    BarPair,
    WindowPlan,
    taper,
)
from pulsegate.design.programs.catalogue import CHAINS
from pulsegate.design.signals import RateMethod
from pulsegate.design.wire.windowed import SPECTRUM_BINS, RateReading
from pulsegate.model.rates.running import run_windows, words_of
from pulsegate.model.rates.window import Window
from pulsegate.model.sequencer import Rows, Sequencer
from pulsegate.model.spectral.fft import Fft


class Periodogram:
    """The spectrum of 256 points, Tukey-windowed and zero-padded to 512.

    The FFT's exponent is dropped, so the scale varies from one window to the next.
    """

    def __init__(self) -> None:
        self._fft, self._taper = Fft(points=FFT_POINTS), np.array(taper())

    def process(self, points: Rows) -> tuple[Rows, Rows]:
        """For each row, the magnitudes and the powers of the bins below half the rate."""
        powers = np.empty_like(points)
        for row, tapered in zip(powers, points * self._taper >> TAPER_SHIFT, strict=True):
            real, imaginary, _ = self._fft.transform(tapered)
            row[:] = real[:POINTS] ** 2 + imaginary[:POINTS] ** 2
        return np.sqrt(powers).astype(np.int64), powers >> POWER_SHIFT


class SpectralRate:
    """Estimate the rate each second from the harmonics in the spectrum of the latest window.

    ``process`` returns a row of :class:`RateReading` fields for each second. ``bins`` holds the 64
    bars of the spectrum that came with the latest reading, from 0 to 255.
    """

    def __init__(self, plan: WindowPlan) -> None:
        self._window, self._periodogram = Window(plan), Periodogram()
        self._program = Sequencer(*CHAINS[RateMethod.SPECTRUM])
        self.bins: Rows = np.zeros(SPECTRUM_BINS, np.int64)

    def process(self, values: ArrayLike, statuses: ArrayLike, red: ArrayLike) -> Rows:
        sent = [
            run_windows(self._program, windows, *self._periodogram.process(windows.clipped))
            for windows in self._window.process(values, statuses, red)
        ]
        if sent:
            self.bins = words_of(self._program, sent[-1:], "bars", BarPair)[-BAR_PAIRS:].ravel()
        return words_of(self._program, sent, "o", RateReading)
