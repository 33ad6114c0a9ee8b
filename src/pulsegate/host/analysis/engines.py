"""Makes a core on either engine: ``"model"``, the twin, or ``"rtl"``, the compiled gateware.

The protocols say what the two have in common. Each engine is slow to import, so a function loads
only the core that it is asked for.
"""

from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from pulsegate.design.eeg.neighbours import EegReadings, Model
from pulsegate.design.reading_rows import OptionalGroup
from pulsegate.design.settings import Settings
from pulsegate.design.signals import Engine, FrontEndFilter, RateMethod, SignalKind
from pulsegate.design.streams.payloads import Readings
from pulsegate.design.streams.records import Records, Rows
from pulsegate.errors import InputError

_Counts = NDArray[np.int32]
_Statuses = NDArray[np.uint8]


class HeartCore(Protocol):
    """Samples to beats and vitals. Like every core, it keeps its state from call to call."""

    def process(self, values: _Counts, statuses: _Statuses) -> Readings: ...


class RhythmCore(Protocol):
    """Rows of :class:`Mark` to beats and vitals."""

    def process(self, marks: Rows) -> Readings: ...


class OptionalCore(Protocol):
    """Beats and vitals to the records of an optional group of readings."""

    def process(self, readings: Readings) -> Records: ...


class RateCore(Protocol):
    """Samples to :class:`RateReading` records."""

    def process(
        self, values: _Counts, statuses: _Statuses, red: _Counts | None = None
    ) -> Records: ...


class Spo2Core(Protocol):
    """Infrared and red samples to :class:`Spo2Reading` records."""

    def process(self, values: _Counts, statuses: _Statuses, red: _Counts) -> Records: ...


class EegCore(Protocol):
    """Periods × channels of samples to band levels and verdicts."""

    def process(self, values: _Counts, statuses: _Statuses) -> EegReadings: ...


class ClassifierCore(Protocol):
    """Queries × features to :class:`Verdict` records."""

    def process(
        self, features: NDArray[np.uint8], usable: NDArray[np.bool_] | None = None
    ) -> Records: ...


def heart_monitor(
    engine: Engine,
    *,
    signal: SignalKind,
    rate_hz: float,
    settings: Settings,
    filter: FrontEndFilter | None = None,
) -> HeartCore:
    if _is_rtl(engine):
        from pulsegate.sim import engine as rtl

        return rtl.HeartMonitor(signal=signal, rate_hz=rate_hz, settings=settings, filter=filter)
    from pulsegate.model.monitor import HeartMonitor

    return HeartMonitor(signal=signal, rate_hz=rate_hz, settings=settings, filter=filter)


def rhythm(engine: Engine, *, settings: Settings) -> RhythmCore:
    if _is_rtl(engine):
        from pulsegate.sim import engine as rtl

        return rtl.Rhythm(settings=settings)
    from pulsegate.model.cardiac.rhythm import Rhythm

    return Rhythm(settings=settings)


def optional_readings(engine: Engine, group: OptionalGroup, *, settings: Settings) -> OptionalCore:
    if _is_rtl(engine):
        from pulsegate.sim import engine as rtl

        return rtl.OptionalReadings(group, settings=settings)
    from pulsegate.model.optional import OptionalReadings

    return OptionalReadings(group, settings=settings)


def rate_monitor(
    engine: Engine, *, signal: SignalKind, method: RateMethod, rate_hz: float
) -> RateCore:
    if _is_rtl(engine):
        from pulsegate.sim import engine as rtl

        return rtl.RateMonitor(signal=signal, method=method, rate_hz=rate_hz)
    from pulsegate.model.rates.monitor import RateMonitor

    return RateMonitor(signal=signal, method=method, rate_hz=rate_hz)


def spo2(engine: Engine, *, rate_hz: float, settings: Settings) -> Spo2Core:
    if _is_rtl(engine):
        from pulsegate.sim import engine as rtl

        return rtl.Spo2(rate_hz=rate_hz, settings=settings)
    from pulsegate.model.oximetry.spo2 import Spo2

    return Spo2(rate_hz=rate_hz, settings=settings)


def eeg_monitor(engine: Engine, *, rate_hz: float, model: Model | None) -> EegCore:
    if _is_rtl(engine):
        from pulsegate.sim import eeg_engine as rtl

        return rtl.EegMonitor(rate_hz=rate_hz, model=model)
    from pulsegate.model.eeg.monitor import EegMonitor

    return EegMonitor(rate_hz=rate_hz, model=model)


def classifier(engine: Engine, model: Model) -> ClassifierCore:
    if _is_rtl(engine):
        from pulsegate.sim import eeg_engine as rtl

        return rtl.Classifier(model)
    from pulsegate.model.eeg.classifier import Classifier

    return Classifier(model)


def checked_engine(engine: Engine | str) -> Engine:
    if engine not in (Engine.MODEL, Engine.RTL):
        raise InputError(f"engine must be 'model' or 'rtl', not {engine!r}")
    return Engine(engine)


def _is_rtl(engine: Engine) -> bool:
    return checked_engine(engine) == Engine.RTL
