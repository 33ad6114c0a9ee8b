"""Runs a recording, or rows of levels, through the twin or the gateware."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pulsegate.design.eeg.bands import BANDS, NO_LEVEL, eeg_step
from pulsegate.design.eeg.neighbours import CLASSES, Model, WindowVerdict
from pulsegate.design.signals import Engine
from pulsegate.design.streams.records import Records, no_records
from pulsegate.errors import InputError
from pulsegate.host.analysis import engines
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


def play(source: EegSource, model: Model | None = None, *, engine: Engine = Engine.MODEL) -> Played:
    """Feed a recording's samples to a monitor that holds ``model``."""
    try:
        eeg_step(source.rate_hz)
    except InputError as error:
        raise InputError(f"{source.file}: {error}") from None
    monitor = engines.eeg_monitor(engine, rate_hz=source.rate_hz, model=model)
    levels, qualities = [np.zeros(0, np.int64)], [np.zeros(0, np.int64)]
    verdicts = [no_records(WindowVerdict)]
    sample_count = 0
    for counts, statuses in converted(source.chunks()):
        readings = monitor.process(counts, statuses)
        levels.append(readings.bands["level"].copy())
        qualities.append(readings.bands["quality"].copy())
        verdicts.append(readings.verdicts)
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


def classify_levels(levels: Rows, model: Model, *, engine: Engine = Engine.MODEL) -> Verdicts:
    """Scale rows of levels that come from no recording, and feed them to a classifier."""
    classifier = engines.classifier(engine, model)
    return _verdicts(classifier.process(scale(levels, model.scaling), levels != NO_LEVEL))


def _verdicts(records: Records) -> Verdicts:
    votes = np.column_stack([records[f"votes_{number}"] for number in range(CLASSES)])
    return Verdicts(np.where(records["valid"], records["label"], NO_CLASS), votes)
