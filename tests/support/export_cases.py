"""A real recording for every exported core."""

import edfio
import numpy as np
import wfdb

from pulsegate.design.eeg.bands import BANDS, SCALING
from pulsegate.design.streams.payloads import Status
from pulsegate.export.catalogue import CORES
from pulsegate.export.stimuli import as_rows
from pulsegate.model.eeg.scaler import scale
from pulsegate.sim.sensors.max3010x import raw_counts

ECG_HZ, PPG_HZ, EEG_HZ = 360, 25, 128
SLOWEST_CLOCK_HZ = 460_800


def twin(name, rows, **changes):
    return CORES[name].twin(CORES[name].values(changes), rows)


def ecg(data, seconds):
    record = wfdb.rdrecord(data / "mitdb" / "100", sampto=round(seconds * ECG_HZ), physical=False)
    return as_rows(record.d_signal[:, 0] - 1024, Status.PRESENT)


def gapped_ecg(data):
    rows = ecg(data, 400 / ECG_HZ)
    rows[100:105, 1] = Status.MISSING
    return rows


def ecg_blocks(data):
    """Of 64 words, and short ones."""
    parts = 64 * gapped_ecg(data)[:, 0].reshape(2, 200)
    return as_rows(*parts, np.isin(np.arange(200), [63, 99, 163, 199]))


def ecg_floats(data):
    return as_rows(ecg(data, 0.3)[:, 0].astype(np.float32).view(np.uint32))


def resampled_ecg(data, seconds):
    return twin("resampler", ecg(data, seconds), rate_hz=ECG_HZ)["o"]


def oximeter_channels(data, seconds):
    """The record has one wave, of which both counts are made."""
    record = wfdb.rdrecord(data / "bidmc" / "bidmc01", sampto=round(seconds * 125), channels=[0])
    return raw_counts(record.p_signal[:, 0])


def ppg(data, seconds):
    infrared, red = oximeter_channels(data, seconds)[:: 125 // PPG_HZ].T
    return as_rows(infrared, Status.PRESENT, 1, red)


def eeg(data, channels, windows=1):
    signals = edfio.read_edf(data / "sam40" / "s01_relax_1.edf").signals[:channels]
    values = np.rint([16 * each.data[: windows * 2 * EEG_HZ + 2] for each in signals]).T.ravel()
    return as_rows(values, Status.PRESENT, np.arange(1, len(values) + 1) % channels == 0, 0)


def eeg_features(data):
    """A query of two channels' band powers for each window."""
    bands = twin("band-power", eeg(data, 2, windows=12), rate_hz=EEG_HZ)["o"]
    levels = bands[:, 2].reshape(-1, 2 * len(BANDS))
    scaling = np.array([(centre, 64, 128) for centre in levels.mean(axis=0).astype(int)], SCALING)
    return as_rows(scale(levels, scaling.tobytes()).ravel(), 1, bands[:, -1])


SMALL_MODEL = {"examples": 16, "lanes": 4, "most_neighbours": 5}
# For each core with a twin: its parameters, and its input. Both are small where Icarus is slow.
CASES = {
    "monitor": ({"rate_hz": ECG_HZ}, lambda data: ecg(data, 4.5)),
    "detector": ({}, lambda data: resampled_ecg(data, 3.5)),
    "rhythm": ({}, lambda data: twin("detector", resampled_ecg(data, 8))["o"]),
    "spectral-rate": ({"rate_hz": PPG_HZ}, lambda data: ppg(data, 11.2)),
    "autocorrelation": ({"rate_hz": PPG_HZ, "has_red": True}, lambda data: ppg(data, 11.2)),
    "spo2": ({"rate_hz": PPG_HZ}, lambda data: ppg(data, 5.2)),
    "eeg-monitor": ({"rate_hz": EEG_HZ, "channels": 1, **SMALL_MODEL}, lambda data: eeg(data, 1)),
    "classifier": ({"features": 10, **SMALL_MODEL}, eeg_features),
    "band-power": ({"rate_hz": EEG_HZ, "channels": 2}, lambda data: eeg(data, 2)),
    "neighbours": ({"features": 12, "metric": "manhattan", **SMALL_MODEL}, eeg_features),
    "resampler": ({"rate_hz": ECG_HZ}, gapped_ecg),
    "baseline": ({}, gapped_ecg),
    "mains": ({"rate_hz": ECG_HZ}, gapped_ecg),
    "low-pass": ({"packet_length": 20}, gapped_ecg),
    "moving-average": ({"bits": 11}, gapped_ecg),
    "detrend": ({}, gapped_ecg),
    "fft-band-pass": ({"low_hz": 4}, gapped_ecg),
    "float-biquads": ({}, ecg_floats),
    "fft": ({"points": 64}, ecg_blocks),
}
