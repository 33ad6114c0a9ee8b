"""Takes a beat's curves and measures from the filtered wave, at any gain and polarity."""

from dataclasses import dataclass, field
from math import isqrt

from pulsegate.design.dsp.frontend import ECG
from pulsegate.design.language.arithmetic import OCTAVE, clamp, log2
from pulsegate.design.language.program import Part
from pulsegate.design.programs.classes.beat import (
    AMPLITUDE,
    CHANGE,
    CURVE_LENGTH,
    NOISE,
    P_POINTS,
    P_SIZE,
    P_WAVE,
    QRS_POINTS,
    SHARPNESS,
    SPREAD,
    WIDTH,
    BeatValues,
    distance_of,
)
from pulsegate.design.programs.history import REACH_SAMPLES, History

# The wave has nothing above 17 Hz, so a point every 16 ms loses nothing.
_STEP = ECG.samples(16)
_QRS_REACH = ECG.samples(96)
_QRS_START = -ECG.samples(104)
_P_START = -ECG.samples(240)
_T_START, _T_END = ECG.samples(128), ECG.samples(288)
# By this age the wave shows all of a beat that is measured.
MEASURABLE_MS = 400
# The complex is scaled to 2**9 from top to bottom, and all else clipped at twice that.
_SIZE_BITS = 9
_GAIN_BITS = 19
# Centres the amplitudes of a wave of 21 bits on 0.
_MIDDLE_AMPLITUDE = 10 * OCTAVE


@dataclass
class BeatMeter(Part):
    """Fills ``beat``. Offsets count samples from its ``centre``, which lies that far back."""

    history: History
    beat: BeatValues
    last_qrs: list[int] = field(default_factory=lambda: [0] * QRS_POINTS)
    written: int = 0
    newest: int = 0
    centre: int = 0
    middle: int = 0
    limit: int = 0
    gain: int = 0

    def advance(self, elapsed_samples: int) -> None:
        self.written = min(self.written + elapsed_samples, REACH_SAMPLES)

    def measure(self, time_ms: int, sharpness: int) -> None:
        self.newest = self.history.newest()
        self.centre = self.history.samples_since(time_ms)
        size = self._find_scale()
        self._find_centre()
        self._take_qrs(size)
        self._take_p_wave()
        self._take_noise()
        self.beat.put(SHARPNESS, (sharpness >> 1) - 2 * OCTAVE)

    def _sample(self, offset: int) -> int:
        """Beyond either end of the history, the wave stays level."""
        back = self.centre - offset
        if back < 0 or back >= self.written:
            back = clamp(back, 0, max(self.written - 1, 0))
        return self.history.wave[self.newest - back]

    def _scaled(self, offset: int) -> int:
        value = self._sample(offset) - self.middle
        if abs(value) > self.limit:
            value = clamp(value, -self.limit, self.limit)
        return value * self.gain >> _GAIN_BITS

    def _find_scale(self) -> int:
        """Return log2 of the complex's size, in 1/256 octave."""
        top = bottom = self._sample(0)
        for offset in range(-_QRS_REACH, _QRS_REACH + 1, 3):
            value = self._sample(offset)
            top = max(top, value)
            bottom = min(bottom, value)
        size = top - bottom + 1
        self.middle = (top + bottom) >> 1
        self.limit = 2 * size
        self.gain = (1 << (_SIZE_BITS + _GAIN_BITS)) // size
        return log2(size) - _MIDDLE_AMPLITUDE

    def _find_centre(self) -> None:
        """Move to the centroid of the squared slope, and note its spread.

        Unlike the R peak, that does not jump when an R and an S wave are nearly the same size.
        """
        total = 1
        moment = second_moment = 0
        before = self._scaled(-_QRS_REACH - 1)
        for place in range(_QRS_REACH + 1):
            after = self._scaled(2 * place + 1 - _QRS_REACH)
            energy = (after - before) * (after - before) >> 4
            before = after
            total += energy
            moment += energy * place
            second_moment += energy * place * place
        mean = (moment << 4) // total
        variance = ((second_moment << 3) // total << 5) - mean * mean
        self.centre += _QRS_REACH - ((mean + 4) >> 3)
        self.beat.put(SPREAD, (log2(variance) - 11 * OCTAVE) >> 2)

    def _take_qrs(self, size: int) -> None:
        """The width is the ratio of the curve's length to that of its slope."""
        for point in range(QRS_POINTS):
            self.beat.put(point, self._scaled(_QRS_START + _STEP * point))
        length = self._normalise(0, QRS_POINTS)
        self.beat.put(AMPLITUDE, (size + length) >> 3)
        slopes = changes = 0
        for point in range(QRS_POINTS):
            value = self.beat.values[point]
            if point:
                slope = value - self.beat.values[point - 1]
                slopes += slope * slope
            change = value - self.last_qrs[point]
            changes += change * change
            self.last_qrs[point] = value
        self.beat.put(WIDTH, (17 * OCTAVE - log2(slopes)) >> 2)
        self.beat.put(CHANGE, distance_of(changes))

    def _take_p_wave(self) -> None:
        """The line between its ends is taken off, and with it most of a T wave's tail."""
        first = self._scaled(_P_START)
        rise = (self._scaled(_P_START + _STEP * (P_POINTS - 1)) - first) * (256 // (P_POINTS - 1))
        for point in range(P_POINTS):
            value = self._scaled(_P_START + _STEP * point) - first
            self.beat.put(P_WAVE + point, value - (rise * point >> 8))
        length = self._normalise(P_WAVE, P_POINTS)
        self.beat.put(P_SIZE, length >> 3)

    def _take_noise(self) -> None:
        """The roughness of the ST segment and the T wave, which by nature are smooth."""
        roughness = 0
        before = self._scaled(_T_START - _STEP)
        value = self._scaled(_T_START)
        for offset in range(_T_START + _STEP, _T_END + 1, _STEP):
            after = self._scaled(offset)
            roughness += abs(before + after - 2 * value)
            before = value
            value = after
        self.beat.put(NOISE, (log2(roughness + 8) - 7 * OCTAVE) >> 3)

    def _normalise(self, first: int, count: int) -> int:
        """Take off a curve's mean and scale it; return log2 of its length over the size."""
        total = 0
        for place in range(first, first + count):
            total += self.beat.values[place]
        mean = (total + (count << _SIZE_BITS)) // count - (1 << _SIZE_BITS)
        squares = count
        for place in range(first, first + count):
            value = self.beat.values[place] - mean
            squares += value * value
        factor = (CURVE_LENGTH << 8) // isqrt(squares)
        for place in range(first, first + count):
            self.beat.put(place, (self.beat.values[place] - mean) * factor >> 8)
        return (log2(squares) >> 1) - _SIZE_BITS * OCTAVE
