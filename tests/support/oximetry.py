"""Raw light for the tests of SpO2."""

import numpy as np

from pulsegate.recordings.synthetic import Patient


def oximeter_channels(seconds=20, rate_hz=100, **patient):
    record = Patient(**patient).record(seconds, rate_hz)
    return record.infrared_counts, record.red_counts


def as_input(infrared, red):
    infrared, red = np.rint([infrared, red]).astype(np.int32)
    return infrared, np.zeros(len(red), np.uint8), red


def stress_channels(rate_hz, seed=0):
    """Eight seconds each of pulses of every size and colour, and of what no sensor should send."""
    rng = np.random.default_rng(seed)
    infrared, red = oximeter_channels(8, rate_hz, spo2_percent=rng.uniform(70, 100), seed=seed)
    pulse, count = infrared / infrared.mean() - 1, len(red)
    swings = np.sign(np.sin(np.arange(count) * 20 / rate_hz))
    parts = [
        (infrared, red),
        (infrared, red),
        *[(200_000 * (1 + 8 * pulse), 9000 * (1 + ratio * 8 * pulse)) for ratio in (0.2, 2.4, -1)],
        (9000 * (1 + pulse / 10), 250_000 * (1 + pulse)),
        *[(200_000 * (1 + depth * swings),) * 2 for depth in (0.1, 0.12, 0.3)],
        (rng.integers(8192, 1 << 18, count), rng.integers(2048, 1 << 18, count)),
        (rng.integers(-(1 << 23), 1 << 23, count), rng.integers(0, 1 << 18, count)),
        (infrared, 0 * red),
        (infrared, red),
    ]
    values, statuses, reds = as_input(*np.concatenate(parts, axis=1))
    statuses[:] = rng.choice(3, len(statuses), p=[0.99, 0.005, 0.005])
    return values, statuses, reds
