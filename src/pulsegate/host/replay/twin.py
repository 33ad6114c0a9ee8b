"""The twin of all that a board computes: the frames that it should send."""

from collections import defaultdict
from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from pulsegate.design.eeg.neighbours import Model
from pulsegate.design.reading_rows import OptionalGroup
from pulsegate.design.settings import Settings
from pulsegate.design.signals import Engine, FrontEndFilter, RateMethod, SignalKind
from pulsegate.design.streams.payloads import Payload
from pulsegate.design.streams.records import payloads_in
from pulsegate.host.analysis.cores import EegCores, HeartCores
from pulsegate.host.inputs.channel import Piece

# The payloads of the frames, by their kind.
Words = dict[type[Payload], list[Payload]]
Counts = NDArray[np.int32]


class InstrumentTwin:
    """For one ``signal`` of a board, from a restart on. ``readings`` gathers what it gives.

    ``model`` is for EEG. The other options say which cores the board has for a heart.
    """

    def __init__(
        self,
        signal: SignalKind,
        rate_hz: float,
        settings: Settings,
        *,
        filter: FrontEndFilter | None,
        has_spo2: bool,
        groups: Iterable[OptionalGroup],
        method: RateMethod | None = None,
        model: Model | None = None,
    ) -> None:
        self.readings: Words = defaultdict(list)
        self._has_spo2 = has_spo2
        self._cores: EegCores | HeartCores
        if signal == SignalKind.EEG:
            self._cores = EegCores(Engine.MODEL, rate_hz, model)
        else:
            self._cores = HeartCores(
                Engine.MODEL, signal, rate_hz, settings, filter=filter, groups=groups, method=method
            )

    def process(self, values: Counts, statuses: NDArray[np.uint8], red: Counts | None) -> None:
        """For EEG, ``values`` and ``statuses`` are sample periods × channels."""
        light = (values, statuses, red) if self._has_spo2 and red is not None else None
        for kind, records in self._cores.process(Piece(values, statuses, red, light)).items():
            self.readings[kind] += payloads_in(records, kind)
