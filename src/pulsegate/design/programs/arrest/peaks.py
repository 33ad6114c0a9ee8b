"""Measures each peak of the envelope as soon as it arrives."""

from dataclasses import dataclass

from pulsegate.design.dsp.frontend import ECG
from pulsegate.design.language.arithmetic import OCTAVE, log2
from pulsegate.design.language.program import Part, RingBuffer
from pulsegate.design.programs.arrest.clock import older
from pulsegate.design.programs.arrest.words import MAX_AGE_MS
from pulsegate.design.programs.history import History

_QRS_REACH = ECG.samples(64)
_RAW_DELAY_SAMPLES = ECG.peak_delay_samples + ECG.samples(ECG.wave_delay_ms) - 1
_BASELINE_SAMPLES = ECG.samples(ECG.delay_ms + 90)
_SPIKE_REACH = ECG.samples(32)
# A spike of up to 10 ms bends the raw signal by four times what the filters leave of it, and a
# narrow QRS by about as much as they leave.
_SPIKE_BEND = 3 * OCTAVE // 2
_SPIKE_OVER_HUM = 5 * OCTAVE // 2
# The filters are over a spike after 28 ms. A second one may follow an atrial spike after 120 ms.
_CAPTURE_FROM, _CAPTURE_TO = ECG.samples(28), ECG.samples(100)
_PACED_SHARPNESS = 2 * OCTAVE


@dataclass
class PeakMeter(Part):
    """The measures of the latest peak. All are log2, in 1/256 octave.

    Attributes
    ----------
    height, swing
        Of the envelope, and of the wave from its lowest to its highest point. A pacing spike is
        given those of what follows it, so one that captures nothing is as good as no peak.
    sharpness, prominence
        The height against the swing, and against the ``background``.
    background, recent, hum
        Running means: of the envelope, slow and quick, and of the raw signal's second difference.
    """

    history: History
    raw: RingBuffer
    age_ms: int = MAX_AGE_MS
    height: int = 0
    swing: int = 0
    sharpness: int = 0
    prominence: int = 0
    background: int = 0
    recent: int = 0
    hum: int = 0
    is_spike: bool = False

    def advance(self, elapsed_ms: int) -> None:
        self.age_ms = older(self.age_ms, elapsed_ms)

    def listen(self, envelope: int) -> None:
        envelope = log2(envelope)
        self.background += (envelope - self.background) >> 3
        self.recent += (envelope - self.recent) >> 1
        self.hum += (log2(self._bend(self.history.newest() - 2)) - self.hum) >> 3

    def measure(self, height: int) -> None:
        middle = self.history.newest() - ECG.peak_delay_samples
        self.age_ms = ECG.delay_ms
        self.height = log2(height)
        self.swing = self.swing_of(middle - _QRS_REACH, middle + _QRS_REACH)
        self._discount_spike()
        self.sharpness = self.height - self.swing
        self.prominence = self.height - self.background

    def baseline(self) -> int:
        """The raw value just before a peak that has this moment arrived."""
        return self.raw[self.history.newest() - _BASELINE_SAMPLES]

    def swing_of(self, first: int, last: int) -> int:
        top = bottom = self.history.wave[first]
        while first < last:
            first += 2
            value = self.history.wave[first]
            top = max(top, value)
            bottom = min(bottom, value)
        return log2(top - bottom)

    def _discount_spike(self) -> None:
        middle = self.history.newest() - _RAW_DELAY_SAMPLES
        sharpest = sharpest_at = 0
        for at in range(middle - _SPIKE_REACH, middle + _SPIKE_REACH + 1):
            bend = self._bend(at)
            if bend > sharpest:
                sharpest = bend
                sharpest_at = at
        self.is_spike = log2(sharpest) > max(self.swing + _SPIKE_BEND, self.hum + _SPIKE_OVER_HUM)
        if self.is_spike:
            sharpest_at += _RAW_DELAY_SAMPLES - ECG.peak_delay_samples
            self.swing = self.swing_of(sharpest_at + _CAPTURE_FROM, sharpest_at + _CAPTURE_TO)
            self.height = self.swing + _PACED_SHARPNESS

    def _bend(self, at: int) -> int:
        return abs(2 * self.raw[at] - self.raw[at - 2] - self.raw[at + 2])
