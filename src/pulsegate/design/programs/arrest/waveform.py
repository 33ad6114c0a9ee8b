"""Measures how like a sinusoid of 3 to 8 Hz the last two seconds of the ECG are."""

from dataclasses import dataclass, field

from pulsegate.design.dsp.frontend import ECG
from pulsegate.design.language.arithmetic import OCTAVE, log2
from pulsegate.design.language.program import Part
from pulsegate.design.programs.history import History

# The wave has little above 30 Hz, so every fourth sample will do. Those are called points here.
STRIDE = 4
BLOCK_POINTS = 32
BLOCK_MS = BLOCK_POINTS * STRIDE * ECG.period_ms
WINDOW_BLOCKS = 4
WINDOW_POINTS = WINDOW_BLOCKS * BLOCK_POINTS
# The lag, in points, of a second difference whose pass band is centred on 5.2 Hz.
_BAND_LAG = 6
_DELAY_POINTS = 16

# The places of the sums. A leakage is what is left of the wave once it is added to itself half a
# period later (Kuo and Dillman, 1978). Six lags cover 3 to 8 Hz, and one more 2.4 Hz.
_SIZE, _DRIFT, _BAND, _SLOPE, _STEEPEST, _CURVATURE, _SLOW_LEAKAGE, _LEAKAGES = range(8)
_SUMS = _LEAKAGES + 6


@dataclass
class Waveform(Part):
    """Sums absolute values over blocks of 512 ms, and makes features of the last four blocks.

    ``size`` is the log2 of the summed wave above 2.5 Hz, and ``recent_size`` is what the last
    two blocks would make it. The others are log2 ratios, so that neither gain nor polarity matters.
    All are in 1/256 octave.

    Attributes
    ----------
    leakage, slow_leakage
        Low for a sinusoid of 3 to 8 Hz, and for one of 2.4 Hz.
    band, drift
        The shares near 5 Hz and below 1 Hz.
    frequency, roughness
        The slope against the size, and the curvature against the slope.
    crest
        The steepest slope of each 256 ms against the mean slope: high for QRS complexes.
    lull
        The curvature of the calmest 256 ms against the mean: low if there is a baseline.
    """

    history: History
    unread_samples: int = 0
    point: int = 0
    block: int = 0
    value: int = 0
    slope: int = 0
    baseline: int = 0
    slow_baseline: int = 0
    steepest: int = 0
    half_curvature: int = 0
    delayed: list[int] = field(default_factory=lambda: [0] * _DELAY_POINTS)
    sums: list[int] = field(default_factory=lambda: [0] * _SUMS)
    blocks: list[int] = field(default_factory=lambda: [0] * (_SUMS * WINDOW_BLOCKS))
    curvatures: list[int] = field(default_factory=lambda: [0] * (2 * WINDOW_BLOCKS))
    size: int = 0
    recent_size: int = 0
    leakage: int = 0
    slow_leakage: int = 0
    band: int = 0
    drift: int = 0
    frequency: int = 0
    roughness: int = 0
    crest: int = 0
    lull: int = 0

    def advance(self, elapsed_samples: int) -> bool:
        """Read the new samples. Return whether they ended a block, and so gave new features."""
        self.unread_samples += elapsed_samples
        newest = self.history.newest()
        has_features = False
        while self.unread_samples >= STRIDE:
            self.unread_samples -= STRIDE
            self._add_point(newest - self.unread_samples)
            self.point += 1
            if not self.point & (BLOCK_POINTS // 2 - 1):
                self._end_half_block()
                if self.point == BLOCK_POINTS:
                    self._end_block()
                    has_features = True
        return has_features

    def _add_point(self, at: int) -> None:
        value = self.history.wave[at]
        slope = value - self.value
        self.half_curvature += abs(slope - self.slope)
        self.value = value
        self.slope = slope
        slope = abs(slope)
        self.steepest = max(self.steepest, slope)
        self.sums[_SLOPE] += slope
        self.slow_baseline += (value - self.slow_baseline) >> 3
        self.sums[_DRIFT] += abs(self.slow_baseline)
        middle = self.history.wave[at - _BAND_LAG * STRIDE]
        oldest = self.history.wave[at - 2 * _BAND_LAG * STRIDE]
        self.sums[_BAND] += abs(value + oldest - middle - middle)

        self.baseline += (value - self.baseline) >> 2
        value -= self.baseline
        point = self.point
        self.delayed[point & (_DELAY_POINTS - 1)] = value
        self.sums[_SIZE] += abs(value)
        self.sums[_LEAKAGES] += abs(value + self.delayed[(point - 4) & (_DELAY_POINTS - 1)])
        self.sums[_LEAKAGES + 1] += abs(value + self.delayed[(point - 5) & (_DELAY_POINTS - 1)])
        self.sums[_LEAKAGES + 2] += abs(value + self.delayed[(point - 6) & (_DELAY_POINTS - 1)])
        self.sums[_LEAKAGES + 3] += abs(value + self.delayed[(point - 7) & (_DELAY_POINTS - 1)])
        self.sums[_LEAKAGES + 4] += abs(value + self.delayed[(point - 8) & (_DELAY_POINTS - 1)])
        self.sums[_LEAKAGES + 5] += abs(value + self.delayed[(point - 10) & (_DELAY_POINTS - 1)])
        self.sums[_SLOW_LEAKAGE] += abs(value + self.delayed[(point - 13) & (_DELAY_POINTS - 1)])

    def _end_half_block(self) -> None:
        self.sums[_STEEPEST] += self.steepest
        self.sums[_CURVATURE] += self.half_curvature
        self.curvatures[2 * self.block + (self.point >> 5)] = self.half_curvature
        self.steepest = self.half_curvature = 0

    def _end_block(self) -> None:
        first = 0
        for index in range(_SUMS):
            self.blocks[first + self.block] = self.sums[index]
            # The sums hold the whole window while the features are made.
            total = WINDOW_POINTS
            for place in range(first, first + WINDOW_BLOCKS):
                total += self.blocks[place]
            self.sums[index] = total
            first += WINDOW_BLOCKS
        self._make_features()
        for index in range(_SUMS):
            self.sums[index] = 0
        self.block = (self.block + 1) & (WINDOW_BLOCKS - 1)
        self.point = 0

    def _make_features(self) -> None:
        # A floor under the leakages keeps a pure tone from outweighing everything else.
        floor = self.sums[_SIZE] >> 1
        least = self.sums[_LEAKAGES]
        for index in range(_LEAKAGES + 1, _SUMS):
            least = min(least, self.sums[index])
        self.size = size = log2(self.sums[_SIZE])
        earlier = (self.block - 1) & (WINDOW_BLOCKS - 1)
        self.recent_size = log2(self.blocks[self.block] + self.blocks[earlier]) + OCTAVE
        self.leakage = log2(least + floor) - size
        self.slow_leakage = log2(self.sums[_SLOW_LEAKAGE] + floor) - size
        self.band = log2(self.sums[_BAND]) - size
        self.drift = log2(self.sums[_DRIFT]) - size
        slope = log2(self.sums[_SLOPE])
        curvature = log2(self.sums[_CURVATURE])
        self.frequency = slope - size
        self.roughness = curvature - slope
        self.crest = log2(self.sums[_STEEPEST]) - slope
        least = self.curvatures[0]
        for index in range(1, 2 * WINDOW_BLOCKS):
            least = min(least, self.curvatures[index])
        self.lull = log2(least + (self.sums[_CURVATURE] >> 6)) - curvature
