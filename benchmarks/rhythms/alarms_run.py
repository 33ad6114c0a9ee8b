"""Plays a signal into the twin of a whole network with the alarm manager."""

from dataclasses import asdict, dataclass

import numpy as np
from numpy.typing import NDArray

from benchmarks.fit.detector.twin import Prepared
from pulsegate.design.language.network import Network
from pulsegate.design.programs.arrest.words import DEFAULT_ASYSTOLE_MS, ArrestControls
from pulsegate.design.programs.networks import ECG_ALARMS, PPG_ALARMS
from pulsegate.design.programs.patterns.tachycardia import DEFAULT_CONTROLS
from pulsegate.design.settings import Settings, controls_from
from pulsegate.design.signals import SignalKind
from pulsegate.design.streams.alarms import DEFAULT_LOW_SPO2_PERCENT, AlarmControls, AlarmState
from pulsegate.design.streams.payloads import DetectorControls, Payload, RhythmControls
from pulsegate.design.streams.records import Records, to_records
from pulsegate.model.sequencer import Rows, Sequencer
from pulsegate.recordings.source import Source
from pulsegate.recordings.spans import Spans, paired


def alarm_controls(settings: Settings, alarms_off: int = 0) -> AlarmControls:
    known = asdict(settings) | {"low_spo2_percent": DEFAULT_LOW_SPO2_PERCENT}
    known["alarms_off"] = alarms_off
    return AlarmControls(**{field.name: known[field.name] for field in AlarmControls.layout()})


def controls_of(network: Network, settings: Settings) -> list[Payload]:
    controls = [controls_from(settings, RhythmControls), alarm_controls(settings)]
    if "detector" in network.programs:
        controls.append(controls_from(settings, DetectorControls))
    if "arrest" in network.programs:
        controls += [ArrestControls(DEFAULT_ASYSTOLE_MS), DEFAULT_CONTROLS]
    return controls


@dataclass(frozen=True)
class Outcome:
    """The rows that a network sent on its ``outputs``, for a recording of ``duration_s``."""

    sent: Rows
    outputs: list[str]
    duration_s: float

    def words(self, output: str, payload: type[Payload]) -> Records:
        rows = self.sent[self.sent[:, 0] == self.outputs.index(output)]
        return to_records(rows[:, 1 : 1 + len(payload.layout())], payload)

    def alarms_s(self, flags: int, field: str = "active") -> Spans:
        """While any of these alarms is on, or is shown, from the moment that it is announced."""
        states = self.words("alarms", AlarmState)
        states = states[states["time_ms"] < 1000 * self.duration_s]
        edges_s = states["time_ms"][np.diff(states[field] & flags != 0, prepend=False)] / 1000
        return paired(edges_s, self.duration_s)


def played(
    samples: NDArray[np.float64],
    rate_hz: float,
    signal: SignalKind = SignalKind.ECG,
    settings: Settings | None = None,
) -> Outcome:
    """``samples`` pass the same ADC and filters as in ``analyze``."""
    prepared = Prepared(Source(None, None, signal, rate_hz, lambda: iter([samples])))
    network = ECG_ALARMS if signal == SignalKind.ECG else PPG_ALARMS
    twin = Sequencer(network, controls=controls_of(network, settings or Settings()))
    peaks, ends, (raw, wave) = prepared.input
    words = np.column_stack((np.full(len(peaks), twin.inputs.index("i")), peaks))
    taps = (raw, wave, wave) if signal == SignalKind.ECG else (raw, wave)
    return Outcome(twin.process(words, ends, taps), twin.outputs, prepared.duration_s)
