"""The twin of all that a board computes: the frames that it should send."""

from collections import defaultdict
from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from pulsegate.design.channels import ChannelSignal
from pulsegate.design.eeg.neighbours import Model
from pulsegate.design.reading_rows import OptionalGroup
from pulsegate.design.settings import Settings
from pulsegate.design.signals import Engine, FrontEndFilter, RateMethod, SignalKind
from pulsegate.design.streams.payloads import Payload
from pulsegate.design.streams.records import payloads_in
from pulsegate.design.wire.channels import INDEX_BITS, MotionSample
from pulsegate.host.analysis.cores import EegCores, HeartCores
from pulsegate.host.inputs.channel import Piece

# The payloads of the frames, by their kind.
Words = dict[type[Payload], list[Payload]]
Counts = NDArray[np.int32]


class InstrumentTwin:
    """For one ``signal`` of a board, from a restart on. ``readings`` gathers what it gives.

    Motion gives no readings, so there it gathers the samples that the board should send back.
    ``model`` is for EEG. The other options say which cores the board has for a heart.
    """

    def __init__(
        self,
        signal: SignalKind | ChannelSignal,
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
        self._cores: EegCores | HeartCores | None = None
        if signal == SignalKind.EEG:
            self._cores = EegCores(Engine.MODEL, rate_hz, model)
        elif signal != ChannelSignal.MOTION:
            heart = SignalKind(signal)
            self._cores = HeartCores(
                Engine.MODEL, heart, rate_hz, settings, filter=filter, groups=groups, method=method
            )

    def process(self, values: Counts, statuses: NDArray[np.uint8], red: Counts | None) -> None:
        """EEG and motion are sample periods × columns, with a status for each value or each row."""
        if values.ndim > statuses.ndim:
            statuses = np.repeat(statuses[:, np.newaxis], values.shape[1], axis=1)
        if self._cores is None:
            self._echo(values, statuses.max(axis=1))
            return
        light = (values, statuses, red) if self._has_spo2 and red is not None else None
        for kind, records in self._cores.process(Piece(values, statuses, red, light)).items():
            self.readings[kind] += payloads_in(records, kind)

    def _echo(self, values: Counts, statuses: NDArray[np.uint8]) -> None:
        samples = self.readings[MotionSample]
        for (x, y, z), status in zip(values.tolist(), statuses.tolist(), strict=True):
            samples.append(MotionSample(x, y, z, status, len(samples) % (1 << INDEX_BITS)))
