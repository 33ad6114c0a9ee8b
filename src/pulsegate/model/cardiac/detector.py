"""Twin of the detector."""

from pulsegate.design.dsp.frontend import front_end
from pulsegate.design.programs.catalogue import detector_chain
from pulsegate.design.settings import Settings, controls_from
from pulsegate.design.signals import SignalKind
from pulsegate.design.streams.payloads import DetectorControls
from pulsegate.model.cardiac.peak_source import PeakSource
from pulsegate.model.dsp.samples import Samples
from pulsegate.model.sequencer import Rows, Sequencer


class Detector:
    def __init__(self, *, signal: SignalKind, settings: Settings) -> None:
        self._peaks = PeakSource(front_end(signal))
        controls = controls_from(settings, DetectorControls)
        self._sequencer = Sequencer(*detector_chain(signal), controls=[controls])

    def process(self, samples: Samples) -> Rows:
        """Take resampled samples; return rows of :class:`Mark` fields."""
        sent = self._sequencer.process(*self._peaks.process(samples, samples.values))
        return sent[:, 1:].copy()
