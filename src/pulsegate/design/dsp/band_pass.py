"""Design of the two optional ECG band-pass filters: by FFT, and by floating-point biquads."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from pulsegate.design.dsp.fft import FFT_POINTS
from pulsegate.design.dsp.frontend import ECG
from pulsegate.design.streams.payloads import Field, sample_layout

LOW_HZ, HIGH_HZ = 0.5, 50.0
MASK_BITS = 16
MASK_FRACTION_BITS = MASK_BITS - 2
# Extra bits in the FFT: a block's samples are taken relative to its first, and closing up gaps can
# add one swing to another.
LEVEL_GUARD_BITS = 2

# The length of the baseline's window, in periods of `low_hz`. A longer one would move the edge
# down, but leave more than -35 dB at a fifth of `low_hz`.
_BASELINE_PERIODS = 0.75
# The low-pass's length, in periods of `high_hz`: short, so that a QRS or a step does not ring.
_LOW_PASS_PERIODS = 6


def filtered_layout(bits: int) -> tuple[Field, ...]:
    """Return the fields of a filtered sample: value, status and the value before filtering."""
    return (*sample_layout(bits), Field("unfiltered", bits, signed=True))


@dataclass(frozen=True)
class FftPlan:
    """The block length and frequency response of an overlap-save FIR filter.

    Each block of ``points`` samples is transformed, multiplied by ``mask`` and transformed back.
    That convolution is circular, so the block's ends are wrong: only its middle quarter is kept,
    and the next block starts a quarter later.
    """

    points: int
    # The gain of each bin below half the rate, in units of 2**-MASK_FRACTION_BITS.
    mask: tuple[int, ...]

    @property
    def hop(self) -> int:
        """The samples from the start of one block to that of the next."""
        return self.points // 4

    @property
    def kept(self) -> range:
        """The indices of a block's samples that go to the output."""
        return range((self.points - self.hop) // 2, (self.points + self.hop) // 2)

    @property
    def output_shift(self) -> int:
        """The right shift that gives the filter a gain of one after the inverse FFT.

        It divides by ``points`` and multiplies by 4, as only the lower half of the bins is
        transformed back, and those are halved when they are masked.
        """
        return self.points.bit_length() - 3


def fft_plan(*, rate_hz: float, low_hz: float, high_hz: float, bits: int) -> FftPlan:
    """Design a zero-phase FIR band-pass, and choose the shortest FFT block that holds it.

    The impulse response is a Kaiser-window low-pass at ``high_hz`` minus a Hann-weighted moving
    average, which estimates the baseline. It reaches at most 3/8 of a block to either side, so the
    kept quarter is free of wrap-around and the blocks join with no seam.
    """
    from scipy.signal import firwin, get_window  # Slow to import.

    if not 8 <= bits <= 30:
        raise ValueError(f"bits must be 8 to 30, not {bits}")
    if not 0 < 8 * low_hz <= high_hz <= rate_hz / 3:
        raise ValueError(
            f"the band must span three octaves and end by a third of {rate_hz:g} Hz, "
            f"and {low_hz:g} to {high_hz:g} Hz does not"
        )
    reach = round(_BASELINE_PERIODS * rate_hz / low_hz / 2)
    points = next((each for each in FFT_POINTS if reach <= 3 * each // 8), None)
    if points is None:
        lowest_hz = _BASELINE_PERIODS * rate_hz / (3 * FFT_POINTS[-1] // 4)
        raise ValueError(
            f"at {rate_hz:g} Hz, low_hz must be above {lowest_hz:.3g}, not {low_hz:g}: "
            "raise it, or resample"
        )
    taps = 2 * round(_LOW_PASS_PERIODS * rate_hz / high_hz / 2) + 1
    low_pass = firwin(taps, high_hz, window=("kaiser", 8), fs=rate_hz)
    baseline = get_window("hann", 2 * reach + 1, fftbins=False)
    gains = _centred_gains(low_pass, points) - _centred_gains(baseline, points)
    return FftPlan(points, tuple(round(gain * 2**MASK_FRACTION_BITS) for gain in gains))


def _centred_gains(kernel: NDArray[np.float64], points: int) -> NDArray[np.float64]:
    """Return the gain in each bin below half the rate of a symmetric kernel, scaled to 1 at DC."""
    centred = np.roll(np.pad(kernel, (0, points - len(kernel))), -(len(kernel) // 2))
    gains: NDArray[np.float64] = np.fft.rfft(centred).real[:-1] / kernel.sum()
    return gains


def sections_for_changes() -> NDArray[np.float64]:
    """Return the second-order sections of the ECG band-pass, for an input of first differences.

    The filter is a fourth-order Butterworth from 0.5 to 50 Hz, at 250 Hz. Differencing the input
    already supplies one of its two zeros at 0 Hz, so the sections leave that one out.
    """
    from scipy.signal import butter, zpk2sos  # Slow to import.

    zeros, poles, gain = butter(2, [LOW_HZ, HIGH_HZ], "bandpass", output="zpk", fs=ECG.rate_hz)
    zeros[np.argmax(zeros.real)] = 0
    sections: NDArray[np.float64] = zpk2sos(zeros, poles, gain)
    return sections
