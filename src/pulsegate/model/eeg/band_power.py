"""The twin of the band-power core."""

import numpy as np
from numpy.typing import NDArray

from pulsegate.design.eeg import spectrum as spec
from pulsegate.design.eeg.bands import (
    BANDS,
    LEVELS_PER_OCTAVE,
    MAX_CHANNELS,
    NO_LEVEL,
    WINDOW_S,
    BandLevel,
    BandQuality,
    eeg_step,
)
from pulsegate.design.streams.payloads import Status
from pulsegate.model.eeg.band_kernels import Integers, kernels
from pulsegate.model.jit import kernel

_HALF_SECOND = 1 << (spec.TIME_FRACTION_BITS - 1)
_WINDOW = WINDOW_S << spec.TIME_FRACTION_BITS


class BandPower:
    """The log power of five EEG bands in each window of 2 s, by Welch's method.

    A window is three half-overlapping Hann segments of 1 s. Each gets a direct DFT with bins 1 Hz
    apart, and linear drift is subtracted from the lowest bins.
    """

    def __init__(self, *, rate_hz: float) -> None:
        self._step = eeg_step(rate_hz)
        self._period = spec.DIVIDEND // self._step
        # A sample lies in the middle of its period, so rounding moves none to another window.
        self._time = self._period >> 1
        self._pending: tuple[NDArray[np.int32], NDArray[np.uint8]] | None = None

    def process(self, values: NDArray[np.int32], statuses: NDArray[np.uint8]) -> Integers:
        """Return a row of ``BandLevel`` fields for each band and channel of each window that ends.

        Both arrays are sample periods × channels. An unfinished window is kept for the next call.
        """
        if values.ndim != 2 or values.shape != statuses.shape:
            raise ValueError("values and statuses must both be periods × channels")
        if not 1 <= values.shape[1] <= MAX_CHANNELS:
            raise ValueError(f"there must be 1 to {MAX_CHANNELS} channels, not {values.shape[1]}")
        if self._pending is not None:
            values = np.concatenate((self._pending[0], values))
            statuses = np.concatenate((self._pending[1], statuses))
        rows = [np.zeros((0, len(BandLevel.layout())), np.int64)]
        while len(times := np.arange(self._time, _WINDOW, self._period)) <= len(values):
            window, values = np.split(values, [len(times)])
            flags, statuses = np.split(statuses, [len(times)])
            rows.append(self._rows(window.astype(np.int64), flags, times))
            self._time += len(times) * self._period - _WINDOW
        self._pending = values.copy(), statuses.copy()
        return np.concatenate(rows)

    def _rows(self, values: Integers, statuses: NDArray[np.uint8], times: Integers) -> Integers:
        swings = np.ascontiguousarray(values - values[0])
        spectra = np.zeros((spec.SEGMENTS, values.shape[1], 2 * spec.BINS), np.int64)
        for segment, sums in enumerate(spectra):
            since = times - segment * _HALF_SECOND
            inside = (since >= 0) & (since < 2 * _HALF_SECOND)
            factors = kernels(since[inside], self._period)
            _add_products(sums, swings[inside], factors, spec.PRODUCT_SHIFT)
        spectra >>= spec.GUARD_BITS
        levels = _levels(_without_drift(spectra.reshape(spec.SEGMENTS, -1, spec.BINS, 2)))
        qualities = _qualities(values, statuses, self._step >> spec.STUCK_SHIFT)
        levels[qualities != BandQuality.GOOD] = NO_LEVEL
        number = np.arange(levels.size)
        channel, band = np.divmod(number, len(BANDS))
        last = number == number[-1]
        return np.column_stack((channel, band, levels.ravel(), qualities[channel], last))


@kernel
def _add_products(sums: Integers, swings: Integers, factors: Integers, shift: int) -> None:
    half = 1 << (shift - 1)
    for sample in range(swings.shape[0]):
        for channel in range(swings.shape[1]):
            swing = swings[sample, channel]
            for part in range(factors.shape[1]):
                sums[channel, part] += (swing * factors[sample, part] + half) >> shift


def _without_drift(spectra: Integers) -> Integers:
    """Subtract the spectrum of the straight line through the segments' means, which are bin 0.

    ``spectra`` is segments × channels × bins × (cosine, sine), and is changed in place.
    """
    early, middle, late = spectra[:, :, 0, 0]
    climb = late - early
    # Less one, as the gateware negates by inverting.
    total = early + 2 * middle + late - 1
    for segment in range(spec.SEGMENTS):
        spectra[segment, :, 1, 0] += (total + (segment - 1) * 2 * climb) >> 3
    leaks = np.outer(climb, spec.DRIFT_LEAKS) >> spec.DRIFT_FRACTION_BITS
    spectra[:, :, 1, 1] += leaks[:, 1]
    spectra[:, :, 2 : spec.DRIFT_BINS, 1] -= leaks[:, 2:]
    return spectra


def _levels(spectra: Integers) -> Integers:
    """Sum the squared magnitudes over segments and bands; return channels × bands of levels."""
    bins = (spectra * spectra).sum(axis=(0, 3))
    powers = np.column_stack([bins[:, band].sum(axis=1) for band in spec.BAND_BINS])
    return np.array([[_level(power) for power in row] for row in powers.tolist()])


def _level(power: int) -> int:
    """Return ``64 * log2(power)``, with the fraction from the gateware's table."""
    octave = max(power.bit_length() - 1, 1)
    mantissa = (power << spec.MANTISSA_BITS >> octave) % len(spec.MANTISSA_LEVELS)
    return octave * LEVELS_PER_OCTAVE + spec.MANTISSA_LEVELS[mantissa]


def _qualities(values: Integers, statuses: NDArray[np.uint8], stuck_limit_samples: int) -> Integers:
    """Return each channel's ``BandQuality`` over a window: the first reason that applies."""
    seen = np.bitwise_or.reduce(statuses)
    swing = np.abs(values - values[0]).max(axis=0)
    repeats = values[1:] == values[:-1]
    is_stuck = (repeats[1:] & repeats[:-1]).sum(axis=0) >= stuck_limit_samples
    at_rail = (np.abs(values) >= spec.RAIL_COUNTS).any(axis=0)
    reasons = {
        BandQuality.SENSOR_OFF: seen & Status.SENSOR_OFF != 0,
        BandQuality.MISSING: seen != 0,
        BandQuality.RAILED: at_rail | is_stuck & (swing > spec.LARGE_SWING_COUNTS),
        BandQuality.FLAT: swing <= spec.FLAT_COUNTS,
    }
    return np.select(list(reasons.values()), list(reasons), BandQuality.GOOD).astype(np.int64)
