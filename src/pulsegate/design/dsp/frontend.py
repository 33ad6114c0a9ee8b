"""The filters between the ADC and the QRS or pulse detector, and their integer parameters."""

import functools
import math
from dataclasses import dataclass

from pulsegate.design.signals import SignalKind
from pulsegate.design.streams.payloads import SAMPLE_BITS
from pulsegate.errors import InputError

HIGHEST_RATE_HZ = 1000
# The resampler interpolates onto this grid and then averages, which also stops aliasing.
GRID_HZ = 1000
# The resampler's `step` is the input samples per grid point, with this many fraction bits.
STEP_FRACTION_BITS = 28
# The resolution of the weight in its linear interpolation.
WEIGHT_BITS = 8
# Resampled values count quarters of an ADC count, so that small signals keep their shape.
FRACTION_BITS = 2
RESAMPLED_BITS = SAMPLE_BITS + FRACTION_BITS
CLIPPED_BITS = 20
TAP_FRACTION_BITS = 12
MAINS_HZ = (50, 60)
# The length of a ring buffer that a sequencer program can read.
HISTORY_SAMPLES = 256
# The peak picker sends a word at least this often, so that its reader can keep time.
TICK_SAMPLES = 32

_BEAT_WIDTH_MS = 100
# Lets a sensor's true clock, or a rate of 1024 Hz, pass for the nominal limit.
_RATE_TOLERANCE = 0.025


@dataclass(frozen=True)
class FrontEnd:
    """The tuning of the filter chain for one signal, ECG or PPG.

    The chain resamples, removes the baseline and mains interference, and for PPG also low-passes
    and detrends. That gives the *wave*. The wave is then differenced, rectified and smoothed into
    an *envelope*, whose peaks are the candidates for beats.

    Attributes
    ----------
    lowest_input_hz, rate_hz
        The lowest sample rate that a sensor may have, and the rate after resampling.
    baseline_hz
        The corner of the high-pass that removes baseline wander.
    low_pass_hz, detrend_ms
        The low-pass's cutoff and the detrending window; ``None`` leaves that filter out.
    slope_order, slope_ms
        How many differences are taken (1 for slope, 2 for curvature), and the lag of each.
    envelope_ms
        The length of the moving sum that smooths the rectified differences.
    hold_ms
        How long a maximum of the envelope must stay unsurpassed to count as a peak.
    """

    signal: SignalKind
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
        """Convert a duration to the nearest whole number of resampled samples."""
        return round(duration_ms / self.period_ms)

    @property
    def wave_bits(self) -> int:
        """The width of the filtered wave. Each filter after the saturator adds a bit."""
        return CLIPPED_BITS + 1 + bool(self.low_pass_hz) + bool(self.detrend_ms)

    @property
    def wave_delay_ms(self) -> int:
        """The group delay from input to filtered wave, with sample n counted at n + 1 periods."""
        spread = sum(length - 1 for length in mains_lengths(self.rate_hz))
        if self.low_pass_hz:
            spread += low_pass_length(self.rate_hz, self.low_pass_hz) - 1
        if self.detrend_ms:
            spread += self.samples(self.detrend_ms)
        return round((spread * self.period_ms + self.period_ms + 1) / 2)

    @property
    def peak_delay_samples(self) -> int:
        """The delay from the wave to the report of its peak: envelope group delay plus hold."""
        spread = self.slope_order * self.samples(self.slope_ms) + self.samples(self.envelope_ms) - 1
        return spread // 2 + self.samples(self.hold_ms)

    @property
    def delay_ms(self) -> int:
        """The usual age of a beat when it comes out of the filters."""
        return self.wave_delay_ms + self.peak_delay_samples * self.period_ms

    @property
    def latency_ms(self) -> int:
        """The pipeline's latency: by this age, any beat has come out of the filters."""
        return self.delay_ms + _BEAT_WIDTH_MS

    @property
    def edge_ms(self) -> int:
        """How far to either side a step in the input can pass for a beat."""
        return _BEAT_WIDTH_MS + (self.detrend_ms or 0) // 2

    @property
    def accepted_hz(self) -> tuple[float, float]:
        """The lowest and highest input rate that is accepted: the nominal range, 2.5 % wider."""
        return self.lowest_input_hz * (1 - _RATE_TOLERANCE), HIGHEST_RATE_HZ * (1 + _RATE_TOLERANCE)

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
    signal=SignalKind.ECG,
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
    signal=SignalKind.PPG,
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


def front_end(signal: SignalKind | str) -> FrontEnd:
    """Return the tuning for ``"ecg"`` or ``"ppg"``. Raise ``InputError`` for anything else."""
    for known in (ECG, PPG):
        if signal == known.signal:
            return known
    raise InputError(f"signal must be 'ecg' or 'ppg', not {signal!r}")


def resampler_step(input_hz: float) -> int:
    """Return the resampler's phase increment: input samples per ms, in units of 2**-28."""
    if not 1 <= input_hz < 2 * GRID_HZ:
        raise ValueError(f"input_hz must be from 1 to below {2 * GRID_HZ}, not {input_hz}")
    return int(input_hz / GRID_HZ * (1 << STEP_FRACTION_BITS) + 0.5)


def baseline_shift(rate_hz: float, corner_hz: float) -> int:
    """Return the shift that puts the corner of a one-pole high-pass nearest to ``corner_hz``.

    The pole lies at ``1 - 2**-shift``, so the filter needs no multiplier, and its corner is about
    ``rate_hz * 2**-shift / (2 pi)``.
    """
    if not 0 < corner_hz <= rate_hz / 16:
        raise ValueError(f"corner_hz must be above 0 and at most {rate_hz / 16:g}, not {corner_hz}")
    return round(math.log2(rate_hz / (2 * math.pi * corner_hz)))


@functools.cache
def mains_lengths(rate_hz: float) -> tuple[int, ...]:
    """Return the lengths, in samples, of the two moving sums that reject 50 and 60 Hz.

    A moving sum of n samples has nulls at the multiples of ``rate_hz / n``. Each length is the
    shortest that puts one within 5 % of its mains frequency.
    """
    if not 2 * max(MAINS_HZ) <= rate_hz <= HIGHEST_RATE_HZ:
        raise ValueError(f"rate_hz must be {2 * max(MAINS_HZ)} to 1000, not {rate_hz}")

    def has_null(length: int, hz: float) -> bool:
        cycles = length * hz / rate_hz
        return abs(cycles - round(cycles)) <= 0.05 * cycles

    return tuple(next(n for n in range(2, 64) if has_null(n, hz)) for hz in MAINS_HZ)


def mains_shift(rate_hz: float) -> int:
    """Return the right shift that brings the two moving sums' gain at DC to between 1 and 2."""
    return math.prod(mains_lengths(rate_hz)).bit_length() - 1


def detrend_shift(length: int) -> int:
    """Return ``log2(length)``, the shift that turns a sum of ``length`` samples into their mean."""
    if length < 2 or length.bit_count() != 1:
        raise ValueError(f"length must be a power of two from 2, not {length}")
    return length.bit_length() - 1


def low_pass_length(rate_hz: float, cutoff_hz: float) -> int:
    """Return the low-pass's number of taps: odd, and spanning about 1.2 periods of the cutoff."""
    if not rate_hz / 200 <= cutoff_hz < rate_hz / 2:
        raise ValueError(
            f"cutoff_hz must be from {rate_hz / 200:g} to below {rate_hz / 2:g}, not {cutoff_hz}"
        )
    return 2 * math.ceil(0.6 * rate_hz / cutoff_hz) + 1


def low_pass_taps(rate_hz: float, cutoff_hz: float) -> tuple[int, ...]:
    """Design a linear-phase FIR low-pass by the window method (Hamming), with a DC gain of one.

    The taps are in units of ``2**-TAP_FRACTION_BITS``.
    """
    from scipy.signal import firwin  # Slow to import, and ECG does not need it.

    taps = firwin(low_pass_length(rate_hz, cutoff_hz), cutoff_hz, fs=rate_hz)
    return tuple(round(tap * (1 << TAP_FRACTION_BITS)) for tap in taps)
