"""Adds to a run of beats what makes it irregular without AF. Times are in seconds."""

from collections.abc import Callable

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

Times = NDArray[np.float64]


def ventricular_beats(beats_s: Times, random: Generator) -> Times:
    """Premature beats with a full compensatory pause."""
    places, early_s = _premature(beats_s, random)
    moved_s = beats_s.copy()
    moved_s[places + 1] -= early_s
    return moved_s


def atrial_beats(beats_s: Times, random: Generator) -> Times:
    """Premature beats that reset the sinus node, so that the pause makes up for half at most."""
    places, early_s = _premature(beats_s, random)
    intervals_s = np.diff(beats_s)
    intervals_s[places] -= early_s
    intervals_s[places + 1] += early_s * random.uniform(0, 0.5)
    return beats_s[0] + np.append(0, np.cumsum(intervals_s))


def detector_errors(beats_s: Times, random: Generator) -> Times:
    """Missed beats, and as many extra ones."""
    places = _places(beats_s, random)
    missed, split = places[::4], places[2::4]
    extra_s = beats_s[split] + np.diff(beats_s)[split] * random.uniform(0.3, 0.7, len(split))
    return np.sort(np.append(np.delete(beats_s, missed), extra_s))


def sinus_arrhythmia(beats_s: Times, random: Generator) -> Times:
    """Breaths of 3.5 to 8 s that swing slow intervals most, and the jitter of a pulse's time."""
    intervals_s = np.diff(beats_s)
    breaths = intervals_s / random.uniform(3.5, 8) * random.normal(1, 0.15, len(intervals_s))
    depths = random.uniform(0.03, 0.12) * np.minimum(intervals_s / 0.9, 1)
    intervals_s *= 1 + depths * np.sin(2 * np.pi * np.cumsum(breaths))
    jitter_s = random.normal(0, random.uniform(0.002, 0.01), len(beats_s))
    return beats_s[0] + np.append(0, np.cumsum(intervals_s)) + jitter_s


DISTURBANCES: tuple[Callable[[Times, Generator], Times], ...] = (
    ventricular_beats,
    atrial_beats,
    detector_errors,
    sinus_arrhythmia,
)


def _places(beats_s: Times, random: Generator) -> NDArray[np.intp]:
    """From 3 to 25 % of the intervals, and never the last."""
    return np.flatnonzero(random.random(len(beats_s) - 2) < random.uniform(0.03, 0.25))


def _premature(beats_s: Times, random: Generator) -> tuple[NDArray[np.intp], Times]:
    """Some intervals, and how much too soon each ends."""
    places = _places(beats_s, random)
    shares = random.normal(random.uniform(0.2, 0.4), random.uniform(0.01, 0.06), len(places))
    return places, np.diff(beats_s)[places] * shares.clip(0.05, 0.55)
