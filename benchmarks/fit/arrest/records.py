"""The recordings that the fit may see. All others are held out."""

import csv
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

from benchmarks.rhythms.arrest_cases import RATE_HZ, noise_record
from benchmarks.rhythms.arrest_run import Wave, read_lead
from pulsegate.errors import InputError
from pulsegate.recordings.references import Reference, find_records, load_reference
from pulsegate.recordings.synthetic import Patient

# De Chazal's DS1 and two paced records, without those that a target names: 207, 118 and 119.
SEEN_MITDB = (
    *("101", "102", "104", "106", "108", "109", "112", "114", "115", "116", "122"),
    *("124", "201", "203", "205", "208", "209", "215", "220", "223", "230"),
)
SEEN_NOISE_LEAD, HELD_OUT_NOISE_LEAD = 1, 0
_MIXED_SAMPLES = 300 * RATE_HZ
# Each kind of noise, and its rms against the swing of the QRS.
_MIXTURES = (("em", 0.25), ("em", 0.45), ("ma", 0.25))


class Recording(NamedTuple):
    """One with no ``reference`` has no fibrillation."""

    group: str
    name: str
    patient: str
    samples: Wave
    rate_hz: float
    reference: Reference | None = None


def records_in(folder: Path) -> list[Path]:
    if not folder.is_dir():
        raise InputError(f"{folder} is missing: docs/rhythms/arrest.md says where to get it")
    return find_records(folder)


def labels_in(folder: Path) -> list[dict[str, str]]:
    records_in(folder)
    return list(csv.DictReader((folder / "labels.csv").read_text("utf-8").splitlines()))


def noisy_strips(data: Path) -> list[Path]:
    folder = data / "cinc2017"
    return [folder / f"{row['record']}.hea" for row in labels_in(folder) if row["label"] == "~"]


def seen_recordings(data: Path) -> Iterator[Recording]:
    """Of ``svdb`` and the two challenges, every other record is seen, starting with the first."""
    for path in records_in(data / "vfdb"):
        for lead in (0, 1):
            name = f"vfdb/{path.stem}"
            reference = load_reference(path)
            yield Recording("vfdb", f"{name}/{lead}", name, *read_lead(path, lead), reference)
    for number, record in enumerate(SEEN_MITDB):
        name = f"mitdb/{record}"
        leads = [read_lead(data / f"{name}.hea", lead)[0] for lead in (0, 1)]
        for lead, samples in enumerate(leads):
            yield Recording("mitdb", f"{name}/{lead}", name, samples, RATE_HZ)
        for place, (kind, share) in enumerate(_MIXTURES):
            noise = noise_record(data, kind, SEEN_NOISE_LEAD)
            noisy = _mixed(leads[0], noise[(number + 2 * place) % 6 * _MIXED_SAMPLES :], share)
            yield Recording("mitdb in noise", f"{name}/{kind} {share}", name, noisy, RATE_HZ)
    for kind in ("bw", "em", "ma"):
        noise = noise_record(data, kind, SEEN_NOISE_LEAD)
        yield Recording("noise", f"nstdb/{kind}", f"nstdb/{kind}", noise, RATE_HZ)
    alarms = [
        data / "cinc2015" / f"{row['record']}.hea"
        for row in labels_in(data / "cinc2015")[::2]
        if not (row["alarm"].startswith("Ventricular") and row["true"] == "1")
    ]
    for path in (*records_in(data / "svdb")[::2], *alarms, *noisy_strips(data)[::2]):
        name = f"{path.parent.name}/{path.stem}"
        yield Recording(path.parent.name, name, name, *read_lead(path))
    for bpm in range(150, 300, 20):
        for t_wave in (0.3, 0.8):
            ecg_mv = Patient(rate_bpm=bpm, variability_ms=5, t_wave=t_wave).record(60, 250).ecg_mv
            yield Recording("fast", f"{bpm} bpm/{t_wave}", f"{bpm} bpm", ecg_mv, 250)


def _mixed(ecg: Wave, noise: Wave, share: float) -> Wave:
    ecg, noise = ecg[:_MIXED_SAMPLES], noise[:_MIXED_SAMPLES]
    swing = np.median(np.ptp(ecg.reshape(-1, 2 * RATE_HZ), axis=1))
    return ecg + (noise - noise.mean()) / noise.std() * swing * share
