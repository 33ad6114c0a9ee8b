"""The classifier's program."""

from pulsegate.design.programs.classes.describing import BeatDescriber
from pulsegate.design.programs.classes.network import NetworkWeights, Perceptron
from pulsegate.design.programs.classes.weights import CLASS_WEIGHTS
from pulsegate.design.streams.rhythms import ClassifiedBeat


class ClassesProgram(BeatDescriber):
    """Takes each :class:`Peak` for its time, and marks; sends a word for each beat, in order."""

    def __init__(self, weights: NetworkWeights = CLASS_WEIGHTS) -> None:
        super().__init__()
        self.o = ClassifiedBeat()
        self.network = Perceptron(self.features, weights)

    def judge(self, time_ms: int, interval_ms: int) -> None:
        self.o.time_ms = time_ms
        self.o.interval_ms = interval_ms
        self.o.beat_class = self.network.classify()
        self.send(self.o)
