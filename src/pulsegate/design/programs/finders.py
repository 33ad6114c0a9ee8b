"""What tells an R peak from a pulse: how each kind of candidate is timed and measured."""

from collections.abc import Callable

from pulsegate.design.frontend import ECG, PPG
from pulsegate.design.programs.arithmetic import OCTAVE, clamp, log2
from pulsegate.design.programs.finder import BeatFinder
from pulsegate.design.programs.language import Program
from pulsegate.design.programs.tuning import ECG_TUNING, PPG_TUNING

_QUANTISATION_FLOOR = 16
_QRS_REACH = ECG.samples(64)
_SLOPE_LAG = PPG.samples(PPG.slope_ms)
_CROWDED_MS = 280


def vertex_ms(before: int, peak: int, after: int, period_ms: int) -> int:
    """How long after the middle of three samples the parabola through them peaks."""
    bend = 2 * peak - before - after
    if bend <= 0:
        return 0
    # The vertex lies (after - before) / (2 * bend) periods away; count it out in milliseconds.
    rest = abs(after - before)
    rest = (rest << 2 if period_ms == 4 else rest << 3) - bend
    offset_ms = 0
    while rest > 0 and offset_ms < period_ms:
        rest -= 2 * bend
        offset_ms += 1
    return offset_ms if after > before else -offset_ms


class EcgFinder(BeatFinder):
    def __init__(self) -> None:
        super().__init__(ECG, ECG_TUNING)
        self.local_floor = 0
        self.upright_votes = 0

    def _listen(self) -> None:
        if self.cursor < 2:
            return
        swing = abs(self.raw[self.cursor] - self.raw[self.cursor - 2])
        self.hum += (log2(swing + 2 * _QUANTISATION_FLOOR) - OCTAVE - self.hum) >> 2
        floor = max(log2(self.i.envelope), self.hum)
        self.local_floor = (floor + self.last_floor) >> 1 if self.floor_samples else floor
        self.last_floor = floor
        self._learn_floor(floor)

    def _measure(self, index: int, height: int) -> bool:
        middle = self.cursor - ECG.peak_delay_samples
        if height - self.floor < OCTAVE >> 2 or middle <= _QRS_REACH + 1:
            return False
        top_at = bottom_at = middle - _QRS_REACH
        top = bottom = self.wave[top_at]
        ends = top + self.wave[middle + _QRS_REACH]
        for at in range(middle - _QRS_REACH + 2, middle + _QRS_REACH + 1, 2):
            value = self.wave[at]
            if value > top:
                top = value
                top_at = at
            elif value < bottom:
                bottom = value
                bottom_at = at
        self.sharpness[index] = clamp(height - log2(top - bottom), 0, 7 * OCTAVE)
        self.prominence[index] = height - self.local_floor
        up = 2 * top - ends
        down = ends - 2 * bottom
        if height - self.level > -OCTAVE:
            self.upright_votes = clamp(self.upright_votes + (1 if 2 * up > down else -1), -8, 8)
        upright = 3 * up > down if self.upright_votes > 0 else up > down
        if max(top_at, bottom_at) == middle + _QRS_REACH:
            upright = top_at < bottom_at
        at = top_at if upright else bottom_at
        before = self.wave[at - 1]
        peak = self.wave[at]
        after = self.wave[at + 1]
        if not upright:
            before = -before
            peak = -peak
            after = -after
        self.age[index] = (self.cursor - at) * ECG.period_ms + ECG.wave_delay_ms
        self.age[index] -= vertex_ms(before, peak, after, ECG.period_ms)
        return True


class PpgFinder(BeatFinder):
    def __init__(self) -> None:
        super().__init__(PPG, PPG_TUNING)
        self.last_height = [0, 0]
        self.last_at_ms = [0, 0]
        self.hiss = 0

    def _listen(self) -> None:
        now = self.cursor
        if now < 15:
            return
        bend = abs(self.raw[now] - 2 * self.raw[now - 1] + self.raw[now - 2])
        self.hum += (log2(bend + 8 * _QUANTISATION_FLOOR) - 4 * OCTAVE - self.hum) >> 2
        # A third difference hears 8 to 12 Hz, where a pulse has little and noise has much.
        hiss = self.wave[now] - self.wave[now - 15] + 3 * (self.wave[now - 10] - self.wave[now - 5])
        self.hiss += (
            (min(abs(hiss), 8 * self.hiss + _QUANTISATION_FLOOR) - self.hiss) >> 1
            if self.floor_samples
            else abs(hiss)
        )
        self._learn_floor(max(log2(self.hiss), self.hum))

    def _slope(self, at: int, side: int) -> int:
        rise = self.wave[at + (_SLOPE_LAG >> 1)] - self.wave[at - (_SLOPE_LAG >> 1)]
        return -rise if side else rise

    def _measure(self, index: int, height: int) -> bool:
        middle = self.cursor - PPG.peak_delay_samples
        if middle < 37:
            return False
        side = 1 if self._slope(middle, 0) < 0 else 0
        clutter = 0
        if ((self.now_ms - self.last_at_ms[side]) & 0xFFFF) < _CROWDED_MS:
            clutter = self.last_height[side]
        self.last_at_ms[side] = self.now_ms & 0xFFFF
        self.last_height[side] = height
        if height - self.floor < OCTAVE:
            return False
        self.side[index] = side
        lead_in = min(self._slope(middle - 16, side), self._slope(middle - 32, side))
        self.prominence[index] = min(height - max(log2(3 * lead_in), clutter), 4 * OCTAVE)
        rise = self.wave[middle + 11] - self.wave[middle - 11]
        rise = -rise if side else rise
        self.sharpness[index] = clamp(height - log2(rise) + OCTAVE, 0, 3 * OCTAVE)
        self.age[index] = (self.cursor - middle) * PPG.period_ms + PPG.wave_delay_ms
        self.age[index] -= vertex_ms(
            self._slope(middle - 1, side),
            self._slope(middle, side),
            self._slope(middle + 1, side),
            PPG.period_ms,
        )
        return True


FINDERS: dict[str, Callable[[], Program]] = {"ecg": EcgFinder, "ppg": PpgFinder}
