"""What tells an R peak from a pulse: how each kind of candidate is timed and measured."""

from collections.abc import Callable

from pulsegate.design.dsp.frontend import ECG, PPG
from pulsegate.design.programs.arithmetic import OCTAVE, clamp, log2
from pulsegate.design.programs.finder import BeatFinder
from pulsegate.design.programs.language import Program
from pulsegate.design.programs.tuning import ECG_TUNING, PPG_TUNING

# What the last bit of the ADC can put into the envelope.
_LAST_BIT = 16
_SHARPEST = 7 * OCTAVE

_QRS_REACH = ECG.samples(64)
_MAX_UPRIGHT_VOTES = 8

_SLOPE_REACH = PPG.samples(PPG.slope_ms) // 2
_RISE_REACH = PPG.samples(88)
_LEAD_IN = PPG.samples(128)
_HISS_LAG = PPG.samples(40)
_CROWDED_MS = 280
# A whole number of cycles of either mains frequency.
_DRIFT_LAG = PPG.samples(200)
# Until the signal is through the filters, they are quieter than it is.
_FILLING_SAMPLES = PPG.samples(PPG.wave_delay_ms) + 3 * _HISS_LAG


def vertex_ms(before: int, peak: int, after: int, period_ms: int) -> int:
    """How long after the middle of three samples the parabola through them peaks."""
    bend = 2 * peak - before - after
    if bend <= 0:
        return 0
    # It lies (after - before) / (2 * bend) periods away. A period is 4 or 8 ms.
    rest = abs(after - before) << 2
    rest = (rest if period_ms == 4 else rest << 1) - bend
    offset_ms = 0
    while rest > 0 and offset_ms < period_ms:
        rest -= 2 * bend
        offset_ms += 1
    return offset_ms if after > before else -offset_ms


class EcgFinder(BeatFinder):
    """Height is the QRS's curvature. The floor is the envelope between peaks."""

    def __init__(self) -> None:
        super().__init__(ECG, ECG_TUNING)
        self.last_floor = 0
        self.local_floor = 0
        self.upright_votes = 0

    def _listen(self) -> None:
        if self.cursor < 2:
            return
        swing = abs(self.raw[self.cursor] - self.raw[self.cursor - 2])
        self.hum += (log2(swing + 2 * _LAST_BIT) - OCTAVE - self.hum) >> 2
        floor = max(log2(self.i.envelope), self.hum)
        self.local_floor = (floor + self.last_floor) >> 1 if self.floor_samples else floor
        self.last_floor = floor
        self._learn_floor(floor)

    def _measure(self, index: int, height: int) -> bool:
        first = self.cursor - ECG.peak_delay_samples - _QRS_REACH
        last = first + 2 * _QRS_REACH
        if height - self.floor < OCTAVE >> 2 or first < 1:
            return False
        top_at = bottom_at = first
        top = bottom = self.wave[first]
        for at in range(first + 2, last + 1, 2):
            value = self.wave[at]
            if value > top:
                top = value
                top_at = at
            elif value < bottom:
                bottom = value
                bottom_at = at
        self.sharpness[index] = clamp(height - log2(top - bottom), 0, _SHARPEST)
        self.prominence[index] = height - self.local_floor

        ends = self.wave[first] + self.wave[last]
        upright = self._is_upright(2 * top - ends, ends - 2 * bottom, top_at < bottom_at, height)
        if max(top_at, bottom_at) == last:
            # That extreme is no peak, but the slope into a wide complex's T wave.
            upright = top_at < bottom_at
        at = top_at if upright else bottom_at
        self.age[index] = (self.cursor - at) * ECG.period_ms + ECG.wave_delay_ms
        self.age[index] -= vertex_ms(
            self._wave_at(at - 1, upright),
            self._wave_at(at, upright),
            self._wave_at(at + 1, upright),
            ECG.period_ms,
        )
        return True

    def _is_upright(self, up: int, down: int, top_is_first: bool, height: int) -> bool:
        """R is the first large deflection. Hopping between R and S would pass for variability."""
        if height - self.level > -OCTAVE:
            leads = 2 * up > down if top_is_first else up > 2 * down
            votes = self.upright_votes + (1 if leads else -1)
            self.upright_votes = clamp(votes, -_MAX_UPRIGHT_VOTES, _MAX_UPRIGHT_VOTES)
        if not self.upright_votes:
            return up > down
        return 3 * up > down if self.upright_votes > 0 else up > 3 * down

    def _wave_at(self, at: int, upright: bool) -> int:
        return self.wave[at] if upright else -self.wave[at]


class PpgFinder(BeatFinder):
    """Height is the steepness of a rise (side 0) or fall (side 1). The floor is the hiss."""

    def __init__(self) -> None:
        super().__init__(PPG, PPG_TUNING)
        self.hiss = 0
        self.drift = 0
        self.last_height = [0, 0]
        self.last_age = [0, 0]

    def _listen(self) -> None:
        now = self.cursor
        for side in range(2):
            elapsed_ms = self.i.elapsed_samples * PPG.period_ms
            self.last_age[side] = min(self.last_age[side] + elapsed_ms, _CROWDED_MS)
        if now < _FILLING_SAMPLES:
            return
        bend = abs(self.raw[now] - 2 * self.raw[now - 1] + self.raw[now - 2])
        self.hum += (log2(bend + 32 * _LAST_BIT) - 6 * OCTAVE - self.hum) >> 2
        # A third difference hears 8 to 12 Hz, where a pulse has little and noise has much.
        inner = self.wave[now - 2 * _HISS_LAG] - self.wave[now - _HISS_LAG]
        hiss = abs(self.wave[now] - self.wave[now - 3 * _HISS_LAG] + 3 * inner)
        if self.floor_samples:
            hiss = (min(hiss, 8 * self.hiss + _LAST_BIT) + self.hiss) >> 1
        self.hiss = hiss
        drift = log2(abs(self.raw[now] - self.raw[now - _DRIFT_LAG]) + _LAST_BIT)
        self.drift += (drift - self.drift) >> 3 if self.drift else drift
        self._learn_floor(max(log2(hiss), self.hum))

    def _measure(self, index: int, height: int) -> bool:
        middle = self.cursor - PPG.peak_delay_samples
        if middle < 2 * _LEAD_IN + _SLOPE_REACH:
            return False
        side = 1 if self._slope(middle, 0) < 0 else 0
        clutter = self.last_height[side] if self.last_age[side] < _CROWDED_MS else 0
        self.last_age[side] = 0
        self.last_height[side] = height
        if height - self.floor < OCTAVE:
            return False
        self.side[index] = side
        # A pulse starts from rest, where drift was rising already.
        lead_in = min(
            self._slope(middle - _LEAD_IN, side), self._slope(middle - 2 * _LEAD_IN, side)
        )
        # The filters leave a little of any drift, and that little can look like a pulse.
        rivals = max(max(log2(3 * lead_in), clutter), self.drift - self.tuning.drift_allowance)
        self.prominence[index] = min(height - rivals, 4 * OCTAVE)
        rise = self.wave[middle + _RISE_REACH] - self.wave[middle - _RISE_REACH]
        self.sharpness[index] = clamp(
            height - log2(-rise if side else rise) + OCTAVE, 0, 3 * OCTAVE
        )
        self.age[index] = PPG.delay_ms - vertex_ms(
            self._slope(middle - 1, side),
            self._slope(middle, side),
            self._slope(middle + 1, side),
            PPG.period_ms,
        )
        return True

    def _slope(self, at: int, side: int) -> int:
        rise = self.wave[at + _SLOPE_REACH] - self.wave[at - _SLOPE_REACH]
        return -rise if side else rise


FINDERS: dict[str, Callable[[], Program]] = {"ecg": EcgFinder, "ppg": PpgFinder}
