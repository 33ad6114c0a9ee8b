"""Finds the path through the candidates that makes the likeliest heartbeats."""

from dataclasses import dataclass, field

from pulsegate.design.dsp.frontend import FrontEnd
from pulsegate.design.language.arithmetic import OCTAVE, log2
from pulsegate.design.language.program import Part
from pulsegate.design.programs.detector.candidates import CandidateList, column
from pulsegate.design.programs.detector.intervals import IntervalModel
from pulsegate.design.programs.detector.levels import LevelTracker
from pulsegate.design.programs.detector.periodic import PeriodicSequence
from pulsegate.design.programs.detector.tuning import Tuning
from pulsegate.design.streams.payloads import DetectorControls

# The score of a candidate that no path reaches.
UNREACHABLE = -(1 << 20)

_ABSURD_SIZE = log2(16)
_LOG_SECOND = log2(1000)


@dataclass
class PathSearch(Part):
    """Dynamic programming over the candidates, as in Viterbi's algorithm.

    A path starts at the last beat. It scores the local score of each of its candidates, less a
    penalty for each interval that is early, late, or that of a P or T wave. Rejecting a T wave and
    searching back for a faint beat both follow from taking the best path.

    ``score[n]`` is that of the best path that ends at candidate n, and ``previous[n]`` the entry
    before n on it. ``increment`` is what the candidate scored last added, lateness left out.
    """

    front_end: FrontEnd
    tuning: Tuning
    controls: DetectorControls
    candidates: CandidateList
    levels: LevelTracker
    intervals: IntervalModel
    sequence: PeriodicSequence
    score: list[int] = field(default_factory=column)
    previous: list[int] = field(default_factory=column)
    increment: int = 0

    def score_all(self) -> None:
        for index in range(1, self.candidates.count + 1):
            self.score_one(index)

    def score_one(self, index: int) -> None:
        """Find the best path that ends at ``index``. All older candidates must have been scored."""
        self.score[index] = UNREACHABLE
        self.previous[index] = 0
        self.increment = UNREACHABLE
        if (
            self.candidates.polarity[index] != self.levels.polarity
            or self.candidates.amplitude[index] - self.levels.signal > _ABSURD_SIZE
        ):
            return
        local_score = self.levels.local_score(index)
        # Even filling the longest wait would not pay for it.
        if local_score + self.tuning.late_weight * self.tuning.late_cap <= 0:
            return
        refractory_ms = self.controls.refractory_ms - self.intervals.refractory_relief_ms()
        for earlier in range(index):
            interval_ms = self.candidates.age_ms[earlier] - self.candidates.age_ms[index]
            if self.score[earlier] == UNREACHABLE or interval_ms < refractory_ms:
                continue
            log_interval = log2(interval_ms)
            increment = local_score - self.intervals.early_penalty(log_interval)
            increment -= self._t_wave_penalty(earlier, index, log_interval)
            score = self.score[earlier] + increment - self.intervals.late_penalty(log_interval)
            if score > self.score[index]:
                self.score[index] = score
                self.previous[index] = earlier
                self.increment = increment

    def _t_wave_penalty(self, earlier: int, later: int, log_interval: int) -> int:
        """The penalty for taking both peaks as beats when one may be a P, T or dicrotic wave.

        It grows with their difference in amplitude and sharpness, and fades to 0 at an interval
        that scales with the square root of RR, as QT does (Bazett). The interval of a periodic
        sequence is exempt.
        """
        log_rr = max(self.intervals.expected, self.tuning.t_wave_min_rr)
        closeness = ((log_rr - _LOG_SECOND) >> 1) + self.tuning.t_wave_reach - log_interval
        if closeness <= 0 or abs(log_interval - self.sequence.log_interval) < OCTAVE >> 3:
            return 0
        lower = self.candidates.amplitude[earlier] - self.candidates.amplitude[later]
        penalty = self.tuning.t_wave_penalty
        if lower > 0:
            penalty += self.tuning.t_wave_amplitude_weight * lower
        else:
            penalty -= self.tuning.p_wave_weight * lower
        penalty += self.tuning.t_wave_blunt_weight * max(
            self.candidates.sharpness[earlier] - self.candidates.sharpness[later], 0
        )
        return min(penalty, self.tuning.t_wave_fade * closeness)

    def best_end(self) -> int:
        """The last candidate of the best path, or 0 if that is the empty one.

        The time from a path's end until now counts against it, as a late interval would.
        """
        best_score = UNREACHABLE
        best = 0
        for index in range(self.candidates.count + 1):
            if self.score[index] != UNREACHABLE:
                empty_ms = self.candidates.age_ms[index] - self.front_end.delay_ms
                score = self.score[index] - self.intervals.late_penalty(log2(empty_ms))
                if score > best_score:
                    best_score = score
                    best = index
        return best

    def first_on_path(self, index: int) -> int:
        """The oldest candidate of the best path that ends at ``index``."""
        while self.previous[index]:
            index = self.previous[index]
        return index
