"""Constants and stream words of the cores that estimate heart rate from a window of signal.

Once a second, the latest window is detrended, averaged down to 256 *points*, differenced and
normalised. The rate is then read from the points' spectrum or autocorrelation, so no single beat
has to be detected.
"""

import math
from dataclasses import dataclass

from pulsegate.design.dsp.frontend import HISTORY_SAMPLES, RESAMPLED_BITS, FrontEnd
from pulsegate.design.signals import RateMethod, SignalKind
from pulsegate.design.streams.payloads import SAMPLE_BITS, TIME_BITS, Field, Payload, bit_field
from pulsegate.design.wire.windowed import SPECTRUM_BINS
from pulsegate.errors import InputError

METHODS = (RateMethod.SPECTRUM, RateMethod.AUTOCORRELATION)

# A window is averaged down to this many points, which fill one ring buffer of a program.
POINTS = HISTORY_SAMPLES
POINT_SHIFT = POINTS.bit_length() - 1
POINT_HZ = 25
QUARTER_POINTS = POINTS // 4
WINDOW_SAMPLES = (256, 512, 1024)
# A sample rate is kept in 256ths of a hertz.
RATE_FRACTION_BITS = 8

# A wave is normalised by a shift, until its mean absolute value is 1 to 2 times 2**LEVEL_SHIFT.
LEVEL_SHIFT = 10
WAVE_BITS = 16
CLIPPED_WAVE_BITS = LEVEL_SHIFT + 3
SHIFT_BITS = 5
# An envelope that varies by less than 2**-RIPPLE_SHIFT of its mean is steady interference.
RIPPLE_SHIFT = 5
# A red channel whose normalising shift is this far below the main channel's is dead: it holds only
# noise, at a sixteenth of the pulse or less.
DEAD_RED_OCTAVES = 5

# The autocorrelation is computed for this many lags, in points: up to 2.84 s at POINT_HZ.
LAGS = 72
LAG_SHIFT = 10
LAG_BITS = 22

# The points are zero-padded to twice their length.
FFT_POINTS = 2 * POINTS
TAPER_BITS = 8
# Leaves a tapered point 15 bits wide.
TAPER_SHIFT = 6
POWER_SHIFT = 9
POWER_BITS = 24
MAGNITUDE_BITS = 17
FFT_BINS_IN_BAR = 2
# The width of one SpectrumBin.
BIN_HZ = FFT_BINS_IN_BAR * POINT_HZ / FFT_POINTS
BAR_PAIRS = SPECTRUM_BINS // 2

SMOOTHING_MS = 80
SOURCE_BITS = 28
CURVATURE_BITS = 21


def checked_method(method: RateMethod | str) -> RateMethod:
    """Return ``method``, or raise ``InputError`` if it is not one of ``METHODS``."""
    if method not in METHODS:
        raise InputError(f"method must be 'spectrum' or 'autocorrelation', not {method!r}")
    return RateMethod(method)


def window_s(method: RateMethod | str) -> float:
    """How much signal lies behind each reading of a rate monitor."""
    checked_method(method)
    return POINTS / POINT_HZ


def window_layout(bits: int) -> tuple[Field, ...]:
    """Return the fields of a window's input: the main channel, the status and the red channel."""
    return (Field("value", bits, True), Field("status", 2, False), Field("red", bits, True))


def taper() -> list[int]:
    """Return a Tukey window over the points, from 0 to 255, that is flat in its middle half."""
    from scipy.signal.windows import tukey  # Slow to import.

    return [round(weight * ((1 << TAPER_BITS) - 1)) for weight in tukey(POINTS, 0.5)]


@dataclass(frozen=True)
class WindowPlan:
    """The length, rate and scale of an analysis window.

    It holds ``samples`` samples of ``bits`` bits at ``rate_hz``, and must span 8 to 10.24 s.
    ``gain`` is the value of one ADC count in those samples. ``is_envelope`` marks a rectified
    signal, which is usable only if it varies enough in proportion to its mean.
    """

    samples: int
    rate_hz: float
    bits: int = SAMPLE_BITS
    gain: float = 1.0
    is_envelope: bool = False

    def __post_init__(self) -> None:
        if self.samples not in WINDOW_SAMPLES:
            raise ValueError(f"samples must be one of {WINDOW_SAMPLES}, not {self.samples}")
        lowest, highest = POINT_HZ * self.samples / POINTS, 32 * self.samples / POINTS
        if not lowest <= self.rate_hz <= highest:
            raise ValueError(
                f"a window of {self.samples} samples needs a rate_hz of {lowest:g} to "
                f"{highest:g}, not {self.rate_hz}"
            )

    @property
    def shift(self) -> int:
        """``log2(samples)``: the shift that turns a sum over the window into a mean."""
        return self.samples.bit_length() - 1

    @property
    def point_hz(self) -> float:
        """The sample rate after averaging down to ``POINTS``."""
        return self.rate_hz * POINTS / self.samples

    @property
    def second(self) -> int:
        """The samples in a second, in 256ths of a sample."""
        return round(self.rate_hz * (1 << RATE_FRACTION_BITS))

    @property
    def flat_total(self) -> int:
        """The flat-line threshold on the sum of the detrended samples' absolute values.

        Below it, the window holds no more than the flicker of an ADC's last bit.
        """
        # A QRS complex fills only a small part of its beat.
        counts = 0.25 if self.is_envelope else 0.55
        return math.ceil(counts * self.gain * self.samples)


@dataclass(frozen=True)
class SourcePlan:
    """How a resampled signal is low-passed and decimated to ``POINT_HZ``.

    A moving sum of ``smoothing`` samples is followed by sums of blocks of ``decimation``, which are
    shifted right by ``shift`` to fit ``window``.
    """

    smoothing: int
    decimation: int
    shift: int
    window: WindowPlan


def source_plan(front_end: FrontEnd) -> SourcePlan:
    """Return the plan for a PPG itself or, for an ECG, for its rectified second difference."""
    decimation = front_end.rate_hz // POINT_HZ
    is_ecg = front_end.signal == SignalKind.ECG
    smoothing = front_end.samples(SMOOTHING_MS)
    bits = CURVATURE_BITS if is_ecg else RESAMPLED_BITS
    shift = bits + (smoothing - 1).bit_length() + (decimation - 1).bit_length() - SOURCE_BITS
    gain = smoothing * decimation * 2.0 ** (RESAMPLED_BITS - SAMPLE_BITS - shift)
    window = WindowPlan(POINTS, POINT_HZ, SOURCE_BITS, gain, is_envelope=is_ecg)
    return SourcePlan(smoothing, decimation, shift, window)


@dataclass
class WindowSummary(Payload):
    """The statistics of a window that a rate program takes, beside the window's points.

    Attributes
    ----------
    usable
        No sample is absent, and the signal is neither flat nor steady interference.
    has_red
        Red is in use, and is neither flat nor dead.
    value_square, red_square, product
        The mean squares and the mean product of the two detrended channels, each channel in a
        unit of its own. That of ``value`` is ``2**(shift - LEVEL_SHIFT)`` input units.
    level
        The mean absolute value of the points, which is also where they are clipped.
    is_burst_free, is_stationary
        In each quarter of the window, the points' mean absolute value is at least a half
        (``is_burst_free``) or three quarters (``is_stationary``) of the whole's. A burst of motion
        clears them.
    skew
        The mean of the clipped points. Clipping takes most from a pulse's steeper side, so this
        is far from 0 for a pulse and near 0 for noise.
    """

    time_ms: int = bit_field(TIME_BITS)
    usable: int = bit_field(1)
    has_red: int = bit_field(1)
    value_square: int = bit_field(31)
    red_square: int = bit_field(31)
    product: int = bit_field(32, signed=True)
    shift: int = bit_field(SHIFT_BITS)
    level: int = bit_field(LEVEL_SHIFT + 1)
    is_burst_free: int = bit_field(1)
    is_stationary: int = bit_field(1)
    skew: int = bit_field(LEVEL_SHIFT + 2, signed=True)


@dataclass
class WindowStatistics(Payload):
    """Of a window without its trend: the mean square of ``value``, and Pearson's r with ``red``.

    The mean square is ``mean_square * 4**exponent`` counts squared.
    """

    mean_square: int = bit_field(31)
    exponent: int = bit_field(SHIFT_BITS + 1, signed=True)
    pearson_256ths: int = bit_field(10, signed=True)


@dataclass
class BarPair(Payload):
    """The levels of two neighbouring bars of the spectrum."""

    lower: int = bit_field(8)
    upper: int = bit_field(8)
