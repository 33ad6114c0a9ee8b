"""Hard signals with known answers, made from the synthetic patient or from a real record.

The tests hold both engines to them, and a fit of the detector takes them as constraints.
"""

from dataclasses import replace

import numpy as np
from scipy import signal as scipy_signal

import pulsegate
from benchmarks.accuracy.known_answer import RECOVERY_S, Case, within
from pulsegate.recordings.references import load_reference
from pulsegate.recordings.synthetic import Episode, Patient

DURATION_S = 60
REAL_RECORDS = {"ecg": "mitdb/103", "ppg": "bidmc/bidmc08"}


def synthetic(signal, rate_hz=None, alarms=(), **patient):
    rate_hz = rate_hz or {"ecg": 360, "ppg": 100}[signal]
    record = Patient(**patient).record(DURATION_S, rate_hz)
    if signal == "ecg":
        return Case(signal, rate_hz, record.ecg_mv, record.beats_s, alarms=frozenset(alarms))
    return Case(signal, rate_hz, record.infrared_counts, record.pulses_s, alarms=frozenset(alarms))


def real(data, signal):
    """The first minute of a clean record. The pulses are those found before it is altered."""
    path = data / REAL_RECORDS[signal]
    recording = pulsegate.read(path)
    rate_hz = recording.rate_hz
    samples = recording.samples[: round(DURATION_S * rate_hz), 0]
    if signal == "ecg":
        beats_s = load_reference(path).beats_s
        return Case(signal, rate_hz, samples, beats_s[beats_s < DURATION_S])
    clean = pulsegate.analyze(samples, rate_hz, signal)
    alarms = frozenset(alarm.kind for alarm in clean.alarms)
    return Case(signal, rate_hz, samples, clean.beats, alarms=alarms)


def _white(case, size, seed):
    return np.random.default_rng(seed).normal(0, size * case.height, len(case.samples))


def _tone(case, size, hz):
    return size * case.height * np.sin(2 * np.pi * hz * case.times_s + 1)


def _level(case):
    return np.median(case.samples)


def _scaled_from(case, start_s, gain):
    samples = (case.samples - _level(case)) * np.where(case.times_s < start_s, 1, gain)
    return replace(case, samples=samples, excused=((start_s - 0.3, start_s + RECOVERY_S),))


def _spiked(case, at_s):
    spike = 50 * case.height * (np.abs(case.times_s - at_s) < 0.012)
    return case.plus(spike, excused=((at_s - 0.7, at_s + RECOVERY_S),))


def _cut_in_mid_beat(case):
    first = round(case.beats_s[2] * case.rate_hz)
    return replace(
        case, samples=case.samples[first:], beats_s=case.beats_s[3:] - case.times_s[first]
    )


def _clipped(case):
    low, high = np.percentile(case.samples, [0.2, 99.8])
    margin = (0.3 if case.signal == "ecg" else 0.15) * (high - low)
    upward = high - _level(case) > _level(case) - low
    limits = (None, high - margin) if upward else (low + margin, None)
    return replace(case, samples=case.samples.clip(*limits))


def _lost_packets(case):
    for start_s in (10.1, 17.3, 18.2, 31.7, 44.4):
        case = case.overwritten(start_s, start_s + 0.2, np.nan, margin_s=0.15, recovery_s=0.15)
    return case


def _noise_burst(case, size, seed):
    return case.overwritten(20, 35, _level(case) + _white(case, size, seed), margin_s=1.5)


def _alone(case, samples):
    end_s = len(case.samples) / case.rate_hz
    return replace(case, samples=samples, dead=((0, end_s),), alarms=frozenset())


def _wander(case, seed):
    slow = scipy_signal.butter(2, 0.5, fs=case.rate_hz, output="sos")
    return scipy_signal.sosfiltfilt(slow, _white(case, 1, seed))


ALTERATIONS = {
    "unchanged": lambda c, seed: c,
    "inverted": lambda c, seed: replace(c, samples=-c.samples),
    "huge_offset": lambda c, seed: c.plus(1000 * c.height),
    "equal_samples": lambda c, seed: replace(c, samples=np.repeat(c.samples[1::3], 3)),
    "coarse_steps": lambda c, seed: replace(c, samples=np.round(c.samples / c.height * 20)),
    "mid_beat_start": lambda c, seed: _cut_in_mid_beat(c),
    "flat_start": lambda c, seed: c.overwritten(0, 30, _level(c)),
    "noisy_start": lambda c, seed: c.overwritten(0, 30, _level(c) + _white(c, 0.3, seed)),
    "loud_start": lambda c, seed: c.overwritten(0, 30, _level(c) + _white(c, 3, seed)),
    "spike": lambda c, seed: _spiked(c, 20.3 + 0.17 * seed),
    "early_spike": lambda c, seed: _spiked(c, 0.7),
    "step_up": lambda c, seed: _scaled_from(c, 30.2 + 0.17 * seed, 10),
    "step_down": lambda c, seed: _scaled_from(c, 30.2 + 0.17 * seed, 0.1),
    "missing": lambda c, seed: c.overwritten(20, 25, np.nan),
    "lost_packets": lambda c, seed: _lost_packets(c),
    "leads_off": lambda c, seed: c.overwritten(20, 35, _level(c)),
    "brief_leads_off": lambda c, seed: c.overwritten(20, 21.3, _level(c)),
    "rail": lambda c, seed: c.overwritten(20, 35, _level(c) + 5 * c.height, margin_s=0.7),
    "flickering_rail": lambda c, seed: c.overwritten(
        20, 35, _level(c) + 2.5 * c.height + _white(c, 0.002, seed), margin_s=1.2, recovery_s=4
    ),
    "no_finger": lambda c, seed: c.overwritten(
        20, 35, _level(c) - 100 * c.height + _white(c, 0.005, seed), margin_s=1.2
    ),
    "noise_burst": lambda c, seed: _noise_burst(c, 0.5, seed),
    # Noise much quieter than this cannot be told from a pause.
    "quiet_noise_burst": lambda c, seed: _noise_burst(c, 0.15 if c.signal == "ecg" else 0.25, seed),
    "hum_50": lambda c, seed: c.plus(_tone(c, 1, 50.1)),
    "hum_60": lambda c, seed: c.plus(_tone(c, 1, 59.9)),
    "drift": lambda c, seed: c.plus(_tone(c, 5, 0.3)),
    "clipped": lambda c, seed: _clipped(c),
    "white_alone": lambda c, seed: _alone(c, _white(c, 1, seed)),
    "drift_alone": lambda c, seed: _alone(c, _tone(c, 1, 0.5 - 0.1 * seed)),
    "walk_alone": lambda c, seed: _alone(c, np.cumsum(_white(c, 1, seed))),
    "wander_alone": lambda c, seed: _alone(c, _wander(c, seed)),
    "hum_50_alone": lambda c, seed: _alone(c, _tone(c, 1, 50.1)),
    "hum_60_alone": lambda c, seed: _alone(c, _tone(c, 1, 60)),
}

# The reason that each of these must give for having no signal.
REASONS = {"missing": "missing", "leads_off": "flat", "rail": "saturated", "noise_burst": "noise"}
# Whatever the seed, these may pass for beats only at their start.
NOISE_BURSTS = ("noise_burst", "quiet_noise_burst")
NOISE_SEEDS = range(32)


def reasons_given(result):
    """Why an analysis has no signal 3 s into the span that an alteration overwrites."""
    return [span.reason for span in result.unusable if span.start_s < 23 < span.end_s]


def beats_in_noise_s(result):
    """The beats that an analysis still finds from 3.5 s into a burst of noise."""
    return result.beats[within(result.beats, [(23.5, 34.9)])]


STEADY_ALARMS = {
    25: ["extreme_bradycardia"],
    35: ["extreme_bradycardia"],
    50: ["bradycardia"],
    75: [],
    120: ["tachycardia"],
    200: ["extreme_tachycardia"],
    240: ["extreme_tachycardia"],
    280: ["extreme_tachycardia"],
}


def altered_synthetic(signal, alteration):
    return ALTERATIONS[alteration](synthetic(signal, rate_hz=200), 0)


def altered_real(clean, alteration):
    return ALTERATIONS[alteration](clean, 3)


def patients(signal):
    """Arguments of :func:`synthetic` for hearts that are hard in themselves."""
    steady = {
        f"steady_{bpm}": {"rate_bpm": bpm, "variability_ms": 5, "alarms": alarms}
        for bpm, alarms in STEADY_ALARMS.items()
        if signal == "ecg" or bpm <= 240
    }
    second_wave = {"t_wave": 1.5} if signal == "ecg" else {"dicrotic_wave": 0.7}
    pause = {"rate_bpm": 80, "episodes": [Episode("pause", 30, 34)], "alarms": ["pause"]}
    return steady | {
        "second_wave": second_wave,
        "second_wave_slow": second_wave | steady["steady_50"],
        "second_wave_fast": second_wave | steady["steady_120"],
        "noiseless": {"noise": 0},
        "noiseless_slow": {"noise": 0} | steady["steady_25"],
        "noisy": {"noise": 0.08},
        "pause": pause,
        "noisy_pause": pause | {"noise": 0.03},
        "second_wave_pause": pause | second_wave,
        "early_beats": {"ectopic_fraction": 0.1},
        "bigeminy": {"episodes": [Episode("bigeminy", 0, DURATION_S)]},
        "fast_spell": {"episodes": [Episode("fast", 20, 40)], "alarms": ["tachycardia"]},
        "doubled_rate": {
            "rate_bpm": 65,
            "noise": 0.03,
            "episodes": [Episode("fast", 20, 40, 140)],
            "alarms": ["tachycardia"],
        },
        "slow_spell": {"episodes": [Episode("slow", 10, 50)], "alarms": ["bradycardia"]},
    }
