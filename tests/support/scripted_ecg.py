"""An ECG that is drawn from a list of beats, and what the classifier makes of it."""

import numpy as np

from benchmarks.rhythms.classes_twin import judge
from benchmarks.rhythms.tape import record_tape
from pulsegate.design.signals import SignalKind
from pulsegate.recordings.source import Source

RATE_HZ = 250
# Each wave is a bell: its time from the beat and its width, in s, and its height.
_NARROW = [(-0.025, 0.008, -0.1), (0, 0.011, 1), (0.028, 0.009, -0.25), (0.24, 0.045, 0.25)]
_P_WAVE = (-0.16, 0.022, 0.13)
WAVES = {
    "N": [_P_WAVE, *_NARROW],
    "S": [(-0.13, 0.02, -0.08), *_NARROW],
    "V": [(-0.03, 0.02, 0.3), (0.01, 0.028, -1.4), (0.22, 0.06, 0.5)],
    # Bundle-branch block, and the same heart in another lead.
    "B": [_P_WAVE, (0, 0.02, 1), (0.045, 0.022, 0.5), (0.27, 0.05, -0.3)],
    "L": [(-0.16, 0.022, 0.08), (-0.02, 0.01, 0.3), (0.01, 0.012, -0.9), (0.24, 0.045, 0.2)],
}


def beat_times_s(script):
    return np.cumsum([interval_s for _, interval_s in script])


def drawn(script):
    """``script`` has each beat's letter in ``WAVES``, and the interval before it in s."""
    beats_s = beat_times_s(script)
    times_s = np.arange(round((beats_s[-1] + 0.6) * RATE_HZ)) / RATE_HZ
    samples = np.random.default_rng(0).normal(0, 0.01, len(times_s))
    for (letter, _), beat_s in zip(script, beats_s, strict=True):
        near = slice(max(round((beat_s - 0.5) * RATE_HZ), 0), round((beat_s + 0.6) * RATE_HZ))
        for delay_s, width_s, height in WAVES[letter]:
            samples[near] += height * np.exp(
                -(((times_s[near] - beat_s - delay_s) / width_s) ** 2) / 2
            )
    return samples


def tape_of(samples):
    return record_tape(Source(None, None, SignalKind.ECG, RATE_HZ, lambda: iter([samples])))


def judged(samples):
    return judge(tape_of(samples))


def sinus(count, letter="N"):
    return [(letter, 0.8)] * count


def early(letter, interval_s=0.5, normal="N"):
    """An early beat, and the normal one after its pause."""
    return [(letter, interval_s), (normal, 1.6 - interval_s)]
