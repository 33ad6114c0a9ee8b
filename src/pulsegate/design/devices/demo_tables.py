"""The form in which the demo sensor's patient is handed to the gateware."""

from dataclasses import dataclass

WAVE_SAMPLES = 128
MAX_STEPS = 256
STEP_UNIT_MS = 10
# A step's length also picks its wave. These fall on the top two bits of its byte.
LONGEST_FAST_UNITS = 64
LONGEST_BEAT_UNITS = 192
LONGEST_STEP_UNITS = 256
# Bits of noise below each byte of a wave. Red has one fewer, and so half the swing.
NOISE_BITS = 2
SWING_BITS = 8 + NOISE_BITS


@dataclass(frozen=True)
class DemoTables:
    """Two shapes of a beat, and the schedule of intervals at which they are played.

    Attributes
    ----------
    rate_hz, bits
        Of the samples. A step's unit must be a power of two of samples.
    fast_wave, resting_wave
        ``WAVE_SAMPLES`` bytes each. The last is held until the step ends.
    schedule
        The length of each step in units. A step is a fast beat up to ``LONGEST_FAST_UNITS``,
        a resting beat up to ``LONGEST_BEAT_UNITS``, and beyond that a wait with no beat.
    level, red_level
        The counts that the waves stand on: multiples of their swing. With 0 there is no red.
    """

    rate_hz: int
    bits: int
    fast_wave: bytes
    resting_wave: bytes
    schedule: tuple[int, ...]
    level: int = 0
    red_level: int = 0

    def __post_init__(self) -> None:
        if not len(self.fast_wave) == len(self.resting_wave) == WAVE_SAMPLES:
            raise ValueError(f"each wave must have {WAVE_SAMPLES} samples")
        if not 1 <= len(self.schedule) <= MAX_STEPS:
            raise ValueError(f"a story must have 1 to {MAX_STEPS} steps, not {len(self.schedule)}")
        if not all(1 <= units <= LONGEST_STEP_UNITS for units in self.schedule):
            raise ValueError(f"each step must last 1 to {LONGEST_STEP_UNITS} units")
        if self.rate_hz * STEP_UNIT_MS not in (1000, 2000):
            raise ValueError(
                f"rate_hz must give a unit 1 or 2 samples, and {self.rate_hz} does not"
            )
        if self.level % (1 << SWING_BITS) or self.red_level % (1 << SWING_BITS - 1):
            raise ValueError("each level must be a multiple of its wave's swing")
