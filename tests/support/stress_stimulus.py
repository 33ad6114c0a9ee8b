"""Seeded input that drives the monitor's words and branches to their limits."""

import numpy as np

from pulsegate.design.dsp.frontend import front_end
from pulsegate.design.wire.heart import Quality
from pulsegate.model.cardiac.peak_source import PeakSource
from pulsegate.model.dsp.resampler import Resampler
from pulsegate.model.dsp.samples import Samples

FULL_SCALE = 1 << 23


def stress_samples(signal, rate_hz, seed, seconds):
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


def _shape(kind, signal, t, rng):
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


def stress_marks(seed, count, start_ms=0):
    """Runs of steady, swinging and wild intervals, from 1 ms to minutes, with losses of signal."""
    rng = np.random.default_rng(seed)
    runs = []
    while sum(map(len, runs)) < count:
        length = rng.choice([3, 20, 60, 340])
        usual_ms = rng.choice([1, 150, 185, 200, 450, 800, 1600, 2500, 3090, 20_000])
        steps_ms = [
            usual_ms * rng.normal(1, 0.03, length),
            usual_ms * np.resize([0.9, 1.1], length),
            np.geomspace(*rng.permutation([181, 3099]), length),
            10 ** rng.uniform(0, 5.5, length),
        ][rng.integers(4)]
        is_rough = rng.random() < 0.3
        quality = np.where(
            rng.random(length) < 0.2 * is_rough, rng.integers(0, 7, length), Quality.GOOD
        )
        beat = rng.random(length) >= 0.3 * is_rough
        sharpness = rng.integers(-2048, 2048, length) if is_rough else np.full(length, 900)
        runs.append(np.column_stack((steps_ms, quality, beat, sharpness)).astype(np.int64))
    marks = np.concatenate(runs)[:count]
    marks[:, 0] = (start_ms + marks[:, 0].cumsum()) % (1 << 32)
    return marks


def detector_inputs(signal, samples):
    """The words, ends and taps that reach the detector's program, for samples at 250 Hz."""
    plan = front_end(signal)
    resampled = Resampler(rate_hz=plan.rate_hz, step=plan.step(250)).process(samples)
    return PeakSource(plan).process(resampled, resampled.values)
