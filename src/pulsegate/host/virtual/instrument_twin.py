"""The twin of all that a build computes: the frames that its board should send."""

from collections import defaultdict

import numpy as np
from numpy.typing import NDArray

from pulsegate.design.eeg.neighbours import Model, WindowVerdict
from pulsegate.design.readings import optional_groups
from pulsegate.design.signals import SignalKind
from pulsegate.design.streams.payloads import Payload
from pulsegate.design.streams.records import Records, payloads_in
from pulsegate.design.wire.heart import Beat, Vitals
from pulsegate.design.wire.windowed import RateReading, Spo2Reading
from pulsegate.gateware.instrument.plan import InstrumentPlan
from pulsegate.model.eeg.monitor import EegMonitor
from pulsegate.model.monitor import HeartMonitor
from pulsegate.model.optional import OptionalReadings
from pulsegate.model.oximetry.spo2 import Spo2
from pulsegate.model.rates.monitor import RateMonitor

# The payloads of the frames, by their kind.
Readings = dict[type[Payload], list[Payload]]
Counts = NDArray[np.int32]


class InstrumentTwin:
    """For one ``signal`` of ``plan``, from a restart on. ``readings`` gathers what it gives."""

    def __init__(
        self, plan: InstrumentPlan, signal: SignalKind, rate_hz: float, model: Model | None
    ) -> None:
        self.readings: Readings = defaultdict(list)
        self._eeg = EegMonitor(rate_hz=rate_hz, model=model) if signal == SignalKind.EEG else None
        if self._eeg:
            return
        self._monitor = HeartMonitor(
            signal=signal, rate_hz=rate_hz, settings=plan.settings, filter=plan.filter
        )
        self._optional = {
            group.payload: OptionalReadings(group, settings=plan.settings)
            for group in optional_groups(plan.readings)
        }
        self._spo2 = Spo2(rate_hz=rate_hz, settings=plan.settings) if plan.has_spo2 else None
        self._rates = plan.method and RateMonitor(
            signal=signal, method=plan.method, rate_hz=rate_hz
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
