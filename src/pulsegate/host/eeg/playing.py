"""Runs a recording, or rows of levels, through the twin or the gateware."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from pulsegate.design.eeg.bands import BANDS, NO_LEVEL, BandLevel, eeg_step
from pulsegate.design.eeg.neighbours import CLASSES, Model, Verdict
from pulsegate.design.streams.payloads import Payload
from pulsegate.errors import InputError
from pulsegate.host.eeg.adc import converted
from pulsegate.host.eeg.powers import BandPowers
from pulsegate.model.eeg.scaler import scale
from pulsegate.recordings.eeg import EegSource

Rows = NDArray[np.int64]
NO_CLASS = -1


class Verdicts(NamedTuple):
    """For each window, the number of its class or ``NO_CLASS``, and the votes for each class."""

    winners: Rows
    votes: Rows


class Played(NamedTuple):
    """What a monitor gave for a whole recording."""

    powers: BandPowers
    verdicts: Verdicts


class _Cores(NamedTuple):
    monitor: Callable[..., Any]
    classifier: Callable[..., Any]


def play(source: EegSource, model: Model | None = None, *, engine: str = "model") -> Played:
    """Feed a recording's samples to a monitor that holds ``model``."""
    try:
        eeg_step(source.rate_hz)
    except InputError as error:
        raise InputError(f"{source.file}: {error}") from None
    monitor = _cores(engine).monitor(rate_hz=source.rate_hz, model=model)
    levels, qualities = [np.zeros(0, np.int64)], [np.zeros(0, np.int64)]
    verdicts = [np.zeros((0, len(Verdict.layout())), np.int64)]
    sample_count = 0
    for counts, statuses in converted(source.chunks()):
        readings = monitor.process(counts, statuses)
        levels.append(readings.bands[:, _column(BandLevel, "level")].copy())
        qualities.append(readings.bands[:, _column(BandLevel, "quality")].copy())
        verdicts.append(readings.verdicts[:, : len(Verdict.layout())])
        sample_count += len(counts)
    shape = (-1, len(source.channels), len(BANDS))
    powers = BandPowers(
        source.file,
        source.channels,
        source.rate_hz,
        sample_count / source.rate_hz,
        np.concatenate(levels).reshape(shape),
        np.concatenate(qualities).reshape(shape)[:, :, 0],
    )
    return Played(powers, _verdicts(np.concatenate(verdicts)))


def classify_levels(levels: Rows, model: Model, *, engine: str = "model") -> Verdicts:
    """Scale rows of levels that come from no recording, and feed them to a classifier."""
    classifier = _cores(engine).classifier(model)
    return _verdicts(classifier.process(scale(levels, model.scaling), levels != NO_LEVEL))


def _verdicts(rows: Rows) -> Verdicts:
    is_valid = rows[:, _column(Verdict, "valid")] == 1
    first_votes = _column(Verdict, "votes_0")
    winners = np.where(is_valid, rows[:, _column(Verdict, "label")], NO_CLASS)
    return Verdicts(winners, rows[:, first_votes : first_votes + CLASSES])


def _column(payload: type[Payload], name: str) -> int:
    return [field.name for field in payload.layout()].index(name)


def _cores(engine: str) -> _Cores:
    """Imports only the engine that is asked for, as each is slow to load."""
    if engine == "model":
        from pulsegate.model.eeg.classifier import Classifier
        from pulsegate.model.eeg.monitor import EegMonitor

        return _Cores(EegMonitor, Classifier)
    if engine == "rtl":
        from pulsegate.sim import eeg_engine

        return _Cores(eeg_engine.EegMonitor, eeg_engine.Classifier)
    raise InputError(f"engine must be 'model' or 'rtl', not {engine!r}")
