"""Runs the classifier up to its network, since no weight acts before that, and then the network."""

from dataclasses import astuple, dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from benchmarks.rhythms.tape import Tape
from pulsegate.design.programs.classes.describing import BeatDescriber
from pulsegate.design.programs.classes.features import Feature
from pulsegate.design.programs.classes.network import WEIGHT_BITS, NetworkWeights
from pulsegate.design.programs.classes.program import ClassesProgram
from pulsegate.design.streams.payloads import Payload, bit_field
from pulsegate.design.streams.rhythms import BeatClass
from pulsegate.model.sequencer import Rows, Sequencer

_FEATURES = len(Feature)


class Described(NamedTuple):
    """For each beat, its time, the interval before it, and a row with each :class:`Feature`."""

    times_s: NDArray[np.float64]
    intervals_ms: Rows
    features: Rows


@dataclass
class _Pair(Payload):
    first: int = bit_field(32, signed=True)
    second: int = bit_field(32, signed=True)


class _Teller(BeatDescriber):
    """Sends two values to a word, since a twin's step may send only so many words."""

    def __init__(self) -> None:
        super().__init__()
        self.o = _Pair()

    def judge(self, time_ms: int, interval_ms: int) -> None:
        self._say(time_ms, interval_ms)
        for place in range(0, _FEATURES, 2):
            self._say(self.features.values[place], self.features.values[place + 1])

    def _say(self, first: int, second: int) -> None:
        self.o.first = first
        self.o.second = second
        self.send(self.o)


def describe(tape: Tape) -> Described:
    twin = Sequencer(_Teller, must_fit=False)
    sent = tape.play(twin)
    rows = sent[sent[:, 0] == twin.outputs.index("o"), 1:3].reshape(-1, 2 + _FEATURES)
    return Described(rows[:, 0] / 1000, rows[:, 1], rows[:, 2:])


def classify(beats: Described, weights: NetworkWeights) -> list[str]:
    """The name of the class that the program would give each beat, had it these weights."""
    context = ClassesProgram().context
    columns = beats.features, _winners(beats.features, weights), beats.intervals_ms
    classes = []
    for features, winner, interval_ms in zip(*(each.tolist() for each in columns), strict=True):
        context.features.values = features
        classes.append(BeatClass(context.corrected(winner, interval_ms)).name)
    return classes


def _winners(features: Rows, weights: NetworkWeights) -> Rows:
    units = np.array([astuple(unit) for unit in weights.units])
    biases, inputs, votes = units[:, 0], units[:, 1 : 1 + _FEATURES], units[:, 1 + _FEATURES :]
    activity = np.maximum((features @ inputs.T >> WEIGHT_BITS) + biases, 0)
    start = np.array([weights.s_bias, weights.v_bias, weights.q_bias]) << WEIGHT_BITS
    return np.asarray(np.pad(activity @ votes + start, ((0, 0), (1, 0))).argmax(axis=1))
