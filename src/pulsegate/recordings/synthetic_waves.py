"""The shapes of the synthetic patient's ECG and pulse, as sums of asymmetric Gaussians."""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

PULSE_DELAY_S = 0.22
"""From an R peak to the steepest point of its pulse at the finger."""

_RESTING_INTERVAL_S = 60 / 72
_ECTOPIC_PULSE_HEIGHT = 0.4
_WAVE_REACH_IN_WIDTHS = 5


class Heartbeat(NamedTuple):
    """An R peak, with the sinus interval of the time, which sets the width of its waves."""

    time_s: float
    interval_s: float
    is_normal: bool


class _Wave(NamedTuple):
    """A bell curve with one standard deviation before its peak and another after it."""

    peak_s: float
    height: float
    rise_s: float
    fall_s: float


def draw_ecg(
    heartbeats: Iterable[Heartbeat], times_s: NDArray[np.float64], t_wave: float
) -> NDArray[np.float64]:
    """Return the ECG at the given times, with a normal R wave of height 1."""
    return _draw((wave for beat in heartbeats for wave in _ecg_waves(beat, t_wave)), times_s)


def draw_pulses(
    heartbeats: Iterable[Heartbeat], times_s: NDArray[np.float64], dicrotic_wave: float
) -> NDArray[np.float64]:
    """Return the blood volume at the given times, with a normal pulse of height 1."""
    waves = (wave for beat in heartbeats for wave in _pulse_waves(beat, dicrotic_wave))
    return _draw(waves, times_s)


def _ecg_waves(beat: Heartbeat, t_wave: float) -> list[_Wave]:
    """Return a beat's P, Q, R, S and T waves or, if ectopic, a wide R and an inverted T."""
    r_s = beat.time_s
    # Bazett's rule, which overshoots at very slow rates.
    qt_s = min(0.40 * math.sqrt(beat.interval_s), 0.52)
    if not beat.is_normal:
        width_s = min(0.028, 0.1 * qt_s)
        return [
            _Wave(r_s, 1.25, width_s, width_s),
            _Wave(r_s + 0.72 * qt_s, -0.45, 0.17 * qt_s, 0.12 * qt_s),
        ]
    pr_s = min(0.44 * qt_s, 0.18)
    return [
        _Wave(r_s - pr_s, 0.12, 0.14 * pr_s, 0.12 * pr_s),
        _Wave(r_s - 0.026, -0.1, 0.007, 0.007),
        _Wave(r_s, 1.0, 0.010, 0.010),
        _Wave(r_s + 0.028, -0.22, 0.008, 0.009),
        _Wave(r_s + 0.8 * qt_s - 0.04, t_wave, 0.13 * qt_s, 0.09 * qt_s),
    ]


def _pulse_waves(beat: Heartbeat, dicrotic_wave: float) -> list[_Wave]:
    """Return a pulse's systolic peak, its slow diastolic decay and its dicrotic wave."""
    stretch = min((beat.interval_s / _RESTING_INTERVAL_S) ** 0.7, 1.25)
    height = 1.0 if beat.is_normal else _ECTOPIC_PULSE_HEIGHT
    rise_s = 0.055 * stretch
    # A bell curve is steepest one standard deviation ahead of its peak.
    peak_s = beat.time_s + PULSE_DELAY_S + rise_s
    systolic = _Wave(peak_s, 0.75 * height, rise_s, 0.1 * stretch)
    run_off = _Wave(peak_s, 0.25 * height, rise_s, 0.3 * stretch)
    dicrotic = _Wave(peak_s + 0.28 * stretch, dicrotic_wave * height, rise_s, 0.1 * stretch)
    return [systolic, run_off, dicrotic]


def _draw(waves: Iterable[_Wave], times_s: NDArray[np.float64]) -> NDArray[np.float64]:
    samples = np.zeros_like(times_s)
    for peak_s, height, rise_s, fall_s in waves:
        first = times_s.searchsorted(peak_s - _WAVE_REACH_IN_WIDTHS * rise_s)
        stop = times_s.searchsorted(peak_s + _WAVE_REACH_IN_WIDTHS * fall_s)
        offsets_s = times_s[first:stop] - peak_s
        widths_s = np.where(offsets_s < 0, rise_s, fall_s)
        samples[first:stop] += height * np.exp(-0.5 * (offsets_s / widths_s) ** 2)
    return samples
