"""SpO2 against floating point, and how often it gives a number with no pulse."""

import argparse
from collections.abc import Iterable, Iterator
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from scipy import signal

import pulsegate
from pulsegate.design.dsp.oximetry import WINDOW_MS
from pulsegate.design.streams.records import Records
from pulsegate.model.oximetry.spo2 import Spo2
from pulsegate.recordings.synthetic import Patient

Wave = NDArray[np.float64]
# Infrared and red counts, their rate, and the SpO2 that they were made for.
Case = tuple[Wave, Wave, float, float]

PERCENTS = (70, 75, 80, 85, 90, 95, 100)
_SETTLED_MS = 5000


def readings(infrared: Wave, red: Wave, rate_hz: float) -> Records:
    counts = np.rint([infrared, red]).astype(np.int32)
    twin = Spo2(rate_hz=rate_hz, settings=pulsegate.Settings())
    records = twin.process(counts[0], np.zeros(len(red), np.uint8), counts[1])
    return records[records["time_ms"] > _SETTLED_MS]


def floating_point(infrared: Wave, red: Wave, rate_hz: float, ends_s: Wave) -> Wave:
    """The textbook ratio of ratios: each light's rms from 0.7 to 5 Hz over its mean."""
    lights = np.array([infrared, red])
    band = signal.butter(3, (0.7, 5), "bandpass", fs=rate_hz, output="sos")
    pulses = signal.sosfiltfilt(band, lights)
    percents = []
    for end in np.rint(ends_s * rate_hz).astype(int):
        window = slice(end - round(WINDOW_MS / 1000 * rate_hz), end)
        shares = pulses[:, window].std(axis=1) / lights[:, window].mean(axis=1)
        percents.append(min(100, 110 - 25 * shares[1] / shares[0]))
    return np.array(percents)


def synthetic_cases() -> Iterator[Case]:
    for percent in PERCENTS:
        for rate_hz, bpm in ((25, 60), (100, 40), (100, 72), (100, 180), (400, 110), (1000, 90)):
            record = Patient(rate_bpm=bpm, spo2_percent=percent, seed=bpm).record(60, rate_hz)
            yield record.infrared_counts, record.red_counts, rate_hz, percent


def bidmc_cases(folder: Path, percents: Iterable[int]) -> Iterator[Case]:
    """Pulses of 1 % under a common breath of 0.3 %, while each light drifts by 3 % on its own."""
    for number, path in enumerate(sorted(folder.glob("*.hea"))):
        recording = pulsegate.read(path)
        pleth = recording.samples[:, recording.channels.index("PLETH")]
        low, middle, high = np.percentile(pleth, [2, 50, 98])
        dip = 0.01 * (pleth - middle) / (high - low)
        turns = 2 * np.pi * np.arange(len(dip)) / recording.rate_hz
        breath = 1 + 0.003 * np.sin(0.25 * turns)
        noise = np.random.default_rng(number).normal(0, 5, (2, len(dip)))
        for percent in percents:
            infrared = 130_000 * (1 + 0.03 * np.sin(0.011 * turns)) * (1 - dip)
            red = 110_000 * (1 + 0.03 * np.cos(0.017 * turns)) * (1 - (110 - percent) / 25 * dip)
            yield infrared * breath + noise[0], red * breath + noise[1], recording.rate_hz, percent


def pulseless_cases(low_hz: float, high_hz: float) -> Iterator[Case]:
    """Noise of one band that moves both lights by 1 % rms."""
    rng = np.random.default_rng(0)
    band = signal.butter(2, (low_hz, high_hz), "bandpass", fs=100, output="sos")
    motion = signal.sosfilt(band, rng.normal(size=360_000))
    gain, noise = 1 + 0.01 * motion / motion.std(), rng.normal(0, 5, (2, len(motion)))
    yield 130_000 * gain + noise[0], 110_000 * gain + noise[1], 100, np.nan


def measure(cases: Iterable[Case]) -> tuple[float, Wave, Wave]:
    """The share of valid readings, and their errors against floating point and the truth."""
    valid, from_float, from_truth = [], [], []
    for infrared, red, rate_hz, truth in cases:
        found = readings(infrared, red, rate_hz)
        is_valid = found["valid"] == 1
        ends_s, percent = found["time_ms"][is_valid] / 1000, found["percent"][is_valid]
        valid.append(is_valid)
        from_float.append(percent - floating_point(infrared, red, rate_hz, ends_s))
        from_truth.append(percent - truth)
    errors = np.abs([np.concatenate(from_float), np.concatenate(from_truth)])
    return float(np.concatenate(valid).mean()), errors[0], errors[1]


def main(parser: argparse.ArgumentParser, arguments: list[str]) -> None:
    parser.add_argument("data", type=Path, help="holds bidmc")
    data = parser.parse_args(arguments).data
    for name, cases in (
        ("synthetic", synthetic_cases()),
        ("bidmc, 70 to 90 %", bidmc_cases(data / "bidmc", PERCENTS[:-2])),
        ("bidmc, 95 and 100 %", bidmc_cases(data / "bidmc", PERCENTS[-2:])),
    ):
        valid, *errors = measure(cases)
        print(f"{name}: {valid:.1%} valid")
        for reference, error in zip(("floating point", "the truth"), errors, strict=True):
            print(
                f"  against {reference}: {np.mean(error <= 1):.2%} within 1 point, "
                f"mean {error.mean():.2f}, worst {error.max():.1f}"
            )
    for band in ((0.05, 0.3), (0.3, 1), (0.5, 3), (1, 8)):
        print(
            f"no pulse, {band[0]} to {band[1]} Hz: {measure(pulseless_cases(*band))[0]:.1%} valid"
        )
