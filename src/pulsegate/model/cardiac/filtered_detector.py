"""Twin of the ECG detector behind a band-pass."""

from pulsegate.design.dsp.frontend import ECG, RESAMPLED_BITS
from pulsegate.design.settings import Settings
from pulsegate.model.cardiac.detector import Detector
from pulsegate.model.dsp.float_band_pass import FloatBandPass
from pulsegate.model.dsp.samples import Samples
from pulsegate.model.sequencer import Rows
from pulsegate.model.spectral.band_pass import FftBandPass


class FilteredDetector(Detector):
    """Finds beats in the filtered samples, and judges the signal by the unfiltered ones."""

    def __init__(self, *, filter: str, settings: Settings) -> None:
        super().__init__(signal=ECG.signal, settings=settings)
        self._prefilter = (
            FftBandPass(rate_hz=ECG.rate_hz, bits=RESAMPLED_BITS)
            if filter == "fft"
            else FloatBandPass()
        )

    def process(self, samples: Samples) -> Rows:
        values, statuses, unfiltered = self._prefilter.process(samples)
        return self._find(Samples(values, statuses), unfiltered)
