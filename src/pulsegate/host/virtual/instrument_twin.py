"""The twin of all that a build computes: the frames that its board should send."""

from collections import defaultdict
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pulsegate.design.eeg.neighbours import Model, WindowVerdict
from pulsegate.design.streams.payloads import Payload
from pulsegate.design.wire.heart import Beat, Vitals
from pulsegate.design.wire.windowed import RateReading, Spo2Reading
from pulsegate.gateware.instrument.plan import InstrumentPlan
from pulsegate.model.eeg.monitor import EegMonitor
from pulsegate.model.monitor import HeartMonitor
from pulsegate.model.oximetry.spo2 import Spo2
from pulsegate.model.rates.monitor import RateMonitor

# The fields of each frame, by its kind.
Readings = dict[type[Payload], list[list[int]]]
Counts = NDArray[np.int32]


class InstrumentTwin:
    """For one ``signal`` of ``plan``, from a restart on. ``readings`` gathers what it gives."""

    def __init__(
        self, plan: InstrumentPlan, signal: str, rate_hz: float, model: Model | None
    ) -> None:
        self.readings: Readings = defaultdict(list)
        self._eeg = EegMonitor(rate_hz=rate_hz, model=model) if signal == "eeg" else None
        if self._eeg:
            return
        self._monitor = HeartMonitor(
            signal=signal, rate_hz=rate_hz, settings=plan.settings, filter=plan.filter
        )
        self._spo2 = Spo2(rate_hz=rate_hz, settings=plan.settings) if plan.has_spo2 else None
        self._rates = plan.method and RateMonitor(
            signal=signal, method=plan.method, rate_hz=rate_hz
        )

    def process(self, values: Counts, statuses: NDArray[np.uint8], red: Counts | None) -> None:
        """For EEG, ``values`` and ``statuses`` are sample periods × channels."""
        found: dict[type[Payload], NDArray[Any]]
        if self._eeg:
            found = {WindowVerdict: self._eeg.process(values, statuses).verdicts}
        else:
            found = dict(zip((Beat, Vitals), self._monitor.process(values, statuses), strict=True))
            if self._spo2 and red is not None:
                found[Spo2Reading] = self._spo2.process(values, statuses, red)
            if self._rates:
                found[RateReading] = self._rates.process(values, statuses, red)
        for kind, rows in found.items():
            self.readings[kind] += map(list, rows.tolist())
