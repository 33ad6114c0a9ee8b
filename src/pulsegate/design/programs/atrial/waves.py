"""Looks for a like P wave before each QRS complex, and for noise."""

from dataclasses import dataclass, field

from pulsegate.design.dsp.frontend import ECG
from pulsegate.design.language.arithmetic import OCTAVE, clamp, log2
from pulsegate.design.language.program import Part
from pulsegate.design.programs.atrial.tuning import WEIGHT_SHIFT, WaveTuning
from pulsegate.design.programs.history import REACH_SAMPLES, History

_POINTS_SHIFT = 3
_POINTS = 1 << _POINTS_SHIFT
_HALF_SLOPE_SAMPLES = ECG.samples(12)
# From 224 to 84 ms before the R peak: after most T waves, and before a wide QRS complex begins.
_P_LEAD_SAMPLES, _P_STRIDE = ECG.samples(224), ECG.samples(20)
_QRS_LEAD_SAMPLES, _QRS_STRIDE = ECG.samples(56), ECG.samples(16)
_MIN_AGE_SAMPLES = (_POINTS - 1) * _QRS_STRIDE + _HALF_SLOPE_SAMPLES - _QRS_LEAD_SAMPLES
_P_REACH_SAMPLES = _P_LEAD_SAMPLES + _HALF_SLOPE_SAMPLES
# Clean complexes differ this much, by breathing and by where the samples fall. That they differ
# less must not speak for AF.
_CLEAN_QRS_CHANGE = 40
_TEMPLATE_SHIFT = 2
# A larger sum would overflow when it is scaled.
_MAX_SUM = 1 << 22
# Against the QRS complex, fibrillatory waves stay below the first of these, and noise may not.
_QUIET, _LOUD = -5 * OCTAVE, 0


def _zeros() -> list[int]:
    return [0] * _POINTS


def _unlikeness(distance: int, sizes: int) -> int:
    """From 0 for like shapes to 256 for opposite ones. ``sizes`` is the sum of both."""
    while sizes >= _MAX_SUM:
        distance >>= 1
        sizes >>= 1
    return (distance << 8) // (sizes + 1)


@dataclass
class Segment(Part):
    """Eight slopes of the wave at a fixed place in each beat, less their mean, which is drift.

    ``change`` is the unlikeness to the last beat that was measured, and ``least_change`` to the
    nearer of the last two. Sizes and distances are sums of absolute values.
    """

    history: History
    lead_samples: int
    stride: int
    slopes: list[int] = field(default_factory=_zeros)
    last: list[int] = field(default_factory=_zeros)
    earlier: list[int] = field(default_factory=_zeros)
    size: int = 0
    change: int = 0
    least_change: int = 0

    def measure(self, peak_index: int) -> None:
        index = peak_index - self.lead_samples
        total = 0
        for point in range(_POINTS):
            self.earlier[point] = self.last[point]
            self.last[point] = self.slopes[point]
            slope = self.history.wave[index + _HALF_SLOPE_SAMPLES]
            slope -= self.history.wave[index - _HALF_SLOPE_SAMPLES]
            self.slopes[point] = slope
            total += slope
            index += self.stride
        self.size = from_last = from_earlier = last_size = earlier_size = 0
        for point in range(_POINTS):
            slope = self.slopes[point] - (total >> _POINTS_SHIFT)
            self.slopes[point] = slope
            self.size += abs(slope)
            from_last += abs(slope - self.last[point])
            last_size += abs(self.last[point])
            from_earlier += abs(slope - self.earlier[point])
            earlier_size += abs(self.earlier[point])
        self.change = _unlikeness(from_last, self.size + last_size)
        self.least_change = min(self.change, _unlikeness(from_earlier, self.size + earlier_size))


@dataclass
class AtrialWaves(Part):
    """Scores a beat by a weighted sum of four measures. None depends on gain or polarity.

    - ``p_change`` and ``p_misfit``: how unlike the stretch before the QRS complex is to that of the
      last two beats, and to its running average. A P wave repeats; fibrillatory waves do not.
    - ``noise``: the size of that misfit against the QRS complex, as log2.
    - ``qrs_change``: how unlike the complex is to the last. Artefacts make intervals irregular.

    The first three are taken from beats that are on time, and hold until the next such beat.
    """

    tuning: WaveTuning
    history: History
    p_wave: Segment = field(init=False)
    qrs: Segment = field(init=False)
    template: list[int] = field(default_factory=_zeros)
    # How many samples the ring buffer holds.
    filled_samples: int = 0
    p_score: int = 0
    score: int = 0
    # The complex differs from the last so much that one of them is ventricular, or an artefact.
    is_unlike: bool = False

    def __post_init__(self) -> None:
        self.p_wave = Segment(self.history, _P_LEAD_SAMPLES, _P_STRIDE)
        self.qrs = Segment(self.history, _QRS_LEAD_SAMPLES, _QRS_STRIDE)

    def advance(self, elapsed_samples: int) -> None:
        self.history.advance(elapsed_samples)
        self.filled_samples = min(self.filled_samples + elapsed_samples, REACH_SAMPLES)

    def measure(self, time_ms: int, is_on_time: bool) -> None:
        """Set ``score`` for the beat at that time: to 0 if the ring buffer does not hold it."""
        age_samples = self.history.samples_since(time_ms)
        self.score = 0
        self.is_unlike = False
        if not _MIN_AGE_SAMPLES <= age_samples < self.filled_samples - _P_REACH_SAMPLES:
            return
        peak_index = self.history.newest() - age_samples
        self.qrs.measure(peak_index)
        self.is_unlike = self.qrs.change > self.tuning.max_qrs_change
        if is_on_time and self.qrs.least_change <= self.tuning.max_qrs_change:
            self._measure_p_wave(peak_index)
        qrs_change = max(self.qrs.change - _CLEAN_QRS_CHANGE, 0)
        qrs_score = (qrs_change * self.tuning.qrs_change_weight) >> WEIGHT_SHIFT
        self.score = min(self.p_score + qrs_score, self.tuning.max_score)

    def _measure_p_wave(self, peak_index: int) -> None:
        self.p_wave.measure(peak_index)
        misfit = template_size = 0
        for point in range(_POINTS):
            template_size += abs(self.template[point])
            error = self.p_wave.slopes[point] - self.template[point]
            misfit += abs(error)
            self.template[point] += error >> _TEMPLATE_SHIFT
        noise = clamp(log2(misfit) - log2(self.qrs.size), _QUIET, _LOUD) - _QUIET
        total = self.p_wave.least_change * self.tuning.p_change_weight
        total += _unlikeness(misfit, self.p_wave.size + template_size) * self.tuning.p_misfit_weight
        total += noise * self.tuning.noise_weight
        self.p_score = (total >> WEIGHT_SHIFT) + self.tuning.bias
