"""Twin of the autocorrelation rate."""

import numpy as np
from numpy.typing import ArrayLike

from pulsegate.design.dsp.rates import LAG_SHIFT, LAGS, POINTS, WindowPlan, WindowStatistics
from pulsegate.design.programs.catalogue import CHAINS
from pulsegate.design.programs.rate.periodicity import period_scale
from pulsegate.design.signals import RateMethod
from pulsegate.design.wire.windowed import RateReading
from pulsegate.model.rates.running import run_windows, words_of
from pulsegate.model.rates.window import Window
from pulsegate.model.sequencer import Rows, Sequencer


def correlate(points: Rows) -> Rows:
    """Return each row's autocorrelation, shifted right by ``LAG_SHIFT``; 0 from lag ``LAGS`` on."""
    sums = np.zeros_like(points)
    for lag in range(LAGS):
        sums[:, lag] = np.einsum("ij,ij->i", points[:, lag:], points[:, : POINTS - lag])
    return sums >> LAG_SHIFT


class AutocorrelationRate:
    """Estimate the rate each second from the autocorrelation of the latest window.

    ``process`` returns a row of :class:`RateReading` fields for each second. ``statistics`` then
    has a row of :class:`WindowStatistics` fields for each of those.
    """

    def __init__(self, plan: WindowPlan) -> None:
        self._window = Window(plan)
        self._program = Sequencer(
            *CHAINS[RateMethod.AUTOCORRELATION], controls=[period_scale(plan.point_hz)]
        )
        self.statistics: Rows = np.zeros((0, len(WindowStatistics.layout())), np.int64)

    def process(self, values: ArrayLike, statuses: ArrayLike, red: ArrayLike) -> Rows:
        sent = [
            run_windows(self._program, windows, correlate(windows.clipped), windows.wave)
            for windows in self._window.process(values, statuses, red)
        ]
        self.statistics = words_of(self._program, sent, "statistics", WindowStatistics)
        return words_of(self._program, sent, "o", RateReading)
