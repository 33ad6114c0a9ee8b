"""Twin of the whole monitor."""

from pulsegate.design.dsp.frontend import RESAMPLED_BITS, front_end
from pulsegate.design.dsp.prefilters import checked_filter
from pulsegate.design.programs.catalogue import monitor_chain
from pulsegate.design.settings import Settings, controls_from
from pulsegate.design.signals import FrontEndFilter, SignalKind
from pulsegate.design.streams.payloads import DetectorControls, Readings, RhythmControls
from pulsegate.model.cardiac.peak_source import PeakSource
from pulsegate.model.cardiac.refractory import RefractoryGuard
from pulsegate.model.cardiac.rhythm import as_readings
from pulsegate.model.dsp.float_band_pass import FloatBandPass
from pulsegate.model.dsp.resampler import Resampler
from pulsegate.model.dsp.samples import Samples, Statuses, Values
from pulsegate.model.sequencer import Sequencer
from pulsegate.model.spectral.band_pass import FftBandPass


class HeartMonitor:
    """The same stages as in the gateware, with the same chain of programs on one sequencer."""

    def __init__(
        self,
        *,
        signal: SignalKind,
        rate_hz: float,
        settings: Settings,
        filter: FrontEndFilter | None = None,
    ) -> None:
        plan = front_end(signal)
        checked_filter(filter, signal)
        self._resampler = Resampler(rate_hz=plan.rate_hz, step=plan.step(rate_hz))
        self._prefilter: FftBandPass | FloatBandPass | None = None
        if filter == FrontEndFilter.FFT:
            self._prefilter = FftBandPass(rate_hz=plan.rate_hz, bits=RESAMPLED_BITS)
        elif filter is not None:
            self._prefilter = FloatBandPass()
        self._peaks = PeakSource(plan)
        self._sequencer = Sequencer(
            *monitor_chain(signal),
            controls=[
                controls_from(settings, DetectorControls),
                controls_from(settings, RhythmControls),
            ],
        )
        self._guard = RefractoryGuard(refractory_ms=settings.refractory_ms)

    def process(self, values: Values, statuses: Statuses) -> Readings:
        samples = self._resampler.process(Samples(values, statuses))
        raw = samples.values
        if self._prefilter is not None:
            values, statuses, raw = self._prefilter.process(samples)
            samples = Samples(values, statuses)
        sent = self._sequencer.process(*self._peaks.process(samples, raw))
        beats, vitals = as_readings(self._sequencer, sent)
        return Readings(self._guard.process(beats), vitals)
