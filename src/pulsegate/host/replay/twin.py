"""The twin of all that a board computes: the frames that it should send."""

from collections import defaultdict
from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from pulsegate.design.eeg.neighbours import Model, WindowVerdict
from pulsegate.design.reading_rows import OptionalGroup
from pulsegate.design.settings import Settings
from pulsegate.design.signals import Engine, FrontEndFilter, RateMethod, SignalKind
from pulsegate.design.streams.payloads import Payload
from pulsegate.design.streams.records import Records, payloads_in
from pulsegate.design.wire.heart import Beat, Vitals
from pulsegate.design.wire.windowed import RateReading, Spo2Reading
from pulsegate.host.analysis import engines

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
        twin, self._eeg = Engine.MODEL, None
        if signal == SignalKind.EEG:
            self._eeg = engines.eeg_monitor(twin, rate_hz=rate_hz, model=model)
            return
        self._monitor = engines.heart_monitor(
            twin, signal=signal, rate_hz=rate_hz, settings=settings, filter=filter
        )
        self._optional = {
            group.payload: engines.optional_readings(twin, group, settings=settings)
            for group in groups
        }
        self._spo2 = engines.spo2(twin, rate_hz=rate_hz, settings=settings) if has_spo2 else None
        self._rates = method and engines.rate_monitor(
            twin, signal=signal, method=method, rate_hz=rate_hz
        )

    def process(self, values: Counts, statuses: NDArray[np.uint8], red: Counts | None) -> None:
        """For EEG, ``values`` and ``statuses`` are sample periods × channels."""
        found: dict[type[Payload], Records]
        if self._eeg:
            found = {WindowVerdict: self._eeg.process(values, statuses).verdicts}
        else:
            heart = self._monitor.process(values, statuses)
            found = {Beat: heart.beats, Vitals: heart.vitals}
            found |= {kind: core.process(heart) for kind, core in self._optional.items()}
            if self._spo2 and red is not None:
                found[Spo2Reading] = self._spo2.process(values, statuses, red)
            if self._rates:
                found[RateReading] = self._rates.process(values, statuses, red)
        for kind, records in found.items():
            self.readings[kind] += payloads_in(records, kind)
