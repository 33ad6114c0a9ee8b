"""Altered copies of labelled records, which show the network more than its patients do."""

import zlib
from collections.abc import Iterator
from functools import cache
from itertools import cycle
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from benchmarks.fit.classes.records import Labelled, open_lead, open_record, with_samples
from pulsegate.recordings.contents import whole
from pulsegate.recordings.references import Reference

_Floats = NDArray[np.float64]
_Labels = tuple[_Floats, NDArray[np.str_]]

_EXCERPT_S = 150
_NOISES = ("em", "em", "ma", "bw")
_MAX_STRETCH = 1.2
_BURST_S = 8
# By the label of a run, those of the beats that it may repeat.
_MODELS = {"V": ["V"], "S": ["N", "L", "R"]}
_BEFORE_QRS_S = 0.13
_SALVO_SHARE = 0.06
# A beat from its P wave to its T wave, and where the P wave has ended.
_BEAT_S, _P_END_S = (-0.26, 0.44), -0.06


def altered_excerpts(data: Path, name: str) -> Iterator[Labelled]:
    """A record in pieces, each from a cold start, faster or slower, with runs and noise.

    Where there are two leads, each piece is a mixture of them, as from other electrodes.
    """
    random = np.random.default_rng(zlib.crc32(name.encode()))
    source, reference = open_record(data, name)
    assert source.rate_hz is not None
    assert reference.symbols is not None
    first = whole(source.chunks)
    second = whole(open_lead(data, name, 1).chunks) if name.startswith("mitdb") else first * 0
    length = round(_EXCERPT_S * source.rate_hz)
    for start in range(0, len(first) - length + 1, length):
        angle = random.uniform(-1.2, 1.2)
        samples = (np.cos(angle) * first + np.sin(angle) * second)[start : start + length]
        beats_s = reference.beats_s - start / source.rate_hz
        inside = (beats_s >= 0) & (beats_s < _EXCERPT_S)
        beats_s, symbols = beats_s[inside], reference.symbols[inside]
        if random.random() < _SALVO_SHARE:
            beats_s, symbols = _write_salvos(samples, source.rate_hz, (beats_s, symbols), random)
        for kind in _MODELS:
            beats_s, symbols = _write_run(samples, source.rate_hz, (beats_s, symbols), kind, random)
        samples += _noise_for(samples, source.rate_hz, data, random)
        stretch = _MAX_STRETCH ** random.uniform(-1, 1)
        excluded_s = reference.excluded_s - start / source.rate_hz
        yield Labelled(
            with_samples(source, samples, source.rate_hz / stretch),
            Reference(stretch * beats_s, symbols, stretch * excluded_s),
        )


def _write_run(
    samples: _Floats, rate_hz: float, labels: _Labels, symbol: str, random: np.random.Generator
) -> _Labels:
    """Overwrite a few seconds with copies of one beat, at 110 to 200 bpm. Return the new labels."""
    beats_s, symbols = labels
    is_inner = (beats_s > 10) & (beats_s < _EXCERPT_S - 15)
    models_s = beats_s[is_inner & np.isin(symbols, _MODELS[symbol])]
    if len(models_s) == 0:
        return beats_s, symbols
    period_s = random.uniform(0.3, 0.55)
    if symbol == "S":
        period_s = min(period_s, 0.7 * np.median(np.diff(beats_s)))
    first = round((random.choice(models_s) - _BEFORE_QRS_S) * rate_hz)
    lengths = np.rint(period_s * rate_hz * random.normal(1, 0.03, random.integers(4, 16)))
    cycles = [samples[first : first + int(length)] for length in lengths]
    run = np.concatenate([each - np.linspace(each[0], each[-1], len(each)) for each in cycles])
    start = round((random.choice(beats_s[is_inner]) + period_s - _BEFORE_QRS_S) * rate_hz)
    run_s = (start + np.cumsum(lengths) - lengths) / rate_hz + _BEFORE_QRS_S
    is_later = beats_s > run_s[-1] + 0.6
    if not is_later.any():
        return beats_s, symbols
    stop = round((beats_s[is_later][0] - 0.25) * rate_hz)
    run = np.concatenate([run, np.zeros(stop - start)])[: stop - start]
    samples[start:stop] = run + np.linspace(samples[start], samples[stop], stop - start)
    is_earlier = beats_s < start / rate_hz
    return (
        np.concatenate([beats_s[is_earlier], run_s, beats_s[is_later]]),
        np.concatenate([symbols[is_earlier], [symbol] * len(run_s), symbols[is_later]]),
    )


def _write_salvos(
    samples: _Floats, rate_hz: float, labels: _Labels, random: np.random.Generator
) -> _Labels:
    """Rebuild all of it as a sick sinus: a pause, a sinus beat, and a few atrial beats, in turn.

    The beats are the record's normal ones. The atrial ones get a smaller or inverted P wave.
    """
    beats_s, symbols = labels
    is_clear = np.minimum(np.diff(beats_s, prepend=0), np.diff(beats_s, append=_EXCERPT_S)) > 0.6
    models_s = beats_s[is_clear & np.isin(symbols, _MODELS["S"])]
    if len(models_s) == 0:
        return labels
    period_s, pause, p_gain = random.uniform((0.5, 1.8, -1), (0.9, 3.2, 0.8))
    is_sinus = random.random(4 * _EXCERPT_S) < random.uniform(0.15, 0.4)
    intervals = random.normal(1, np.where(is_sinus, 0.15, 0.04)) * np.where(is_sinus, pause, 1)
    times_s = 1 + np.cumsum(period_s * intervals)
    times_s = times_s[times_s < _EXCERPT_S - 1]
    offsets = np.arange(*np.rint(np.multiply(_BEAT_S, rate_hz)).astype(int))
    atrial = np.where(offsets < _P_END_S * rate_hz, p_gain, 1)
    original = samples.copy()
    samples[:] = 0
    for time_s, model_s, sinus in zip(times_s, cycle(models_s), is_sinus, strict=False):
        beat = original[round(model_s * rate_hz) + offsets]
        beat -= np.linspace(beat[0], beat[-1], len(beat))
        samples[round(time_s * rate_hz) + offsets] += beat if sinus else beat * atrial
    return times_s, np.where(is_sinus[: len(times_s)], "N", "S")


def _noise_for(
    samples: NDArray[np.float64], rate_hz: float, data: Path, random: np.random.Generator
) -> NDArray[np.float64]:
    """On for about a third of the time, at an rms of 5 to 40 % of the beats' size."""
    noise, noise_hz = _noise(data, _NOISES[random.integers(len(_NOISES))])
    times_s = np.arange(len(samples)) / rate_hz
    start = random.uniform(0, len(noise) - times_s[-1] * noise_hz)
    piece = np.interp(start + times_s * noise_hz, np.arange(len(noise)), noise)
    knots = np.arange(0, times_s[-1] + _BURST_S, _BURST_S)
    envelope = np.interp(times_s, knots, random.random(len(knots)) < 0.3)
    seconds = np.array_split(samples, _EXCERPT_S // 2)
    size = np.median([np.ptp(each) for each in seconds])
    level = size * 0.05 * 8 ** random.random() / piece.std()
    return np.asarray(level * envelope * (piece - piece.mean()))


@cache
def _noise(data: Path, kind: str) -> tuple[NDArray[np.float64], float]:
    """The second channel, which is not the one that nstdb adds to its records' first lead."""
    source = open_lead(data, f"nstdb/{kind}", 1)
    assert source.rate_hz is not None
    return whole(source.chunks), source.rate_hz
