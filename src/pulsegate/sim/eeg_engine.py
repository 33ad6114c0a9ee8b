"""The compiled EEG gateware, behind the same calls as the twin."""

import functools

import numpy as np
from numpy.typing import NDArray

from pulsegate import gateware
from pulsegate.design.eeg.bands import LOWEST_RATE_HZ, MAX_CHANNELS, BandLevel, Feature, eeg_step
from pulsegate.design.eeg.neighbours import (
    EegReadings,
    Model,
    Verdict,
    WindowVerdict,
    model_rows,
    require_scaling,
)
from pulsegate.design.streams.records import Records, rows_of, to_records
from pulsegate.design.streams.sensors import SensorSample
from pulsegate.sim.build import CompiledCore, compile_core
from pulsegate.sim.simulation import Rows, Simulation


@functools.cache
def compiled_classifier() -> CompiledCore:
    return compile_core(gateware.Classifier())


@functools.cache
def compiled_monitor() -> CompiledCore:
    """The rate, the channels and the model all come at run time, so one build serves them all."""
    return compile_core(gateware.EegMonitor(rate_hz=LOWEST_RATE_HZ))


def feature_rows(features: NDArray[np.uint8], usable: NDArray[np.bool_] | None = None) -> Rows:
    """A row of Feature fields for each cell of ``features``, which is queries × features."""
    flags = np.ones(features.shape, bool) if usable is None else usable.astype(bool)
    return rows_of(Feature, value=features.ravel(), usable=flags.ravel(), last=_ends(features))


def sample_rows(values: NDArray[np.int32], statuses: NDArray[np.uint8]) -> Rows:
    """A row of SensorSample fields for each cell of ``values``, which is periods × channels."""
    if values.ndim != 2 or values.shape != statuses.shape:
        raise ValueError("values and statuses must both be periods × channels")
    if not 1 <= values.shape[1] <= MAX_CHANNELS:
        raise ValueError(f"there must be 1 to {MAX_CHANNELS} channels, not {values.shape[1]}")
    return rows_of(SensorSample, value=values.ravel(), status=statuses.ravel(), last=_ends(values))


def _ends(table: NDArray[np.generic]) -> NDArray[np.bool_]:
    """Which cells are the last of their rows."""
    ends = np.zeros(table.shape, bool)
    ends[:, -1] = True
    return ends.ravel()


def _load(simulation: Simulation, model: Model | None) -> Simulation:
    if model is not None:
        simulation.run(model_rows(model), "load")
    return simulation


class Classifier:
    def __init__(self, model: Model | None) -> None:
        self._simulation = _load(Simulation(compiled_classifier()), model)

    def process(
        self, features: NDArray[np.uint8], usable: NDArray[np.bool_] | None = None
    ) -> Records:
        return to_records(self._simulation.run(feature_rows(features, usable))["o"], Verdict)


class EegMonitor:
    def __init__(self, *, rate_hz: float, model: Model | None = None) -> None:
        require_scaling(model)
        controls = {"step": eeg_step(rate_hz)}
        self._simulation = _load(Simulation(compiled_monitor(), controls), model)

    def process(self, values: NDArray[np.int32], statuses: NDArray[np.uint8]) -> EegReadings:
        received = self._simulation.run(sample_rows(values, statuses))
        return EegReadings(
            to_records(received["bands"], BandLevel), to_records(received["o"], WindowVerdict)
        )
