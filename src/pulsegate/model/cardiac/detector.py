"""Twin of the detector."""

from pulsegate.design.dsp.frontend import CLIPPED_BITS, RESAMPLED_BITS, front_end
from pulsegate.design.programs.finders import FINDERS
from pulsegate.design.settings import Settings, controls_from
from pulsegate.design.streams.payloads import DetectorControls
from pulsegate.model.cardiac.envelope import Envelope
from pulsegate.model.cardiac.peak_picker import PeakPicker
from pulsegate.model.dsp.baseline import BaselineFilter
from pulsegate.model.dsp.detrend import Detrend
from pulsegate.model.dsp.low_pass import LowPass
from pulsegate.model.dsp.mains import MainsFilter
from pulsegate.model.dsp.samples import Samples, Values
from pulsegate.model.dsp.saturator import Saturator
from pulsegate.model.sequencer import Rows, Sequencer


class Detector:
    def __init__(self, *, signal: str, settings: Settings) -> None:
        plan = front_end(signal)
        self._filters: list[BaselineFilter | Saturator | MainsFilter | LowPass | Detrend] = [
            BaselineFilter(bits=RESAMPLED_BITS, rate_hz=plan.rate_hz, corner_hz=plan.baseline_hz),
            Saturator(out_bits=CLIPPED_BITS),
            MainsFilter(rate_hz=plan.rate_hz),
        ]
        if plan.low_pass_hz:
            self._filters.append(LowPass(rate_hz=plan.rate_hz, cutoff_hz=plan.low_pass_hz))
        if plan.detrend_ms:
            self._filters.append(Detrend(length=plan.samples(plan.detrend_ms)))
        self._envelope = Envelope(plan)
        self._picker = PeakPicker(hold_samples=plan.samples(plan.hold_ms))
        self._finder = Sequencer(FINDERS[signal], controls_from(settings, DetectorControls))

    def process(self, samples: Samples) -> Rows:
        """Return rows of :class:`Mark` fields."""
        return self._find(samples, samples.values)

    def _find(self, wave: Samples, unfiltered: Values) -> Rows:
        for stage in self._filters:
            wave = stage.process(wave)
        peaks, ends = self._picker.process(self._envelope.process(wave))
        return self._finder.process(peaks, ends, (unfiltered, wave.values))[:, 1:].copy()
