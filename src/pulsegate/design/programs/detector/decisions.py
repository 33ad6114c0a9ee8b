"""Accepts or rejects each candidate, as early as can be done safely."""

from dataclasses import dataclass

from pulsegate.design.dsp.frontend import FrontEnd
from pulsegate.design.language.arithmetic import OCTAVE
from pulsegate.design.language.program import Part
from pulsegate.design.programs.detector.acquisition import WAIT, Acquisition
from pulsegate.design.programs.detector.candidates import CAPACITY, CandidateList
from pulsegate.design.programs.detector.flat_line import FlatLine
from pulsegate.design.programs.detector.intervals import SLOW_INTERVAL_MS, IntervalModel
from pulsegate.design.programs.detector.levels import LevelTracker
from pulsegate.design.programs.detector.lock import Lock
from pulsegate.design.programs.detector.noise_floor import NoiseFloor
from pulsegate.design.programs.detector.outliers import OUTLIER_SIZE, AmplitudeOutlier
from pulsegate.design.programs.detector.periodic import PeriodicSequence
from pulsegate.design.programs.detector.quality import QualityJudge
from pulsegate.design.programs.detector.reporter import Reporter
from pulsegate.design.programs.detector.samples import RecentSamples
from pulsegate.design.programs.detector.search import PathSearch
from pulsegate.design.programs.detector.tuning import Tuning
from pulsegate.design.wire.heart import Quality

# After this long with no beat, the next ones need not look like the last.
_FORGET_SHAPE_MS = 8000
# No lock is taken on less signal than this.
_MIN_SIGNAL_MS = 1500
# In a sequence faster than this, the envelope has no time to fall to the noise floor.
_FAST_SEQUENCE_MS = 420


@dataclass
class Decisions(Part):
    """The rules that join the other parts. It has no state of its own.

    In lock, a clear beat is accepted as it arrives, with the path that leads to it. Any other
    candidate waits until it times out, and is then a beat if the best path starts with it. Out of
    lock, a candidate that times out starts a search for a pair to lock on.
    """

    front_end: FrontEnd
    tuning: Tuning
    samples: RecentSamples
    candidates: CandidateList
    floor: NoiseFloor
    levels: LevelTracker
    intervals: IntervalModel
    sequence: PeriodicSequence
    search: PathSearch
    acquisition: Acquisition
    lock: Lock
    outlier: AmplitudeOutlier
    flat_line: FlatLine
    judge: QualityJudge
    reporter: Reporter

    def consider_staged(self) -> None:
        """Add the staged peak to the candidates, and accept it at once if it is a clear beat."""
        new = self.candidates.count + 1
        if self.sequence.extend(new):
            self._follow_sequence(new)
        if self.lock.quality == Quality.NOISE and not self.acquisition.is_credible(new, False):
            return
        self.candidates.keep_staged()
        if self.lock.quality != Quality.GOOD:
            return
        if self.candidates.amplitude[new] - self.levels.signal >= OUTLIER_SIZE:
            self.outlier.note(self.candidates.age_ms[new])
        self.search.score_one(new)
        if self._is_clear_beat(new):
            while self.candidates.count:
                self._accept(self.search.first_on_path(self.candidates.count))

    def _follow_sequence(self, index: int) -> None:
        """Let a periodic sequence set the expected interval and, if it is fast, lower the floor."""
        amplitude = self.candidates.amplitude[index]
        clear_floor = amplitude - (self.tuning.lock_snr + (OCTAVE >> 1))
        if self.floor.mains_residual > clear_floor:
            return
        # Atrial flutter waves in a pause are periodic too, but small.
        if self.lock.quality != Quality.GOOD or amplitude > self.levels.signal - 2 * OCTAVE:
            self.candidates.raise_prominence(index, self.tuning.lock_prominence)
            self.intervals.adopt(self.sequence.interval_ms, self.sequence.log_interval)
            if self.sequence.interval_ms < _FAST_SEQUENCE_MS:
                self.floor.limit(clear_floor - (OCTAVE >> 1))
                self.levels.limit_noise_to_floor()

    def _is_clear_beat(self, index: int) -> bool:
        return (
            self.search.increment >= self.tuning.sure_score
            and self.candidates.prominence[index] >= self.tuning.sure_prominence
            and not self.outlier.is_pending()
            and not self.flat_line.may_explain(self.candidates.age_ms[index])
            and self.search.best_end() == index
        )

    def settle(self, timeout_ms: int, is_final: bool) -> None:
        """Decide on the candidates that are ``timeout_ms`` old, and make room for one more.

        Unless ``is_final``, a decision is put off while a peak that is yet to come could change it.
        """
        while self.candidates.count and (
            self.candidates.age_ms[1] >= timeout_ms or self.candidates.count == CAPACITY
        ):
            may_wait = not is_final and self.candidates.count < CAPACITY
            if may_wait and self.flat_line.may_explain(self.candidates.age_ms[1]):
                return
            if self.lock.quality == Quality.GOOD:
                if not self._settle_oldest(may_wait):
                    return
            elif not self._try_to_lock(may_wait):
                return

    def _try_to_lock(self, may_wait: bool) -> bool:
        """Lock on a pair, or drop the oldest candidate; or return False to wait for more."""
        pair = self.acquisition.tallest_pair(may_wait, False)
        if pair == WAIT:
            return False
        if pair and self.samples.cursor >= (
            self.front_end.latency_ms // self.front_end.period_ms
            + _MIN_SIGNAL_MS // self.front_end.period_ms
        ):
            self._lock_on(pair)
        else:
            self._remove_oldest(1)
        return True

    def _lock_on(self, index: int) -> None:
        self.outlier.forget()
        self.candidates.backdate_if_no_beat()
        self.lock.restart_confidence(self.candidates.amplitude[index] - self.floor.level)
        if self.lock.is_tentative and self.lock.quality == Quality.SETTLING:
            self.reporter.emit_gap(self.candidates.age_ms[1])
            self.reporter.emit_loss_of_lock(self.reporter.reported_age_ms)
        self.lock.acquire()
        self.intervals.restart(self.sequence.interval_ms if self.sequence.log_interval else 0)
        self._restart_levels(index)

    def _settle_oldest(self, may_wait: bool) -> bool:
        """Accept or reject the oldest candidate; or return False to wait for more."""
        self.search.score_all()
        end = self.search.best_end()
        if not end or self.outlier.is_pending():
            # The gain may have changed.
            pair = self.acquisition.tallest_pair(
                may_wait and self.intervals.expected_ms >= SLOW_INTERVAL_MS,
                self.candidates.age_ms[0] < _FORGET_SHAPE_MS,
            )
            if pair == WAIT:
                return False
            if pair and (
                not end or self.candidates.amplitude[pair] - self.levels.signal >= OUTLIER_SIZE
            ):
                self.outlier.explain()
                self._restart_levels(pair)
                end = self.search.best_end()
        if self.judge.is_noise(end > 0):
            self.reporter.emit_gap(self.candidates.age_ms[1])
            self.reporter.emit_loss_of_lock(
                self.candidates.age_ms[1] if end else self.reporter.reported_age_ms
            )
        elif self.search.first_on_path(end) == 1:
            self._accept(1)
            return True
        else:
            self._reject(1)
        self._remove_oldest(1)
        return True

    def _accept(self, index: int) -> None:
        """Report a candidate as a beat and learn from it. All older ones are rejected."""
        for rejected in range(1, index):
            self._reject(rejected)
        self.lock.weigh_beat(self.candidates.amplitude[index] - self.floor.level)
        self.reporter.emit_beat(self.candidates.age_ms[index], self.candidates.sharpness[index])
        interval_ms = self.candidates.age_ms[0] - self.candidates.age_ms[index]
        if self.intervals.learn(interval_ms):
            self.flat_line.learn_interval(interval_ms)
        self.candidates.make_last_beat(index)
        self.levels.learn_from_last_beat()
        self.judge.learn_from_last_beat()
        self._remove_oldest(index)

    def _reject(self, index: int) -> None:
        self.levels.learn_from_rejected(index)
        if self.candidates.amplitude[index] - self.levels.signal >= OUTLIER_SIZE:
            # An artefact may hide a beat, so no interval is to span it.
            self.reporter.emit_gap(self.candidates.age_ms[index])
            self.reporter.emit(self.candidates.age_ms[index], Quality.NOISE)

    def _restart_levels(self, index: int) -> None:
        self.levels.restart(index)
        self.judge.restart()
        self.search.score_all()

    def _remove_oldest(self, count: int) -> None:
        self.candidates.remove_oldest(count)
        self.search.score_all()
