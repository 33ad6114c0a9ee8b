"""Hard signals with known answers, made from the synthetic patient or from a real record."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import signal as scipy_signal

from pulsegate.recordings.synthetic import Episode, Patient

DURATION_S = 60
START_S = 1.5
RECOVERY_S = 3


@dataclass(frozen=True)
class Case:
    """A signal whose every beat must be found, and no other, outside ``excused`` and ``dead``.

    ``dead`` spans must read as no signal; the rest, but for ``excused``, as good signal.
    """

    signal: str
    rate_hz: float
    samples: np.ndarray
    beats_s: np.ndarray
    excused: tuple = ()
    dead: tuple = ()
    alarms: frozenset = frozenset()

    @property
    def times_s(self):
        return np.arange(len(self.samples)) / self.rate_hz

    @property
    def height(self):
        """The typical swing of one beat."""
        whole = len(self.samples) // int(2 * self.rate_hz) * int(2 * self.rate_hz)
        return np.median(np.ptp(self.samples[:whole].reshape(-1, int(2 * self.rate_hz)), axis=1))

    def plus(self, added, **changes):
        return replace(self, samples=self.samples + added, **changes)

    def overwritten(self, start_s, end_s, values, *, margin_s=0.4, recovery_s=RECOVERY_S):
        """The signal replaced by ``values`` for a while, which must read as no signal."""
        inside = (start_s <= self.times_s) & (self.times_s < end_s)
        return replace(
            self,
            samples=np.where(inside, values, self.samples),
            dead=(*self.dead, (start_s, end_s)),
            excused=(
                *self.excused,
                (start_s - margin_s, start_s + margin_s),
                (end_s - margin_s, end_s + recovery_s),
            ),
        )

    def wrong_beats_s(self, found_s):
        """The times of false and of missed beats."""

        def unmatched(these, others):
            distance = np.abs(these[:, None] - np.r_[others, -9.0]).min(axis=1)
            return these[(distance > 0.08) & self._is_judged(these)]

        visible_s = self.beats_s[~within(self.beats_s, self.dead)]
        return np.r_[unmatched(found_s, visible_s), unmatched(visible_s, found_s)]

    def misjudged_s(self, unusable):
        """For how long the signal was called good when it was not, or the other way round."""
        times_s = np.arange(0.005, len(self.samples) / self.rate_hz, 0.01)
        times_s = times_s[self._is_judged(times_s)]
        return 0.01 * np.sum(within(times_s, unusable) != within(times_s, self.dead))

    def _is_judged(self, times_s):
        # The last tenth of a second may hold only the first half of a beat.
        end_s = len(self.samples) / self.rate_hz
        return ~within(times_s, [(0, START_S), (end_s - 0.1, end_s + 1), *self.excused])


def within(times_s, spans):
    inside = np.zeros(len(times_s), bool)
    for start_s, end_s in spans:
        inside |= (start_s <= times_s) & (times_s <= end_s)
    return inside


def synthetic(signal, rate_hz=None, alarms=(), **patient):
    rate_hz = rate_hz or {"ecg": 360, "ppg": 100}[signal]
    record = Patient(**patient).record(DURATION_S, rate_hz)
    if signal == "ecg":
        return Case(signal, rate_hz, record.ecg_mv, record.beats_s, alarms=frozenset(alarms))
    return Case(signal, rate_hz, record.infrared_counts, record.pulses_s, alarms=frozenset(alarms))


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
