"""The registers of the classifier and of the EEG monitor."""

from collections.abc import Collection
from typing import NamedTuple

from pulsegate.design.eeg.bands import ACCEPTED_HZ, BandLevel, BandQuality, Feature, eeg_step
from pulsegate.design.eeg.neighbours import (
    MAX_EXAMPLES,
    MAX_FEATURES,
    MAX_NEIGHBOURS,
    VOTE_BITS,
    Metric,
    ModelByte,
    Verdict,
    WindowVerdict,
)
from pulsegate.design.streams.payloads import Field, Status
from pulsegate.design.streams.sensors import SensorSample
from pulsegate.design.wire.registers import (
    MODEL_BLOCK,
    Access,
    Port,
    Register,
    RegisterMap,
    flags,
    peripheral_map,
    step_register,
)

# Holds a whole window of the most channels.
BAND_FIFO_DEPTH = 256

_EVENTS = {"verdict": "a verdict came", "no_class": "it was not valid"}


class Capacity(NamedTuple):
    """The largest model that a classifier holds, and the metrics that it has."""

    examples: int = MAX_EXAMPLES
    features: int = MAX_FEATURES
    neighbours: int = MAX_NEIGHBOURS
    metrics: Collection[Metric] = tuple(Metric)


def classifier_registers(capacity: Capacity) -> RegisterMap:
    return peripheral_map(
        "Classifier",
        tag=b"PGKN",
        feed=Port("feature", Feature.layout()),
        snapshot=Port("verdict", Verdict.layout()),
        outputs=("verdicts",),
        events=_EVENTS,
        codes={"metric": Metric},
        own=_model_registers(capacity),
    )


def eeg_registers(capacity: Capacity, *, rate_hz: float) -> RegisterMap:
    return peripheral_map(
        "EEG monitor",
        tag=b"PGEE",
        feed=Port("sample", tuple(each for each in SensorSample.layout() if each.name != "red")),
        snapshot=Port("verdict", WindowVerdict.layout()),
        fifo=Port("band", BandLevel.layout()),
        fifo_depth=BAND_FIFO_DEPTH,
        outputs=("verdicts", "bands"),
        events=_EVENTS,
        codes={"status": Status, "quality": BandQuality, "metric": Metric},
        own=[*_model_registers(capacity), step_register(eeg_step(rate_hz), ACCEPTED_HZ)],
    )


def _model_registers(capacity: Capacity) -> list[Register]:
    limits = {
        Field("examples", MAX_EXAMPLES.bit_length(), signed=False): capacity.examples,
        Field("features", MAX_FEATURES.bit_length(), signed=False): capacity.features,
        Field("neighbours", VOTE_BITS, signed=False): capacity.neighbours,
        Field("metrics", len(Metric), signed=False): sum({1 << each for each in capacity.metrics}),
    }
    word = 0
    for each, limit in reversed(limits.items()):
        word = word << each.bits | limit
    return [
        Register("model", MODEL_BLOCK, Access.PUSH, ModelByte.layout(), "Writes a model's byte"),
        Register(
            "model_status", MODEL_BLOCK + 4, Access.READ, flags("ready"), "A whole model is loaded"
        ),
        Register(
            "model_limits",
            MODEL_BLOCK + 8,
            Access.READ,
            tuple(limits),
            "The largest model, and a bit for each metric",
            word,
        ),
    ]
