"""Made-up arrests, and things that look like one, each grafted on to a real ECG."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np
from scipy.signal import resample_poly

from benchmarks.rhythms.arrest_run import Wave, read_lead
from pulsegate.recordings.references import load_reference

BEFORE_S = 30
AFTER_S = 125
RATE_HZ = 360
_AFTER_SAMPLES = AFTER_S * RATE_HZ
_TIMES_S = np.arange(_AFTER_SAMPLES) / RATE_HZ


@cache
def noise_record(data: Path, name: str, lead: int) -> Wave:
    return read_lead(data / "nstdb" / f"{name}.hea", lead)[0]


@dataclass(frozen=True)
class Graft:
    """A ``mitdb`` record that changes at a random phase of the beat, half a minute in.

    ``noise_lead`` is the channel of ``nstdb``'s noise records to draw on. Signals are in mV.
    """

    data: Path
    ecg: Wave
    other_lead: Wave
    beats_s: Wave
    noise_lead: int
    seed: int

    @classmethod
    def of(cls, data: Path, record: str, noise_lead: int) -> "Graft":
        path = data / "mitdb" / f"{record}.hea"
        reference = load_reference(path)
        assert reference is not None
        first = round(np.random.default_rng(int(record)).uniform(300, 1500) * RATE_HZ)
        part = slice(first, first + (BEFORE_S + AFTER_S) * RATE_HZ)
        ecg, other = (read_lead(path, lead)[0][part] for lead in (0, 1))
        return cls(data, ecg, other, reference.beats_s - first / RATE_HZ, noise_lead, int(record))

    @property
    def before(self) -> Wave:
        return self.ecg[: BEFORE_S * RATE_HZ]

    @property
    def baseline(self) -> float:
        return float(np.median(self.before[-2 * RATE_HZ :]))

    @property
    def swing(self) -> float:
        return float(np.median(np.ptp(self.before.reshape(-1, 2 * RATE_HZ), axis=1)))

    def then(self, after: Wave) -> Wave:
        return np.concatenate([self.before, self.baseline + after])

    def white(self, rms_uv: float) -> Wave:
        return np.random.default_rng(self.seed).normal(0, rms_uv / 1000, _AFTER_SAMPLES)

    def noise(self, name: str, rms_uv: float) -> Wave:
        whole = noise_record(self.data, name, self.noise_lead)
        first = np.random.default_rng(self.seed).integers(len(whole) - _AFTER_SAMPLES)
        part = whole[first : first + _AFTER_SAMPLES]
        return (part - part.mean()) / part.std() * rms_uv / 1000

    def p_waves(self) -> Wave:
        """Half sines of 0.15 mV and 100 ms, at 75 a minute."""
        phase_s = (_TIMES_S + 0.3) % 0.8
        return 0.15 * np.sin(np.pi * phase_s / 0.1) * (phase_s < 0.1) + self.white(10)

    def spikes(self, samples: int) -> Wave:
        """Pacing spikes of 2 mV, at 60 a minute."""
        return 2.0 * ((np.arange(_AFTER_SAMPLES) + 100) % RATE_HZ < samples) + self.white(10)

    def scaled(self, gain: float, ecg: Wave) -> Wave:
        after = ecg[BEFORE_S * RATE_HZ :]
        return gain * (after - np.median(after[: 2 * RATE_HZ]))

    def jolt(self) -> Wave:
        """A step of eight times the QRS, as an amplifier's high-pass lets it die away."""
        return 8 * self.swing * np.exp(-_TIMES_S / 0.3)

    def hum(self, hz: float) -> Wave:
        return 0.5 * self.swing * np.sin(2 * np.pi * hz * _TIMES_S) + self.white(10)

    def fading_fibrillation(self) -> Wave:
        """A wavering 5 Hz that starts as tall as the QRS, and halves every 7 s."""
        drift = resample_poly(np.random.default_rng(self.seed).normal(size=2 * AFTER_S), 180, 1)
        turns = np.cumsum(5 + 0.5 * drift) / RATE_HZ
        return self.swing / 2 * np.sin(2 * np.pi * turns) * 0.5 ** (_TIMES_S / 7) + self.white(10)

    def slowed(self, bpm: float) -> tuple[Wave, Wave]:
        """A minute of this patient's median beat at a slow rate, and the times of its beats."""
        span = np.arange(round(-0.25 * RATE_HZ), round(0.45 * RATE_HZ))
        middles = np.rint(RATE_HZ * self.beats_s[(self.beats_s > 1) & (self.beats_s < BEFORE_S)])
        beat = np.median(self.ecg[middles.astype(int)[:, None] + span], axis=0)
        beat -= np.linspace(beat[0], beat[-1], len(beat))
        samples, beats_s = self.white(10)[: 60 * RATE_HZ], np.arange(1, 59, 60 / bpm)
        for middle in np.rint(RATE_HZ * beats_s).astype(int):
            samples[middle + span] += beat
        return samples, beats_s


After = Callable[[Graft], Wave]

STOPPED: dict[str, After] = {
    "white noise, 10 µV": lambda graft: graft.white(10),
    "white noise, 25 µV": lambda graft: graft.white(25),
    "white noise, 50 µV": lambda graft: graft.white(50),
    "bw, 50 µV": lambda graft: graft.noise("bw", 50),
    "ma, 20 µV": lambda graft: graft.noise("ma", 20),
    "em, 30 µV": lambda graft: graft.noise("em", 30),
    "P waves": Graft.p_waves,
    "spikes of 3 ms": lambda graft: graft.spikes(1),
    "spikes of 8 ms": lambda graft: graft.spikes(3),
    "loud ma from 20 s on": lambda g: g.white(10) + g.noise("ma", 300) * (_TIMES_S > 20),
    "loud em from 20 s on": lambda g: g.white(10) + g.noise("em", 300) * (_TIMES_S > 20),
}
BEATING: dict[str, After] = {
    "a quarter of the gain": lambda graft: graft.scaled(0.25, graft.ecg),
    "a tenth of the gain": lambda graft: graft.scaled(0.1, graft.ecg),
    "ten times the gain": lambda graft: graft.scaled(10, graft.ecg),
    "the other lead": lambda graft: graft.scaled(1, graft.other_lead),
    "the other lead, at a quarter": lambda graft: graft.scaled(0.25, graft.other_lead),
}
LOST: dict[str, After] = {
    "missing samples": lambda graft: np.full(_AFTER_SAMPLES, np.nan),
    "a flat line": lambda graft: np.zeros(_AFTER_SAMPLES),
    "a flickering rail": lambda graft: 3 * graft.swing + graft.white(2),
    "a step, then noise": lambda graft: graft.jolt() + graft.white(20),
    "a step, then hum": lambda graft: graft.jolt() + graft.hum(50),
    "hum": lambda graft: graft.hum(60),
}
