"""Twin of the whole monitor."""

from pulsegate.design.dsp.frontend import front_end
from pulsegate.design.dsp.prefilters import check_filter
from pulsegate.design.settings import Settings
from pulsegate.design.streams.payloads import Readings
from pulsegate.model.cardiac.detector import Detector
from pulsegate.model.cardiac.filtered_detector import FilteredDetector
from pulsegate.model.cardiac.refractory import RefractoryGuard
from pulsegate.model.cardiac.rhythm import Rhythm
from pulsegate.model.dsp.resampler import Resampler
from pulsegate.model.dsp.samples import Samples, Statuses, Values


class HeartMonitor:
    def __init__(
        self, *, signal: str, rate_hz: float, settings: Settings, filter: str | None = None
    ) -> None:
        plan = front_end(signal)
        check_filter(filter, signal)
        self._resampler = Resampler(rate_hz=plan.rate_hz, step=plan.step(rate_hz))
        self._detector = (
            Detector(signal=signal, settings=settings)
            if filter is None
            else FilteredDetector(filter=filter, settings=settings)
        )
        self._rhythm = Rhythm(settings=settings)
        self._guard = RefractoryGuard(refractory_ms=settings.refractory_ms)

    def process(self, values: Values, statuses: Statuses) -> Readings:
        resampled = self._resampler.process(Samples(values, statuses))
        beats, vitals = self._rhythm.process(self._detector.process(resampled))
        return Readings(self._guard.process(beats), vitals)
