"""All the cores of one channel, on either engine, fed in one pass."""

from collections.abc import Iterable
from functools import cached_property

import numpy as np

from pulsegate.design.dsp.prefilters import flush_s
from pulsegate.design.eeg.neighbours import Model, WindowVerdict
from pulsegate.design.reading_rows import OptionalGroup
from pulsegate.design.readings import OPTIONAL
from pulsegate.design.settings import Settings
from pulsegate.design.signals import Engine, FrontEndFilter, RateMethod, SignalKind
from pulsegate.design.streams.payloads import Payload, Readings
from pulsegate.design.streams.records import Records
from pulsegate.design.wire.heart import Beat, Vitals
from pulsegate.design.wire.windowed import RateReading, Spo2Reading
from pulsegate.host.analysis import engines
from pulsegate.host.inputs.adc import silence
from pulsegate.host.inputs.channel import Piece

# What some cores gave, by the payload of its words.
Outputs = dict[type[Payload], Records]


class GroupCores:
    """The cores of the optional groups of readings, which follow beats and vitals."""

    def __init__(
        self, engine: Engine, settings: Settings, groups: Iterable[OptionalGroup] = OPTIONAL
    ) -> None:
        self._cores = {
            group.payload: engines.optional_readings(engine, group, settings=settings)
            for group in groups
        }

    def process(self, heart: Readings) -> Outputs:
        """The beats and vitals, and each group's words that follow from them."""
        outputs: Outputs = {Beat: heart.beats, Vitals: heart.vitals}
        return outputs | {kind: core.process(heart) for kind, core in self._cores.items()}


class HeartCores:
    """An ECG's or a PPG's heart monitor, optional groups, rate ``method`` and SpO2.

    The SpO2 core starts with the first piece that has ``light``.
    """

    def __init__(
        self,
        engine: Engine,
        signal: SignalKind,
        rate_hz: float,
        settings: Settings,
        *,
        filter: FrontEndFilter | None = None,
        groups: Iterable[OptionalGroup] = OPTIONAL,
        method: RateMethod | None = None,
    ) -> None:
        self._engine, self._rate_hz, self._settings = engine, rate_hz, settings
        self._flush_s = flush_s(filter)
        self._monitor = engines.heart_monitor(
            engine, signal=signal, rate_hz=rate_hz, settings=settings, filter=filter
        )
        self._groups = GroupCores(engine, settings, groups)
        self._rates = method and engines.rate_monitor(
            engine, signal=signal, method=method, rate_hz=rate_hz
        )

    @cached_property
    def _spo2(self) -> engines.Spo2Core:
        return engines.spo2(self._engine, rate_hz=self._rate_hz, settings=self._settings)

    def process(self, piece: Piece, *, is_last: bool = False) -> Outputs:
        """After the last piece the heart monitor gets silence, and so gives up its last beats."""
        values, statuses = piece.values, piece.statuses
        if is_last:
            no_values, missing = silence(self._rate_hz, self._flush_s)
            values, statuses = np.append(values, no_values), np.append(statuses, missing)
        outputs = self._groups.process(self._monitor.process(values, statuses))
        if piece.light is not None:
            outputs[Spo2Reading] = self._spo2.process(*piece.light)
        if self._rates:
            outputs[RateReading] = self._rates.process(piece.values, piece.statuses, piece.red)
        return outputs


class EegCores:
    """The EEG monitor, of whose words only the verdicts leave a board."""

    def __init__(self, engine: Engine, rate_hz: float, model: Model | None) -> None:
        self._monitor = engines.eeg_monitor(engine, rate_hz=rate_hz, model=model)

    def process(self, piece: Piece) -> Outputs:
        return {WindowVerdict: self._monitor.process(piece.values, piece.statuses).verdicts}
