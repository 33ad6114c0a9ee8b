"""The fixed-point constants of the band-power core, shared by the gateware and the twin.

The method is Welch's: a window of 2 s is three Hann-weighted segments of 1 s that overlap by half,
and their power spectra are added. Each spectrum is a direct DFT with bins 1 Hz apart. A sample is
multiplied by a *kernel* for each bin: the Hann weight, times the cosine or sine of the bin's phase
at the sample's time, times the sample period. The sums of those products are the spectrum, at any
sample rate and with no resampling.
"""

import math

from pulsegate.design.dsp.frontend import GRID_HZ, STEP_FRACTION_BITS
from pulsegate.design.eeg.bands import ACCEPTED_HZ, BANDS, LEVELS_PER_OCTAVE, TOP_HZ, eeg_step
from pulsegate.design.eeg.bands import SPECTRUM_FRACTION_BITS as _FRACTION_BITS
from pulsegate.design.streams.payloads import SAMPLE_BITS

SEGMENTS = 3
BINS = TOP_HZ + 1
BAND_BINS = tuple(range(band.low_hz, min(band.high_hz, TOP_HZ) + 1) for band in BANDS)
LOWEST_STEP, HIGHEST_STEP = map(eeg_step, ACCEPTED_HZ)

# Time is in units of 2**-TIME_FRACTION_BITS s, and the sample period is DIVIDEND // step.
TIME_FRACTION_BITS = 36
PERIOD_BITS = 30
DIVIDEND = (
    math.ceil(2 ** (TIME_FRACTION_BITS + STEP_FRACTION_BITS - PERIOD_BITS) / GRID_HZ) << PERIOD_BITS
)

# An angle is a fraction of a turn. Its sine is interpolated linearly in a quarter-wave table.
ANGLE_BITS = 24
SINE_FRACTION_BITS = 16
SINE_INDEX_BITS = 6
SINE_BETWEEN_BITS = 12
QUARTER_SINE = tuple(
    round(math.sin(math.pi / 2 * n / 2**SINE_INDEX_BITS) * 2**SINE_FRACTION_BITS)
    for n in range(2**SINE_INDEX_BITS + 1)
)

KERNEL_BITS = 18
PERIOD_SHIFT = PERIOD_BITS - (KERNEL_BITS - 1)
# Keep the rounding of up to 1,000 products out of the spectrum.
GUARD_BITS = 4
PRODUCT_SHIFT = TIME_FRACTION_BITS - PERIOD_SHIFT - _FRACTION_BITS - GUARD_BITS
SPECTRUM_BITS = SAMPLE_BITS + 1 + _FRACTION_BITS
SUM_BITS = SPECTRUM_BITS + GUARD_BITS
POWER_BITS = 2 * (SPECTRUM_BITS - 1)

# Linear drift is subtracted from the spectrum in this many of the lowest bands. Its leakage into a
# bin falls with the cube of the bin's frequency, so the others need no correction.
DRIFT_BANDS = 2
DRIFT_BINS = BAND_BINS[DRIFT_BANDS].start
DRIFT_FRACTION_BITS = 16
# The leakage of a ramp into each bin's sine part, for each unit by which bin 0 rises in 1 s. These
# are magnitudes: it is negative in bin 1, and positive above.
DRIFT_LEAKS = tuple(
    round(share / math.pi * 2**DRIFT_FRACTION_BITS)
    for share in (0, 3 / 8, *(1 / (2 * k * (k * k - 1)) for k in range(2, DRIFT_BINS)))
)

# The logarithm's fraction is looked up by this many bits after a power's leading one.
MANTISSA_BITS = 7
MANTISSA_LEVELS = tuple(
    round(math.log2(1 + (n + 0.5) / 2**MANTISSA_BITS) * LEVELS_PER_OCTAVE)
    for n in range(2**MANTISSA_BITS)
)

# A channel is flat if it stays this near to the window's first sample.
FLAT_COUNTS = 2
# It is railed if it reaches RAIL_COUNTS. The rails of a narrower ADC show as a channel that swings
# by more than LARGE_SWING_COUNTS, and yet repeats its value for a quarter of a second in all.
RAIL_COUNTS = 2 ** (SAMPLE_BITS - 1) - 1
LARGE_SWING_COUNTS = 255
# step >> STUCK_SHIFT is the number of samples in 0.256 s.
STUCK_SHIFT = STEP_FRACTION_BITS - 8
