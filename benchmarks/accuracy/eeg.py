"""Measures the EEG band powers and the classification."""

import argparse
import csv
from pathlib import Path
from typing import NamedTuple

import edfio
import numpy as np
from scipy import signal

from pulsegate.design.eeg.bands import BANDS, WINDOW_S, BandLevel, level_db
from pulsegate.design.eeg.neighbours import Metric, Model
from pulsegate.design.streams.records import rows_of, to_records
from pulsegate.design.streams.sensors import SensorSample
from pulsegate.host.eeg.scaling import fit_constants
from pulsegate.model.eeg.band_power import BandPower
from pulsegate.model.eeg.classifier import Classifier
from pulsegate.model.eeg.scaler import scale

RATES_HZ = (128, 160, 199.7, 250, 256, 500, 512, 1000)
SAM40_HZ = 128
TWO_TASKS = ("arithmetic", "relax")
FOUR_TASKS = ("arithmetic", "mirror", "relax", "stroop")


class Trial(NamedTuple):
    subject: str
    task: str
    trial: str
    counts: np.ndarray
    levels: np.ndarray


def band_rows(counts: np.ndarray, rate_hz: float) -> np.ndarray:
    values = np.rint(counts).astype(np.int32).reshape(len(counts), -1)
    return BandPower(rate_hz=rate_hz).process(values, np.zeros(values.shape, np.uint8))


def band_levels(counts: np.ndarray, rate_hz: float) -> np.ndarray:
    """Windows × channels × bands."""
    return to_records(band_rows(counts, rate_hz), BandLevel)["level"].reshape(
        -1, counts[0].size, len(BANDS)
    )


def as_words(counts: np.ndarray, statuses: np.ndarray | int = 0) -> np.ndarray:
    """Periods × channels as rows of ``SensorSample`` fields, even more than a core takes."""
    is_last = np.arange(counts.shape[1]) == counts.shape[1] - 1
    status, last = (np.broadcast_to(each, counts.shape).ravel() for each in (statuses, is_last))
    return rows_of(SensorSample, value=counts.ravel(), status=status, last=last)


def welch_db(counts: np.ndarray, rate_hz: float, segment_s: float = 1) -> np.ndarray:
    """SciPy's answer, with its own defaults and all of each band: windows × channels × bands."""
    length = round(WINDOW_S * rate_hz)
    windows = counts[: len(counts) // length * length].reshape(-1, length, counts[0].size)
    hz, density = signal.welch(
        windows.astype(float), round(rate_hz), nperseg=round(segment_s * rate_hz), axis=1
    )
    inside = [(hz > band.low_hz - 1e-6) & (hz < band.high_hz + 1e-6) for band in BANDS]
    return 10 * np.log10(np.stack([density[:, bins].sum(1) * hz[1] for bins in inside], -1))


def sine(hz: np.ndarray | float, rate_hz: float, amplitude: float, phase: float = 1) -> np.ndarray:
    """Two windows of periods × tones."""
    times = np.arange(int(2 * WINDOW_S * rate_hz) + 1) / rate_hz
    return amplitude * np.sin(2 * np.pi * np.outer(times, hz) + phase)


def tone_error_db(rate_hz: float, amplitude: float, lowest_hz: float = 2) -> float:
    """The worst error in the strongest band, for tones a quarter of a hertz apart up to 45 Hz."""
    worst = 0.0
    for hz in np.array_split(np.arange(lowest_hz, 45.1, 0.25), 6):
        counts = np.rint(sine(hz, rate_hz, amplitude))
        ours, theirs = level_db(band_levels(counts, rate_hz)), welch_db(counts, rate_hz)
        errors = np.take_along_axis(ours - theirs, theirs.argmax(-1, keepdims=True), -1)
        worst = max(worst, np.abs(errors).max())
    return worst


def leak_db(hz: float, rate_hz: float = 250) -> np.ndarray:
    """The most that each band shows of a large sine, against the sine's own power."""
    amplitude = 1e6
    counts = np.hstack([sine(hz, rate_hz, amplitude, phase) for phase in np.arange(0, 3, 0.25)])
    return level_db(band_levels(counts, rate_hz)).max((0, 1)) - 10 * np.log10(amplitude**2 / 2)


def sam40(data: Path) -> list[Trial]:
    """Each file's own 16-bit counts, and their levels."""
    trials = []
    for row in csv.DictReader((data / "sam40/labels.csv").read_text("utf-8").splitlines()):
        channels = edfio.read_edf(data / "sam40" / row["file"]).signals
        counts = np.column_stack([channel.digital for channel in channels])
        levels = band_levels(counts, SAM40_HZ)
        trials.append(Trial(row["subject"], row["task"], row["trial"], counts, levels))
    return trials


def welch_errors_db(trials: list[Trial], segment_s: float) -> np.ndarray:
    """The median size of the difference in each band, and then in all."""
    errors = np.abs([level_db(t.levels) - welch_db(t.counts, SAM40_HZ, segment_s) for t in trials])
    return np.r_[np.median(errors, (0, 1, 2)), np.median(errors)]


def accuracy_percent(
    trials: list[Trial], tasks: tuple[str, ...], metric: Metric = Metric.CANBERRA
) -> dict[str, float]:
    """For each person, of the windows of each trial with a model of the other trials."""

    def examples(chosen: list[Trial]) -> tuple[np.ndarray, np.ndarray]:
        levels = np.concatenate([t.levels.reshape(len(t.levels), -1) for t in chosen])
        return levels, np.concatenate([[tasks.index(t.task)] * len(t.levels) for t in chosen])

    scores = {}
    for subject in sorted({t.subject for t in trials}):
        own, hits = [t for t in trials if t.subject == subject and t.task in tasks], []
        for left_out in sorted({t.trial for t in own}):
            levels, labels = examples([t for t in own if t.trial != left_out])
            queries, truth = examples([t for t in own if t.trial == left_out])
            constants = fit_constants(levels, labels)
            model = Model(scale(levels, constants), labels.astype(np.uint8), metric=metric)
            verdicts = Classifier(model).process(scale(queries, constants))
            hits.extend((verdicts["valid"] == 1) & (verdicts["label"] == truth))
        scores[subject] = 100 * float(np.mean(hits))
    return scores


def main(parser: argparse.ArgumentParser, arguments: list[str]) -> None:
    parser.add_argument("data", type=Path, help="holds sam40")
    data = parser.parse_args(arguments).data
    np.set_printoptions(precision=2, suppress=True)
    for amplitude in (20, 8e6):
        errors = np.array([tone_error_db(rate_hz, amplitude) for rate_hz in RATES_HZ])
        print(f"tones of {amplitude:g} counts at {RATES_HZ} Hz, worst dB:", errors)
    print(f"tones from 1 Hz, worst dB: {tone_error_db(250, 1e4, lowest_hz=1):.2f}")
    for hz in (0.05, 0.1, 0.3, 49.8, 49.95, 50, 59.9, 60):
        print(f"leak of {hz} Hz, dB:", leak_db(hz))
    trials = sam40(data)
    for segment_s in (1, 2):
        print(f"sam40, Welch of {segment_s} s, median dB:", welch_errors_db(trials, segment_s))
    for tasks in (TWO_TASKS, FOUR_TASKS):
        for metric in Metric:
            scores = np.array(list(accuracy_percent(trials, tasks, metric).values()))
            print(f"{len(tasks)} tasks, {metric.name}: {scores.mean():.1f} %; by person", scores)
