"""The rates that are found in a window of signal: their words, and the integers behind them."""

import math
from dataclasses import dataclass

from pulsegate.design.dsp.frontend import HISTORY_SAMPLES, RESAMPLED_BITS, FrontEnd
from pulsegate.design.streams.payloads import SAMPLE_BITS, TIME_BITS, Field, Payload, bit_field
from pulsegate.design.streams.windowed import SPECTRUM_BINS
from pulsegate.errors import InputError

METHODS = ("spectrum", "autocorrelation")

# A window is averaged down to this many points, which a program can read as one history.
POINTS = HISTORY_SAMPLES
POINT_SHIFT = POINTS.bit_length() - 1
POINT_HZ = 25
QUARTER_POINTS = POINTS // 4
WINDOW_SAMPLES = (256, 512, 1024)
# A rate is kept in 256ths of a hertz.
RATE_FRACTION_BITS = 8

# A wave is scaled until its mean size is 1 to 2 times 2**LEVEL_SHIFT.
LEVEL_SHIFT = 10
WAVE_BITS = 16
CLIPPED_WAVE_BITS = LEVEL_SHIFT + 3
SHIFT_BITS = 5
# An envelope that varies by less than 2**-RIPPLE_SHIFT of its mean is that of a hum.
RIPPLE_SHIFT = 5

LAGS = 72
LAG_SHIFT = 10
LAG_BITS = 22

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


def checked_method(method: str) -> str:
    if method not in METHODS:
        raise InputError(f"method must be 'spectrum' or 'autocorrelation', not {method!r}")
    return method


def window_s(method: str) -> float:
    """How much signal lies behind each reading of a rate monitor."""
    checked_method(method)
    return POINTS / POINT_HZ


def window_layout(bits: int) -> tuple[Field, ...]:
    """A sample of both channels, and its status."""
    return (Field("value", bits, True), Field("status", 2, False), Field("red", bits, True))


def taper() -> list[int]:
    """A Tukey window that is flat over its middle half."""
    from scipy.signal.windows import tukey  # Slow to import.

    return [round(weight * ((1 << TAPER_BITS) - 1)) for weight in tukey(POINTS, 0.5)]


@dataclass(frozen=True)
class WindowPlan:
    """A window of ``samples`` samples of ``bits`` bits, in which one ADC count is ``gain``.

    An envelope is never negative, and its mean says how large its beats should be.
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
        return self.samples.bit_length() - 1

    @property
    def point_hz(self) -> float:
        return self.rate_hz * POINTS / self.samples

    @property
    def second(self) -> int:
        """The samples in a second, with RATE_FRACTION_BITS."""
        return round(self.rate_hz * (1 << RATE_FRACTION_BITS))

    @property
    def flat_total(self) -> int:
        """A window that strays from its trend by less is only the last bit of an ADC."""
        # A QRS complex fills only a small part of its beat.
        counts = 0.25 if self.is_envelope else 0.55
        return math.ceil(counts * self.gain * self.samples)


@dataclass(frozen=True)
class SourcePlan:
    """How a resampled signal is smoothed, and then averaged down to POINT_HZ."""

    smoothing: int
    decimation: int
    shift: int
    window: WindowPlan


def source_plan(front_end: FrontEnd) -> SourcePlan:
    decimation = front_end.rate_hz // POINT_HZ
    is_ecg = front_end.signal == "ecg"
    smoothing = front_end.samples(SMOOTHING_MS)
    bits = CURVATURE_BITS if is_ecg else RESAMPLED_BITS
    shift = bits + (smoothing - 1).bit_length() + (decimation - 1).bit_length() - SOURCE_BITS
    gain = smoothing * decimation * 2.0 ** (RESAMPLED_BITS - SAMPLE_BITS - shift)
    window = WindowPlan(POINTS, POINT_HZ, SOURCE_BITS, gain, is_envelope=is_ecg)
    return SourcePlan(smoothing, decimation, shift, window)


@dataclass
class WindowSummary(Payload):
    """What a program needs to know of a window, beside its points.

    The mean products are of the channels without their trends, each in a unit of its own: that of
    ``value`` is ``2**(shift - LEVEL_SHIFT)``. ``level`` is the mean size of the points.
    """

    time_ms: int = bit_field(TIME_BITS)
    usable: int = bit_field(1)
    has_red: int = bit_field(1)
    value_square: int = bit_field(31)
    red_square: int = bit_field(31)
    product: int = bit_field(32, signed=True)
    shift: int = bit_field(SHIFT_BITS)
    level: int = bit_field(LEVEL_SHIFT + 1)
    # The quietest quarter of the window is half as loud as the whole, and three quarters as loud.
    even: int = bit_field(1)
    steady: int = bit_field(1)
    # The mean of the clipped points. Clipping takes most from a beat's steeper side.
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
