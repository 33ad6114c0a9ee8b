"""Seeded input that drives the monitor's words and branches to their limits."""

import numpy as np

from pulsegate.design.dsp.frontend import front_end
from pulsegate.design.wire.heart import Quality
from pulsegate.host.inputs.stress import FULL_SCALE, stress_samples
from pulsegate.model.cardiac.peak_source import PeakSource
from pulsegate.model.dsp.resampler import Resampler

__all__ = ["FULL_SCALE", "detector_inputs", "stress_marks", "stress_samples"]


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
