"""The compiled gateware, behind the same calls as the twin."""

import functools
from dataclasses import asdict

import numpy as np
from numpy.typing import NDArray

from pulsegate import gateware
from pulsegate.design.dsp.frontend import PPG, front_end
from pulsegate.design.dsp.oximetry import spo2_inputs
from pulsegate.design.programs.catalogue import CHAINS
from pulsegate.design.reading_rows import OptionalGroup
from pulsegate.design.settings import Settings, controls_from
from pulsegate.design.signals import FrontEndFilter, RateMethod, SignalKind
from pulsegate.design.streams.payloads import DetectorControls, Readings, RhythmControls
from pulsegate.design.streams.records import Records, rows_of, to_records, to_rows
from pulsegate.design.streams.sensors import SensorSample
from pulsegate.design.wire.heart import Beat, Vitals
from pulsegate.design.wire.windowed import RateReading, Spo2Reading
from pulsegate.gateware.sequencer.core import Sequencer
from pulsegate.sim.build import CompiledCore, compile_core
from pulsegate.sim.simulation import Rows, Simulation


@functools.cache
def compiled_monitor(signal: SignalKind, filter: FrontEndFilter | None = None) -> CompiledCore:
    """The rate and the settings are run-time inputs, so one build serves them all."""
    rate_hz = front_end(signal).rate_hz
    return compile_core(gateware.HeartMonitor(signal=signal, rate_hz=rate_hz, filter=filter))


@functools.cache
def compiled_rhythm() -> CompiledCore:
    return compile_core(gateware.Rhythm())


@functools.cache
def compiled_spo2() -> CompiledCore:
    return compile_core(gateware.Spo2(rate_hz=PPG.rate_hz))


@functools.cache
def compiled_rate_monitor(signal: SignalKind, method: RateMethod) -> CompiledCore:
    """A red of 0 is ignored, so one build serves a PPG with or without a red channel."""
    rate_hz, has_red = front_end(signal).rate_hz, signal == SignalKind.PPG
    return compile_core(
        gateware.RateMonitor(signal=signal, method=method, rate_hz=rate_hz, has_red=has_red)
    )


@functools.cache
def compiled_optional(group: OptionalGroup) -> CompiledCore:
    return compile_core(Sequencer(*CHAINS[group.name]))


class HeartMonitor:
    def __init__(
        self,
        *,
        signal: SignalKind,
        rate_hz: float,
        settings: Settings,
        filter: FrontEndFilter | None = None,
    ) -> None:
        controls = {"step": front_end(signal).step(rate_hz)}
        controls |= asdict(controls_from(settings, DetectorControls))
        controls |= asdict(controls_from(settings, RhythmControls))
        self._simulation = Simulation(compiled_monitor(signal, filter), controls)

    def process(self, values: NDArray[np.int32], statuses: NDArray[np.uint8]) -> Readings:
        rows = np.column_stack((values, statuses)).astype(np.int64)
        return _readings(self._simulation.run(rows))


class Rhythm:
    def __init__(self, *, settings: Settings) -> None:
        controls = asdict(controls_from(settings, RhythmControls))
        self._simulation = Simulation(compiled_rhythm(), controls)

    def process(self, marks: Rows) -> Readings:
        return _readings(self._simulation.run(marks))


class OptionalReadings:
    def __init__(self, group: OptionalGroup, *, settings: Settings) -> None:
        controls = asdict(controls_from(settings, group.controls))
        self._group, self._simulation = group, Simulation(compiled_optional(group), controls)

    def process(self, readings: Readings) -> Records:
        received = self._simulation.run(to_rows(getattr(readings, self._group.follows)))
        return to_records(received["o"], self._group.payload)


class Spo2:
    def __init__(self, *, rate_hz: float, settings: Settings) -> None:
        self._simulation = Simulation(compiled_spo2(), asdict(spo2_inputs(rate_hz, settings)))

    def process(
        self, values: NDArray[np.int32], statuses: NDArray[np.uint8], red: NDArray[np.int32]
    ) -> Records:
        return to_records(_run_on_samples(self._simulation, values, statuses, red), Spo2Reading)


class RateMonitor:
    def __init__(self, *, signal: SignalKind, method: RateMethod, rate_hz: float) -> None:
        controls = {"step": front_end(signal).step(rate_hz)}
        self._simulation = Simulation(compiled_rate_monitor(signal, method), controls)

    def process(
        self,
        values: NDArray[np.int32],
        statuses: NDArray[np.uint8],
        red: NDArray[np.int32] | None = None,
    ) -> Records:
        return to_records(_run_on_samples(self._simulation, values, statuses, red), RateReading)


def _readings(received: dict[str, Rows]) -> Readings:
    return Readings(to_records(received["beats"], Beat), to_records(received["vitals"], Vitals))


def _run_on_samples(
    simulation: Simulation,
    values: NDArray[np.int32],
    statuses: NDArray[np.uint8],
    red: NDArray[np.int32] | None,
) -> Rows:
    rows = rows_of(
        SensorSample, value=values, status=statuses, last=1, red=0 if red is None else red
    )
    return simulation.run(rows)["o"]
