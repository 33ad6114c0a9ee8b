"""Draws the tables that the demo sensor plays."""

import math

import numpy as np

from pulsegate.design.devices.demo_tables import (
    LONGEST_BEAT_UNITS,
    STEP_UNIT_MS,
    SWING_BITS,
    WAVE_SAMPLES,
    DemoTables,
)
from pulsegate.design.dsp.frontend import ECG, front_end
from pulsegate.design.signals import SignalKind
from pulsegate.design.streams.sensors import RED_BITS
from pulsegate.recordings.synthetic import Patient
from pulsegate.recordings.synthetic_waves import PULSE_DELAY_S, Heartbeat, draw_ecg, draw_pulses

_FAST_BPM = 125
_RESTING_BPM = 72
_SLOW_BPM = 48
# Pairs of a time in s and the rate then. Between them the rate glides.
_RATE_PROFILE = (
    (0, _RESTING_BPM),
    (35, _RESTING_BPM),
    (43, _FAST_BPM),
    (60, _FAST_BPM),
    (70, _SLOW_BPM),
    (94, _SLOW_BPM),
    (100, _RESTING_BPM),
    (125, _RESTING_BPM),
)
_PAUSE_AT_S = 112
_PAUSE_STEPS = (LONGEST_BEAT_UNITS + 1,) * 2
_BREATH_HZ = 0.23
# At rest, as a share of the interval. As in life, it fades as the rate climbs.
_VARIABILITY = 0.03

_ECG_RATE_HZ = 200
_PPG_RATE_HZ = 100
_INFRARED_LEVEL_COUNTS = 117 << SWING_BITS
# From the start of a wave to its R peak or steepest point, at rest. A fast wave takes less.
_LEAD_S = 0.22


def demo_tables(signal: SignalKind) -> DemoTables:
    """Return the demo ROM's contents: the synthetic patient's ECG, or red and infrared PPG."""
    if front_end(signal) is ECG:
        return DemoTables(_ECG_RATE_HZ, SWING_BITS, *_waves(is_ecg=True), _beat_schedule())
    # SpO2 = 110 - 25 R. Red has half the swing, so its level is what sets R.
    ratio_of_ratios = (110 - Patient.spo2_percent) / 25
    red_swing = 1 << SWING_BITS - 1
    red_level = round(_INFRARED_LEVEL_COUNTS / 2 / ratio_of_ratios / red_swing) * red_swing
    return DemoTables(
        _PPG_RATE_HZ,
        RED_BITS,
        *_waves(is_ecg=False),
        _beat_schedule(),
        _INFRARED_LEVEL_COUNTS,
        red_level,
    )


def _waves(*, is_ecg: bool) -> tuple[bytes, bytes]:
    """Draw one beat at the fast rate and one at rest, on a shared scale that fills a byte."""
    times_s = np.arange(WAVE_SAMPLES, dtype=np.float64) / (_ECG_RATE_HZ if is_ecg else _PPG_RATE_HZ)

    def draw(rate_bpm: float) -> list[float]:
        interval_s = 60 / rate_bpm
        beat_s = _LEAD_S * math.sqrt(_RESTING_BPM / rate_bpm) - (0 if is_ecg else PULSE_DELAY_S)
        # With the tail of the beat before, a wave starts where the last one was cut off.
        beats = [Heartbeat(at_s, interval_s, True) for at_s in (beat_s - interval_s, beat_s)]
        if is_ecg:
            return list(draw_ecg(beats, times_s, Patient.t_wave))
        # More blood lets less light through.
        return list(-draw_pulses(beats, times_s, Patient.dicrotic_wave))

    waves = np.array([draw(_FAST_BPM), draw(_RESTING_BPM)])
    fast, resting = np.rint(255 * (waves - waves.min()) / np.ptp(waves)).astype(np.uint8)
    return fast.tobytes(), resting.tobytes()


def _beat_schedule() -> tuple[int, ...]:
    """Return the length of each beat, in ``STEP_UNIT_MS``, along the rate profile.

    Respiratory sinus arrhythmia and seeded jitter vary the intervals, and there is one pause.
    """
    rng = np.random.default_rng(0)
    times_s, rates_bpm = zip(*_RATE_PROFILE, strict=True)
    beat_lengths: list[int] = []
    has_paused = False
    while (now_s := sum(beat_lengths) * STEP_UNIT_MS / 1000) < times_s[-1]:
        if now_s >= _PAUSE_AT_S and not has_paused:
            beat_lengths += _PAUSE_STEPS
            has_paused = True
            continue
        rate_bpm = float(np.interp(now_s, times_s, rates_bpm))
        swing = math.sin(2 * math.pi * _BREATH_HZ * now_s) + rng.uniform(-1, 1)
        stretch = 1 + _VARIABILITY * min(1, _RESTING_BPM / rate_bpm) * swing
        beat_lengths.append(round(60_000 / rate_bpm * stretch / STEP_UNIT_MS))
    return tuple(beat_lengths)
