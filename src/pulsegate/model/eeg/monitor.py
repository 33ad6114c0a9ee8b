"""Twin of the whole EEG monitor."""

import numpy as np
from numpy.typing import NDArray

from pulsegate.design.eeg.bands import BANDS, BandLevel, BandQuality
from pulsegate.design.eeg.neighbours import (
    WINDOW_BITS,
    EegReadings,
    Model,
    WindowVerdict,
    require_scaling,
)
from pulsegate.design.streams.records import to_records, to_rows
from pulsegate.model.eeg.band_power import BandPower
from pulsegate.model.eeg.classifier import Classifier
from pulsegate.model.eeg.scaler import scale


class EegMonitor:
    """Band powers every 2 s, scaled to features and classified by their nearest neighbours.

    With no ``model``, or one for another number of channels, the verdicts are not valid.
    """

    def __init__(self, *, rate_hz: float, model: Model | None = None) -> None:
        require_scaling(model)
        self._model = model
        self._band_power = BandPower(rate_hz=rate_hz)
        self._classifier = Classifier(model)
        self._windows = 0

    def process(self, values: NDArray[np.int32], statuses: NDArray[np.uint8]) -> EegReadings:
        """Both arrays are periods × channels."""
        bands = to_records(self._band_power.process(values, statuses), BandLevel)
        count = values.shape[1] * len(BANDS)
        levels = bands["level"].reshape(-1, count)
        usable = bands["quality"].reshape(-1, count) == BandQuality.GOOD
        if self._model is not None and self._model.features == count:
            features = scale(levels, self._model.scaling)
        else:
            features = np.zeros(levels.shape, np.uint8)
        numbers = (self._windows + np.arange(len(levels))) % (1 << WINDOW_BITS)
        self._windows += len(levels)
        verdicts = to_rows(self._classifier.process(features, usable))
        return EegReadings(bands, to_records(np.column_stack((verdicts, numbers)), WindowVerdict))
