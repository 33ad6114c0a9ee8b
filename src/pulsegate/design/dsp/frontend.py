"""The filter chain of each signal in physical units, and the integers made from them."""

import functools
import math
from dataclasses import dataclass

from pulsegate.design.streams.payloads import SAMPLE_BITS
from pulsegate.errors import InputError

HIGHEST_RATE_HZ = 1000
# The resampler interpolates onto this grid and then averages, which also stops aliasing.
GRID_HZ = 1000
STEP_FRACTION_BITS = 28
WEIGHT_BITS = 8
# Resampled values count quarters of an ADC count, so that small signals keep their shape.
FRACTION_BITS = 2
RESAMPLED_BITS = SAMPLE_BITS + FRACTION_BITS
CLIPPED_BITS = 20
TAP_FRACTION_BITS = 12
MAINS_HZ = (50, 60)
HISTORY_SAMPLES = 256
# The peak picker speaks at least this often, so that its reader can keep time.
TICK_SAMPLES = 32

_BEAT_WIDTH_MS = 100
# Lets a sensor's true clock, or a rate of 1024 Hz, pass for the nominal limit.
_RATE_SLACK = 0.025


@dataclass(frozen=True)
class FrontEnd:
    """What stands between the ADC and the search for beats."""

    signal: str
    lowest_input_hz: float
    rate_hz: int
    baseline_hz: float
    low_pass_hz: float | None
    detrend_ms: int | None
    slope_order: int
    slope_ms: int
    envelope_ms: int
    hold_ms: int

    @property
    def period_ms(self) -> int:
        return GRID_HZ // self.rate_hz

    def samples(self, duration_ms: float) -> int:
        return round(duration_ms / self.period_ms)

    @property
    def wave_bits(self) -> int:
        return CLIPPED_BITS + 1 + bool(self.low_pass_hz) + bool(self.detrend_ms)

    @property
    def wave_delay_ms(self) -> int:
        """How far the filtered wave lags the input, with sample n counted at (n + 1) periods."""
        spread = sum(length - 1 for length in mains_lengths(self.rate_hz))
        if self.low_pass_hz:
            spread += low_pass_length(self.rate_hz, self.low_pass_hz) - 1
        if self.detrend_ms:
            spread += self.samples(self.detrend_ms)
        return round((spread * self.period_ms + self.period_ms + 1) / 2)

    @property
    def peak_delay_samples(self) -> int:
        """How far the news of a peak lags the middle of the wave that made it."""
        spread = self.slope_order * self.samples(self.slope_ms) + self.samples(self.envelope_ms) - 1
        return spread // 2 + self.samples(self.hold_ms)

    @property
    def delay_ms(self) -> int:
        """The usual age of a beat when it comes out of the filters."""
        return self.wave_delay_ms + self.peak_delay_samples * self.period_ms

    @property
    def news_ms(self) -> int:
        """By this age, any beat has come out of the filters."""
        return self.delay_ms + _BEAT_WIDTH_MS

    @property
    def edge_ms(self) -> int:
        """How far to either side a step in the input can pass for a beat."""
        return _BEAT_WIDTH_MS + (self.detrend_ms or 0) // 2

    @property
    def accepted_hz(self) -> tuple[float, float]:
        return self.lowest_input_hz * (1 - _RATE_SLACK), HIGHEST_RATE_HZ * (1 + _RATE_SLACK)

    def step(self, input_hz: float) -> int:
        """The resampler's run-time input for samples that arrive at ``input_hz``."""
        lowest, highest = self.lowest_input_hz, HIGHEST_RATE_HZ
        if not self.accepted_hz[0] <= input_hz <= self.accepted_hz[1]:
            raise InputError(
                f"{self.signal.upper()} needs a rate of {lowest:g} to {highest} Hz, not "
                f"{input_hz:g}: check the rate and the kind of signal, or resample"
            )
        return resampler_step(input_hz)


ECG = FrontEnd(
    signal="ecg",
    lowest_input_hz=100,
    rate_hz=250,
    baseline_hz=0.6,
    # The mains filter already is a low-pass at 17 Hz.
    low_pass_hz=None,
    detrend_ms=None,
    slope_order=2,
    slope_ms=20,
    envelope_ms=64,
    hold_ms=100,
)
PPG = FrontEnd(
    signal="ppg",
    lowest_input_hz=25,
    rate_hz=125,
    baseline_hz=0.3,
    low_pass_hz=10,
    detrend_ms=512,
    slope_order=1,
    slope_ms=80,
    envelope_ms=24,
    hold_ms=64,
)


def front_end(signal: str) -> FrontEnd:
    for known in (ECG, PPG):
        if signal == known.signal:
            return known
    raise InputError(f"signal must be 'ecg' or 'ppg', not {signal!r}")


def resampler_step(input_hz: float) -> int:
    if not 1 <= input_hz < 2 * GRID_HZ:
        raise ValueError(f"input_hz must be from 1 to below {2 * GRID_HZ}, not {input_hz}")
    return int(input_hz / GRID_HZ * (1 << STEP_FRACTION_BITS) + 0.5)


def baseline_shift(rate_hz: float, corner_hz: float) -> int:
    """The one-pole high-pass nearest to ``corner_hz`` leaks 2**-shift of its output a sample."""
    if not 0 < corner_hz <= rate_hz / 16:
        raise ValueError(f"corner_hz must be above 0 and at most {rate_hz / 16:g}, not {corner_hz}")
    return round(math.log2(rate_hz / (2 * math.pi * corner_hz)))


@functools.cache
def mains_lengths(rate_hz: float) -> tuple[int, ...]:
    """For each mains frequency, the shortest moving sum with a null within 5 % of it."""
    if not 2 * max(MAINS_HZ) <= rate_hz <= HIGHEST_RATE_HZ:
        raise ValueError(f"rate_hz must be {2 * max(MAINS_HZ)} to 1000, not {rate_hz}")

    def has_null(length: int, hz: float) -> bool:
        cycles = length * hz / rate_hz
        return abs(cycles - round(cycles)) <= 0.05 * cycles

    return tuple(next(n for n in range(2, 64) if has_null(n, hz)) for hz in MAINS_HZ)


def mains_shift(rate_hz: float) -> int:
    """Scales the mains filter's gain to between 1 and 2."""
    return math.prod(mains_lengths(rate_hz)).bit_length() - 1


def detrend_shift(length: int) -> int:
    if length < 2 or length.bit_count() != 1:
        raise ValueError(f"length must be a power of two from 2, not {length}")
    return length.bit_length() - 1


def low_pass_length(rate_hz: float, cutoff_hz: float) -> int:
    if not rate_hz / 200 <= cutoff_hz < rate_hz / 2:
        raise ValueError(
            f"cutoff_hz must be from {rate_hz / 200:g} to below {rate_hz / 2:g}, not {cutoff_hz}"
        )
    return 2 * math.ceil(0.6 * rate_hz / cutoff_hz) + 1


def low_pass_taps(rate_hz: float, cutoff_hz: float) -> tuple[int, ...]:
    """A linear-phase low-pass with a gain of one, in units of 2**-TAP_FRACTION_BITS."""
    from scipy.signal import firwin  # Slow to import, and ECG does not need it.

    taps = firwin(low_pass_length(rate_hz, cutoff_hz), cutoff_hz, fs=rate_hz)
    return tuple(round(tap * (1 << TAP_FRACTION_BITS)) for tap in taps)
