"""The compiled gateware, behind the same calls as the twin."""

import functools
from dataclasses import asdict

import numpy as np
from numpy.typing import NDArray

from pulsegate import gateware
from pulsegate.design.frontend import front_end
from pulsegate.design.payloads import DetectorControls, Readings, RhythmControls
from pulsegate.design.settings import Settings, controls_from
from pulsegate.sim.build import CompiledCore, compile_core
from pulsegate.sim.simulation import Rows, Simulation


@functools.cache
def compiled_monitor(signal: str) -> CompiledCore:
    """The rate and the settings are run-time inputs, so one build serves them all."""
    return compile_core(gateware.HeartMonitor(signal=signal, rate_hz=front_end(signal).rate_hz))


@functools.cache
def compiled_rhythm() -> CompiledCore:
    return compile_core(gateware.Rhythm())


class HeartMonitor:
    def __init__(self, *, signal: str, rate_hz: float, settings: Settings) -> None:
        controls = {"step": front_end(signal).step(rate_hz)}
        controls |= asdict(controls_from(settings, DetectorControls))
        controls |= asdict(controls_from(settings, RhythmControls))
        self._simulation = Simulation(compiled_monitor(signal), controls)

    def process(self, values: NDArray[np.int32], statuses: NDArray[np.uint8]) -> Readings:
        rows = np.column_stack((values, statuses)).astype(np.int64)
        return Readings(**self._simulation.run(rows))


class Rhythm:
    def __init__(self, *, settings: Settings) -> None:
        controls = asdict(controls_from(settings, RhythmControls))
        self._simulation = Simulation(compiled_rhythm(), controls)

    def process(self, marks: Rows) -> Readings:
        return Readings(**self._simulation.run(marks))
