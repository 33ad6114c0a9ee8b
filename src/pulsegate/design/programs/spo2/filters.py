"""Takes the pulse out of the red and the infrared channel."""

from dataclasses import dataclass, field

from pulsegate.design.dsp.oximetry import TICK_MS, WINDOW_MS
from pulsegate.design.language.program import Part
from pulsegate.design.programs.spo2.fixed_point import fraction

# A channel's words: the sum over a tick, a low-pass, and what each of the high-passes takes away.
_SUM, _SMOOTH, _LEVEL, _CHANNEL_WORDS = 0, 1, 2, 7
INFRARED, RED = 0, _CHANNEL_WORDS

# A pole at 0.66 Hz. It takes five to keep breathing, which moves both channels alike, out of
# the ratio of a faint pulse. So many ring, and so pulses are counted after the third.
_HIGH_PASS_SHIFT = 3
_COUNTED_STAGE = _LEVEL + 2
_SETTLED_TICKS = (WINDOW_MS + 512) // TICK_MS


@dataclass
class PulseFilters(Part):
    """A band-pass for each channel: a sum over a tick, a one-pole low-pass and five high-passes.

    ``unsettled_ticks`` counts down until the last disturbance has left the window. ``wave`` is the
    channel that was filtered last, after three of the high-passes.
    """

    words: list[int] = field(default_factory=lambda: [0] * (2 * _CHANNEL_WORDS))
    wave: int = 0
    unsettled_ticks: int = 0

    def accumulate(self, infrared: int, red: int) -> None:
        """Add one ms of both channels, in counts."""
        self.words[INFRARED + _SUM] += infrared
        self.words[RED + _SUM] += red

    def unsettle(self) -> None:
        self.unsettled_ticks = _SETTLED_TICKS

    def end_tick(self) -> None:
        if self.unsettled_ticks:
            self.unsettled_ticks -= 1

    def pulse(self, channel: int) -> int:
        """Filter one channel's tick; return its AC part over its DC level, in units of 2**-15."""
        wave = self.words[channel + _SUM]
        # The filters would ring for seconds at a step, so they start afresh from its far side.
        if self.unsettled_ticks >= _SETTLED_TICKS - 1:
            self.words[channel + _SMOOTH] = wave
            self.words[channel + _LEVEL] = wave
            for stage in range(channel + _LEVEL + 1, channel + _CHANNEL_WORDS):
                self.words[stage] = 0
        wave = (wave + self.words[channel + _SMOOTH]) >> 1
        self.words[channel + _SMOOTH] = wave
        self.words[channel + _SUM] = 0
        for stage in range(channel + _LEVEL, channel + _CHANNEL_WORDS):
            wave -= self.words[stage]
            self.words[stage] += wave >> _HIGH_PASS_SHIFT
            if stage - channel == _COUNTED_STAGE:
                self.wave = wave
        level = self.words[channel + _LEVEL]
        # No pulse is this large, and the sums have no room for it.
        if abs(wave) >= level >> 3:
            self.unsettle()
            self.wave = 0
            return 0
        return fraction(wave, level)
