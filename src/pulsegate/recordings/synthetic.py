"""A made-up patient whose every beat is known, for the demo and the tests."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from pulsegate.design.programs.heart import FASTEST_BPM, SLOWEST_BPM
from pulsegate.errors import InputError
from pulsegate.recordings.synthetic_waves import PULSE_DELAY_S, Heartbeat, draw_ecg, draw_pulses

EPISODE_KINDS = ("slow", "fast", "pause", "leads_off", "bigeminy")
_EPISODE_RATES_BPM = {"slow": 45.0, "fast": 130.0}

_FIRST_BEAT_S = 0.4
_BREATH_HZ = 0.23
_FULL_VARIABILITY_INTERVAL_S = 0.6
_ECTOPIC_COUPLING = 0.62
_REFRACTORY_S = 0.25

_INFRARED_LEVEL_COUNTS = 120_000
_RED_LEVEL_COUNTS = 100_000
_NO_FINGER_COUNTS = 600
_INFRARED_PERFUSION = 0.01


@dataclass(frozen=True)
class Episode:
    """A time during which the patient departs from their steady rhythm.

    ``slow`` and ``fast`` change the rate, to 45 and 130 bpm unless ``rate_bpm`` is given.
    ``pause`` has no beat until ``end_s``. ``bigeminy`` makes every other beat ectopic.
    ``leads_off`` holds every signal at a constant level while the heart beats on unseen.
    """

    kind: str
    start_s: float
    end_s: float
    rate_bpm: float | None = None

    def __post_init__(self) -> None:
        if self.kind not in EPISODE_KINDS:
            raise InputError(f"no episode is called {self.kind!r}; use {', '.join(EPISODE_KINDS)}")
        if not 0 <= self.start_s < self.end_s:
            raise InputError(
                f"an episode cannot last from {self.start_s} to {self.end_s} s; "
                "start it at 0 or later and end it after that"
            )
        if self.rate_bpm is not None:
            _check_range("rate_bpm", self.rate_bpm, SLOWEST_BPM, FASTEST_BPM)

    def covers(self, times_s: NDArray[np.float64]) -> NDArray[np.bool_]:
        """Tell which times lie in the episode."""
        return (self.start_s <= times_s) & (times_s < self.end_s)


@dataclass(frozen=True, eq=False)
class PatientRecord:
    """The patient's signals, and the truth about them.

    Attributes
    ----------
    ecg_mv
        One ECG lead with an R wave of 1 mV.
    red_counts, infrared_counts
        Light levels as a MAX30102 gives them: whole numbers, with the pulses pointing down.
    beats_s, normal
        The time of each R peak that shows in the ECG, and whether that beat is normal.
    pulses_s
        The steepest point of each upstroke that shows in the light. A pulse comes after its beat,
        so at an edge of the record or of ``leads_off`` one may show without the other.
    """

    rate_hz: float
    ecg_mv: NDArray[np.float64] = field(repr=False)
    red_counts: NDArray[np.float64] = field(repr=False)
    infrared_counts: NDArray[np.float64] = field(repr=False)
    beats_s: NDArray[np.float64] = field(repr=False)
    pulses_s: NDArray[np.float64] = field(repr=False)
    normal: NDArray[np.bool_] = field(repr=False)


@dataclass(frozen=True)
class Patient:
    """A heart and a fingertip. One seed gives the same beats at every sample rate and duration.

    Attributes
    ----------
    variability_ms
        The standard deviation of the normal intervals. As in life it fades above 100 bpm.
    ectopic_fraction
        The share of beats that are ventricular: early and wide, with a weak pulse and a
        compensatory pause. No two follow each other, so the most is 0.5.
    noise
        White noise, as its rms over the height of the R wave or of the pulse.
    t_wave, dicrotic_wave
        Heights against the R wave and against the pulse.
    """

    rate_bpm: float = 72.0
    variability_ms: float = 25.0
    ectopic_fraction: float = 0.0
    noise: float = 0.01
    spo2_percent: float = 97.0
    episodes: Sequence[Episode] = ()
    seed: int = 0
    t_wave: float = 0.25
    dicrotic_wave: float = 0.3

    def __post_init__(self) -> None:
        _check_range("rate_bpm", self.rate_bpm, SLOWEST_BPM, FASTEST_BPM)
        _check_range("variability_ms", self.variability_ms, 0, 300)
        _check_range("ectopic_fraction", self.ectopic_fraction, 0, 0.5)
        _check_range("noise", self.noise, 0, 10)
        _check_range("spo2_percent", self.spo2_percent, 50, 100)
        _check_range("seed", self.seed, 0, math.inf)
        _check_range("t_wave", self.t_wave, -5, 5)
        _check_range("dicrotic_wave", self.dicrotic_wave, 0, 1)

    def record(self, duration_s: float, rate_hz: float) -> PatientRecord:
        """Sample the ECG and both colours of light."""
        _check_range("duration_s", duration_s, 0, 7 * 86_400)
        _check_range("rate_hz", rate_hz, 1, 100_000)
        rhythm_rng, ecg_rng, red_rng, infrared_rng = np.random.default_rng(self.seed).spawn(4)
        times_s = np.arange(round(duration_s * rate_hz), dtype=np.float64) / rate_hz
        # A beat just past the end still sends its P wave into the record.
        heartbeats = self._heartbeats(duration_s + 1, rhythm_rng)
        sensor_off = self._leads_off(times_s)

        ecg_mv = draw_ecg(heartbeats, times_s, self.t_wave)
        ecg_mv += ecg_rng.normal(0, self.noise, len(times_s))
        ecg_mv[sensor_off] = 0
        pulses = draw_pulses(heartbeats, times_s, self.dicrotic_wave)

        def ppg_counts(
            level: float, perfusion: float, rng: np.random.Generator
        ) -> NDArray[np.float64]:
            absorbed = perfusion * (pulses + rng.normal(0, self.noise, len(pulses)))
            return np.where(sensor_off, _NO_FINGER_COUNTS, np.rint(level * (1 - absorbed)))

        # The usual calibration line of an oximeter is SpO2 = 110 - 25 R.
        ratio_of_ratios = (110 - self.spo2_percent) / 25
        beats_s = np.array([beat.time_s for beat in heartbeats], dtype=np.float64)
        pulses_s = beats_s + PULSE_DELAY_S
        beat_shows = (beats_s < duration_s) & ~self._leads_off(beats_s)
        return PatientRecord(
            rate_hz=rate_hz,
            ecg_mv=ecg_mv,
            red_counts=ppg_counts(
                _RED_LEVEL_COUNTS, ratio_of_ratios * _INFRARED_PERFUSION, red_rng
            ),
            infrared_counts=ppg_counts(_INFRARED_LEVEL_COUNTS, _INFRARED_PERFUSION, infrared_rng),
            beats_s=beats_s[beat_shows],
            pulses_s=pulses_s[(pulses_s < duration_s) & ~self._leads_off(pulses_s)],
            normal=np.array([beat.is_normal for beat in heartbeats], dtype=np.bool_)[beat_shows],
        )

    def _heartbeats(self, until_s: float, rng: np.random.Generator) -> list[Heartbeat]:
        """List the beats up to ``until_s``, following the sinus node.

        An ectopic beat comes early and blocks the next sinus beat without resetting the node, which
        gives the compensatory pause.
        """
        ectopic_chance = self.ectopic_fraction / (1 - self.ectopic_fraction)
        heartbeats: list[Heartbeat] = []
        sinus_s, may_be_ectopic = _FIRST_BEAT_S, False
        while sinus_s < until_s:
            if pause := self._episode_at(sinus_s, "pause"):
                sinus_s, may_be_ectopic = pause.end_s, False
                continue
            interval_s = 60 / self._rate_bpm_at(sinus_s)
            chance = 1.0 if self._episode_at(sinus_s, "bigeminy") else ectopic_chance
            if rng.random() < chance and may_be_ectopic:
                last = heartbeats[-1]
                coupling_s = max(_ECTOPIC_COUPLING * last.interval_s, _REFRACTORY_S)
                time_s = last.time_s + min(coupling_s, 0.85 * (sinus_s - last.time_s))
                if not self._episode_at(time_s, "pause"):
                    heartbeats.append(Heartbeat(time_s, interval_s, is_normal=False))
                may_be_ectopic = False
            else:
                heartbeats.append(Heartbeat(sinus_s, interval_s, is_normal=True))
                may_be_ectopic = True
            sinus_s += self._varied(interval_s, sinus_s, rng)
        return heartbeats

    def _varied(self, interval_s: float, time_s: float, rng: np.random.Generator) -> float:
        """Return the interval with respiratory sinus arrhythmia and Gaussian jitter added."""
        # Breathing and chance each give half of the variance.
        swing = math.sin(2 * math.pi * _BREATH_HZ * time_s) + rng.normal(0, math.sqrt(0.5))
        fade = min(1.0, interval_s / _FULL_VARIABILITY_INTERVAL_S) ** 2
        return max(interval_s / 2, interval_s + swing * fade * self.variability_ms / 1000)

    def _rate_bpm_at(self, time_s: float) -> float:
        for episode in self.episodes:
            rate_bpm = episode.rate_bpm or _EPISODE_RATES_BPM.get(episode.kind)
            if rate_bpm and episode.start_s <= time_s < episode.end_s:
                return rate_bpm
        return self.rate_bpm

    def _episode_at(self, time_s: float, kind: str) -> Episode | None:
        for episode in self.episodes:
            if episode.kind == kind and episode.start_s <= time_s < episode.end_s:
                return episode
        return None

    def _leads_off(self, times_s: NDArray[np.float64]) -> NDArray[np.bool_]:
        is_off = np.zeros(len(times_s), dtype=np.bool_)
        for episode in self.episodes:
            if episode.kind == "leads_off":
                is_off |= episode.covers(times_s)
        return is_off


def _check_range(name: str, value: float, lowest: float, highest: float) -> None:
    if not lowest <= value <= highest:
        raise InputError(f"{name} cannot be {value}; choose a value from {lowest} to {highest}")
