"""Twin of the autocorrelation rate."""

import numpy as np
from numpy.typing import ArrayLike

from pulsegate.design.dsp.rates import LAG_SHIFT, LAGS, POINTS, WindowPlan, WindowStatistics
from pulsegate.design.programs.periodicity import Periodicity, period_scale
from pulsegate.design.streams.windowed import RateReading
from pulsegate.model.rates.running import run_windows, words_of
from pulsegate.model.rates.window import Window
from pulsegate.model.sequencer import Rows, Sequencer


def correlate(points: Rows) -> Rows:
    """For each row, the sum of products at each lag; 0 from LAGS on."""
    sums = np.zeros_like(points)
    for lag in range(LAGS):
        sums[:, lag] = np.einsum("ij,ij->i", points[:, lag:], points[:, : POINTS - lag])
    return sums >> LAG_SHIFT


class AutocorrelationRate:
    """``statistics`` has a row of :class:`WindowStatistics` for each reading of the last call."""

    def __init__(self, plan: WindowPlan) -> None:
        self._window = Window(plan)
        self._program = Sequencer(Periodicity, period_scale(plan.point_hz))
        self.statistics: Rows = np.zeros((0, len(WindowStatistics.layout())), np.int64)

    def process(self, values: ArrayLike, statuses: ArrayLike, red: ArrayLike) -> Rows:
        sent = [
            run_windows(self._program, windows, correlate(windows.clipped), windows.wave)
            for windows in self._window.process(values, statuses, red)
        ]
        self.statistics = words_of(self._program, sent, "statistics", WindowStatistics)
        return words_of(self._program, sent, "o", RateReading)
