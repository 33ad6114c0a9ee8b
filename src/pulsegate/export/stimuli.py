"""Made-up words for the testbenches, the same on every run."""

import numpy as np

from pulsegate.design.signals import SignalKind
from pulsegate.design.streams.payloads import Status
from pulsegate.export.core import Rows
from pulsegate.model.dsp.samples import Samples
from pulsegate.recordings.synthetic import Patient

_COUNTS_PER_MV = 1000


def as_samples(rows: Rows) -> Samples:
    """Return the samples in ``rows``, whose first two columns are the value and the status."""
    return Samples(rows[:, 0].astype(np.int32), rows[:, 1].astype(np.uint8))


def as_rows(*columns: np.typing.ArrayLike) -> Rows:
    """Stack ``columns`` into rows. A scalar is repeated down its column."""
    return np.column_stack(np.broadcast_arrays(*columns)).astype(np.int64)


def noise(bits: int, shape: int | tuple[int, int]) -> Rows:
    """Return uniform random integers over the signed range of ``bits``, from a fixed seed."""
    return np.random.default_rng(0).integers(-(1 << (bits - 1)), 1 << (bits - 1), shape)


def noisy_samples(bits: int, count: int) -> Rows:
    """Return ``count`` rows of full-range noise, with three missing samples in the middle."""
    rows = as_rows(noise(bits, count), Status.PRESENT)
    rows[count // 2 : count // 2 + 3, 1] = Status.MISSING
    return rows


def patient_words(signal: SignalKind, rate_hz: float, duration_s: float) -> Rows:
    """Rows of :class:`SensorSample` fields."""
    record = Patient(rate_bpm=90).record(duration_s, rate_hz)
    if signal == SignalKind.ECG:
        return as_rows(np.rint(record.ecg_mv * _COUNTS_PER_MV), Status.PRESENT, 1, 0)
    return as_rows(record.infrared_counts, Status.PRESENT, 1, record.red_counts)
