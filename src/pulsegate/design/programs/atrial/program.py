"""The two AF programs. A monitor runs one of them."""

from pulsegate.design.language.program import Program
from pulsegate.design.programs.atrial.episodes import Episodes
from pulsegate.design.programs.atrial.interval_weights import INTERVAL_TUNING
from pulsegate.design.programs.atrial.irregularity import Irregularity
from pulsegate.design.programs.atrial.judge import AfJudge
from pulsegate.design.programs.atrial.tuning import IntervalTuning, WaveTuning
from pulsegate.design.programs.atrial.wave_weights import WAVE_TUNING
from pulsegate.design.programs.atrial.waves import AtrialWaves
from pulsegate.design.programs.history import History, history_buffer
from pulsegate.design.streams.payloads import Peak
from pulsegate.design.streams.rhythms import RhythmChange
from pulsegate.design.wire.heart import Mark


class IntervalAfProgram(Program):
    """For a PPG or a list of intervals: takes marks, and sends the start and end of each episode.

    It takes marks and not beats because only they go on when the signal is lost.
    """

    def __init__(self, tuning: IntervalTuning = INTERVAL_TUNING) -> None:
        self.i, self.o = Mark(), RhythmChange()
        self.judge = AfJudge(Irregularity(tuning), Episodes(tuning, self.o))

    def step(self) -> None:
        if self.judge.take_mark(self.i.time_ms, self.i.quality, self.i.beat):
            self.judge.judge_beat(0)


class EcgAfProgram(Program):
    """For an ECG: the same, with each beat's waves added to its score."""

    def __init__(self, tuning: WaveTuning = WAVE_TUNING) -> None:
        self.i, self.i_marks, self.o = Peak(), Mark(), RhythmChange()
        self.history = history_buffer()
        self.waves = AtrialWaves(tuning, History(self.history))
        self.judge = AfJudge(Irregularity(INTERVAL_TUNING), Episodes(INTERVAL_TUNING, self.o))

    def step(self) -> None:
        self.waves.advance(self.i.elapsed_samples)

    def step_marks(self) -> None:
        if self.i_marks.beat:
            self.waves.measure(self.i_marks.time_ms)
        if self.judge.take_mark(self.i_marks.time_ms, self.i_marks.quality, self.i_marks.beat):
            self.judge.judge_beat(self.waves.score)
