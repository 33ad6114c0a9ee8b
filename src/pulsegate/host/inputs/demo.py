"""The demo's patient, who has an eventful four minutes."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from pulsegate.design.signals import SignalKind
from pulsegate.host.analysis.result import Analysis
from pulsegate.host.scoring.matching import match_ecg
from pulsegate.recordings.references import Reference
from pulsegate.recordings.source import Source
from pulsegate.recordings.synthetic import Episode, Patient

STORY = (
    "A synthetic patient: early beats now and then, an ectopic fast spell at 0:40, "
    "a pause at 1:40, a slow spell at 2:10 and the sensor off at 3:15."
)
_DURATION_S = 240
_PATIENT = Patient(
    ectopic_fraction=0.03,
    noise=0.015,
    episodes=(
        Episode("fast", 40, 70),
        Episode("pause", 100, 103),
        Episode("slow", 130, 170, 48),
        Episode("leads_off", 195, 207),
    ),
)


def demo_source(signal: SignalKind) -> tuple[Source, NDArray[np.float64]]:
    """Return the patient's ECG or infrared and red PPG, and the true times of its beats."""
    record = _PATIENT.record(_DURATION_S, 360 if signal == SignalKind.ECG else 100)
    channel, unit, samples, beats_s = {
        SignalKind.ECG: ("lead II", "mV", record.ecg_mv, record.beats_s),
        SignalKind.PPG: ("infrared", "counts", record.infrared_counts, record.pulses_s),
    }[signal]
    source = Source(
        "Synthetic patient", channel, signal, record.rate_hz, lambda: iter([samples]), unit
    )
    if signal == SignalKind.PPG:
        source = replace(source, red=lambda: iter([record.red_counts]))
    return source, beats_s


def verdict(analysis: Analysis, true_beats_s: NDArray[np.float64], engine_name: str) -> str:
    detection = match_ecg(analysis.beats, Reference(true_beats_s))
    return (
        f"The {engine_name} found {detection.hits} of the {detection.reference_count} true beats, "
        f"and {detection.false_count} false."
    )
