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
        self.judge = AfJudge(Irregularity(tuning), Episodes(tuning, tuning, self.o))

    def step(self) -> None:
        interval_ms = self.judge.take_mark(self.i.time_ms, self.i.quality, self.i.beat)
        if interval_ms:
            self.judge.judge(interval_ms, 0)


class EcgAfProgram(Program):
    """For an ECG: the same, on the intervals between like complexes, and with their P waves."""

    def __init__(self, tuning: WaveTuning = WAVE_TUNING) -> None:
        self.i, self.i_marks, self.o = Peak(), Mark(), RhythmChange()
        self.history = history_buffer()
        self.tuning = tuning
        self.waves = AtrialWaves(tuning, History(self.history))
        episodes = Episodes(INTERVAL_TUNING, tuning, self.o)
        self.judge = AfJudge(Irregularity(INTERVAL_TUNING), episodes)

    def step(self) -> None:
        self.waves.advance(self.i.elapsed_samples)

    def step_marks(self) -> None:
        time_ms = self.i_marks.time_ms
        interval_ms = self.judge.take_mark(time_ms, self.i_marks.quality, self.i_marks.beat)
        if self.i_marks.beat:
            # Before a premature beat lies a T wave, or an ectopic P wave.
            mean_ms = self.judge.irregularity.mean_ms
            self.waves.measure(time_ms, interval_ms >= mean_ms - (mean_ms >> 4))
        if not interval_ms:
            return
        if self.waves.is_unlike:
            self.judge.pass_over(self.tuning.unlike_score)
        else:
            self.judge.judge(interval_ms, self.waves.score)
