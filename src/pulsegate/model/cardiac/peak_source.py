"""Twin of the work that is done for each resampled sample."""

from typing import NamedTuple

from pulsegate.design.dsp.frontend import CLIPPED_BITS, RESAMPLED_BITS, FrontEnd
from pulsegate.model.cardiac.envelope import Envelope
from pulsegate.model.cardiac.peak_picker import PeakPicker
from pulsegate.model.dsp.baseline import BaselineFilter
from pulsegate.model.dsp.detrend import Detrend
from pulsegate.model.dsp.low_pass import LowPass
from pulsegate.model.dsp.mains import MainsFilter
from pulsegate.model.dsp.samples import Samples, Values
from pulsegate.model.dsp.saturator import Saturator
from pulsegate.model.sequencer import Rows


class DetectorInput(NamedTuple):
    """The arguments of ``Sequencer.process`` for a chain that starts with a detector's program."""

    peaks: Rows
    ends: Rows
    raw_and_wave: tuple[Values, Values]


class PeakSource:
    """Filters the signal, and picks the peaks of its envelope."""

    def __init__(self, plan: FrontEnd) -> None:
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

    def process(self, wave: Samples, raw: Values) -> DetectorInput:
        """``raw`` is ``wave`` before any band-pass. Only that shows a flat line, or a rail."""
        for stage in self._filters:
            wave = stage.process(wave)
        peaks, ends = self._picker.process(self._envelope.process(wave))
        return DetectorInput(peaks, ends, (raw, wave.values))
