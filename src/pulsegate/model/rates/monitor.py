"""Twin of the rate monitor."""

import numpy as np

from pulsegate.design.dsp.frontend import front_end
from pulsegate.design.dsp.rates import checked_method, source_plan
from pulsegate.design.signals import RateMethod, SignalKind
from pulsegate.design.streams.records import Records, to_records
from pulsegate.design.wire.windowed import SPECTRUM_BINS, RateReading
from pulsegate.model.dsp.samples import Samples, Statuses, Values
from pulsegate.model.rates.autocorrelation import AutocorrelationRate
from pulsegate.model.rates.source import RateSource
from pulsegate.model.rates.spectrum import SpectralRate
from pulsegate.model.sequencer import Rows


class RateMonitor:
    """Estimate the heart rate each second from the last 10.24 s, without detecting beats.

    ``signal`` is ``"ecg"`` or ``"ppg"``, ``method`` is ``"spectrum"`` or ``"autocorrelation"``, and
    ``rate_hz`` is the input's sample rate.
    """

    def __init__(self, *, signal: SignalKind, method: RateMethod, rate_hz: float) -> None:
        plan = front_end(signal)
        core = (
            SpectralRate if checked_method(method) == RateMethod.SPECTRUM else AutocorrelationRate
        )
        self._core = core(source_plan(plan).window)
        self._source = RateSource(plan, rate_hz=rate_hz)
        self._red_source = RateSource(plan, rate_hz=rate_hz) if signal == SignalKind.PPG else None

    @property
    def bins(self) -> Rows:
        """The levels of the latest spectrum; all 0 for the autocorrelation."""
        if isinstance(self._core, SpectralRate):
            return self._core.bins
        return np.zeros(SPECTRUM_BINS, np.int64)

    def process(self, values: Values, statuses: Statuses, red: Values | None = None) -> Records:
        """Return a record for each :class:`RateReading`. An ECG's ``red`` is ignored."""
        points = self._source.process(Samples(values, statuses))
        red_points = np.zeros_like(points.values)
        if self._red_source:
            counts = np.zeros_like(values) if red is None else np.asarray(red, np.int32)
            red_points = self._red_source.process(Samples(counts, statuses)).values
        return to_records(self._core.process(*points, red_points), RateReading)
