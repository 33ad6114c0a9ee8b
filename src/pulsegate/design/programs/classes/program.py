"""The classifier's program."""

from pulsegate.design.programs.classes.context import RunContext
from pulsegate.design.programs.classes.describing import BeatDescriber
from pulsegate.design.programs.classes.network import NetworkWeights, Perceptron
from pulsegate.design.programs.classes.weights import CLASS_WEIGHTS
from pulsegate.design.streams.rhythms import ClassifiedBeat


class ClassesProgram(BeatDescriber):
    """Takes each :class:`Peak`, for its time, and then the marks that the detector makes of it.

    It sends a :class:`ClassifiedBeat` on ``o`` for each beat, in order, and :class:`WideWaves` on
    ``waves``. Both are for the patterns program.
    """

    def __init__(self, weights: NetworkWeights = CLASS_WEIGHTS) -> None:
        super().__init__()
        self.o = ClassifiedBeat()
        self.network = Perceptron(self.features, weights)
        self.context = RunContext(self.features)

    def judge(self, time_ms: int, interval_ms: int) -> None:
        beat_class = self.network.classify()
        self.o.time_ms = time_ms
        self.o.interval_ms = interval_ms
        self.o.beat_class = self.context.corrected(beat_class, interval_ms)
        self.send(self.o)
