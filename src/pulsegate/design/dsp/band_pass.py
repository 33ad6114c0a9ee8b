"""The two band-passes in physical units, and the numbers made from them."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from pulsegate.design.dsp.fft import FFT_POINTS
from pulsegate.design.dsp.frontend import ECG
from pulsegate.design.streams.payloads import Field, sample_layout

LOW_HZ, HIGH_HZ = 0.5, 50.0
MASK_BITS = 16
MASK_FRACTION_BITS = MASK_BITS - 2
# A block is measured from its first sample, and gaps can join one swing to another.
LEVEL_GUARD_BITS = 2

# A longer window would move the edge down, but leave more than -35 dB at a fifth of `low_hz`.
_BASELINE_PERIODS = 0.75
# Short, so that a QRS complex or a step does not ring.
_LOW_PASS_PERIODS = 6


def filtered_layout(bits: int) -> tuple[Field, ...]:
    """A filtered sample, with the status and the value that it had before."""
    return (*sample_layout(bits), Field("unfiltered", bits, signed=True))


@dataclass(frozen=True)
class FftPlan:
    """Overlap-save: each block moves on by a quarter, and only its middle quarter is kept."""

    points: int
    # The gain of each bin below half the rate, in units of 2**-MASK_FRACTION_BITS.
    mask: tuple[int, ...]

    @property
    def hop(self) -> int:
        return self.points // 4

    @property
    def kept(self) -> range:
        return range((self.points - self.hop) // 2, (self.points + self.hop) // 2)

    @property
    def output_shift(self) -> int:
        """Divides by ``points``, and makes up for half the bins at half their size."""
        return self.points.bit_length() - 3


def fft_plan(*, rate_hz: float, low_hz: float, high_hz: float, bits: int) -> FftPlan:
    """The mask is the spectrum of a kernel that fits the overlap, which is why no seam shows."""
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
    centred = np.roll(np.pad(kernel, (0, points - len(kernel))), -(len(kernel) // 2))
    gains: NDArray[np.float64] = np.fft.rfft(centred).real[:-1] / kernel.sum()
    return gains


def sections_for_changes() -> NDArray[np.float64]:
    """The ECG's Butterworth band-pass, less the zero at 0 Hz that taking changes stands for."""
    from scipy.signal import butter, zpk2sos  # Slow to import.

    zeros, poles, gain = butter(2, [LOW_HZ, HIGH_HZ], "bandpass", output="zpk", fs=ECG.rate_hz)
    zeros[np.argmax(zeros.real)] = 0
    sections: NDArray[np.float64] = zpk2sos(zeros, poles, gain)
    return sections
