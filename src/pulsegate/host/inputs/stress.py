"""A seeded signal that drives the monitor's words and branches to their limits."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from pulsegate.design.streams.payloads import SAMPLE_BITS
from pulsegate.model.dsp.samples import Samples

FULL_SCALE = 1 << (SAMPLE_BITS - 1)


def stress_samples(signal: str, rate_hz: float, seed: int, seconds: float) -> Samples:
    """Heartbeats of any rate and size, between noise, steps, tones, flat stretches and gaps."""
    rng = np.random.default_rng(seed)
    count = round(seconds * rate_hz)
    values, statuses = np.zeros(count), np.zeros(count, np.uint8)
    start, kind = 0, "beats"
    while start < count:
        length_s = rng.uniform(6, 14) if kind == "beats" else 10 ** rng.uniform(-1.5, 0.8)
        span = slice(start, min(start + 1 + int(length_s * rate_hz), count))
        t = np.arange(span.stop - start) / rate_hz
        size = FULL_SCALE * 2.0 ** rng.choice([1, 0, -4, -8, -12, -17]) * rng.choice([-1, 1])
        values[span] = size * _shape(kind, signal, t, rng)
        if kind == "gap":
            statuses[span] = rng.integers(1, 3)
        elif kind == "dropouts":
            statuses[span] = rng.integers(1, 3, len(t)) * (rng.random(len(t)) < 20 / rate_hz)
        start = span.stop
        kind = rng.choice(["beats", "beats", "noise", "steps", "tone", "flat", "gap", "dropouts"])
    return Samples(values.clip(-FULL_SCALE, FULL_SCALE - 1).astype(np.int32), statuses)


def _shape(kind: str, signal: str, t: NDArray[Any], rng: np.random.Generator) -> Any:
    if kind in ("beats", "dropouts"):
        since = t % rng.choice([0.2, 0.3, 0.5, 0.8, 1.1, 2.5])
        if signal == "ecg":
            wave = np.exp(-(((since - 0.1) / 0.014) ** 2))
        else:
            wave = (since / 0.08) ** 2 * np.exp(-since / 0.06) * 3
        return wave + rng.normal(0, 0.002, len(t))
    if kind == "steps":
        return np.sign(np.sin(2 * np.pi * rng.uniform(0.5, 30) * t))
    if kind == "tone":
        return np.sin(2 * np.pi * rng.uniform(1, 60) * t)
    return np.ones(len(t)) if kind == "flat" else rng.uniform(-1, 1, len(t))
