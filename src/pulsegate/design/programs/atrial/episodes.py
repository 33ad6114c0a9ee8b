"""Turns the scores of single beats into episodes, and dates them back."""

from dataclasses import dataclass

from pulsegate.design.language.arithmetic import clamp
from pulsegate.design.language.program import Part
from pulsegate.design.programs.atrial.tuning import NAT, IntervalTuning, WaveTuning
from pulsegate.design.streams.rhythms import RhythmChange, RhythmKind

_AVERAGE_BEATS = 16
# The average starts as if this many beats had scored 0, so that the first few decide nothing.
_NEUTRAL_BEATS = 3
# Neighbouring beats share their measures, so no one beat is surer than this.
MAX_EVIDENCE = 3 * NAT
# A beat counts for as long as it lasts, so that 30 s are enough at any rate down to 40 bpm.
_MAX_BEAT_MS, _SECOND_SHIFT = 1500, 10
# A spot check lasts up to a minute.
_STRIP_MS = 65_000
# Four and a half hours. Ages stop here, far from the end of a word.
_MAX_AGE_MS = 1 << 24


@dataclass
class Episodes(Part):
    """Page's cumulative sum of the averaged scores, held between 0 and a threshold.

    An episode starts when the sum reaches the threshold, and ends when it is back at 0. Either is
    dated to when the sum last left the other bound, less the average's lag. That is the best path
    of a two-state Markov model, found without looking ahead.
    """

    tuning: IntervalTuning
    start: IntervalTuning | WaveTuning
    o: RhythmChange
    is_on: bool = False
    average: int = 0
    averaged_beats: int = 0
    # How far the sum is from the threshold.
    shortfall: int = 0
    # The summed scores of a new signal, and for how much longer it may be a strip.
    strip_score: int = 0
    strip_left_ms: int = 0
    # The age of the likeliest time of the next change, and of the earliest that it may have.
    change_age_ms: int = 0
    earliest_age_ms: int = 0

    def advance(self, elapsed_ms: int) -> None:
        self.change_age_ms = min(self.change_age_ms + elapsed_ms, _MAX_AGE_MS)
        self.earliest_age_ms = min(self.earliest_age_ms + elapsed_ms, _MAX_AGE_MS)
        self.strip_left_ms = max(self.strip_left_ms - elapsed_ms, 0)

    def begin_signal(self, age_ms: int) -> None:
        """Nothing will be dated further back than this."""
        self.change_age_ms = self.earliest_age_ms = age_ms

    def forget(self) -> None:
        self.averaged_beats = 0

    def suspend(self, now_ms: int, age_ms: int) -> None:
        """End an episode with its signal. It takes as little to resume as on a new signal."""
        self.strip_left_ms = 0
        if self.is_on:
            self.begin_signal(age_ms)
            self._send_change(now_ms)
            self.shortfall = self.start.first_threshold * NAT

    def conclude_strip(self, now_ms: int) -> None:
        """A new signal has stopped undecided. No more evidence will come, so less is enough."""
        if self.strip_left_ms and self.strip_score >= self.start.strip_threshold * NAT:
            self.change_age_ms = self.earliest_age_ms
            self.shortfall = 0
            self._send_change(now_ms)
            self.change_age_ms = 0

    def add(self, score: int, now_ms: int, mean_ms: int) -> None:
        self._update_average(score)
        if self.strip_left_ms:
            self.strip_score += score + self.start.strip_bias
        threshold = self.tuning.threshold * NAT
        evidence = clamp(self.average, -MAX_EVIDENCE, MAX_EVIDENCE)
        evidence = (evidence * min(mean_ms, _MAX_BEAT_MS)) >> _SECOND_SHIFT
        self.shortfall = clamp(self.shortfall - evidence, 0, threshold)
        if self.shortfall == 0:
            if not self.is_on:
                self._send_change(now_ms)
            self.change_age_ms = mean_ms * self.tuning.end_lag_beats
        elif self.shortfall == threshold:
            if self.is_on:
                self._send_change(now_ms)
            self.change_age_ms = mean_ms * self.tuning.onset_lag_beats

    def _update_average(self, score: int) -> None:
        if not self.averaged_beats:
            self.average = self.strip_score = 0
            self.strip_left_ms = _STRIP_MS
            self.averaged_beats = _NEUTRAL_BEATS
            self.shortfall = self.start.first_threshold * NAT
        self.averaged_beats = min(self.averaged_beats + 1, _AVERAGE_BEATS)
        step = abs(score - self.average) // self.averaged_beats
        self.average += step if score > self.average else -step

    def _send_change(self, now_ms: int) -> None:
        self.is_on = not self.is_on
        self.strip_left_ms = 0
        self.o.time_ms = now_ms - min(self.change_age_ms, self.earliest_age_ms)
        self.o.kind = RhythmKind.ATRIAL_FIBRILLATION
        self.o.is_on = self.is_on
        self.send(self.o)
        # The next change lies after this one.
        self.earliest_age_ms = max(min(self.change_age_ms, self.earliest_age_ms) - 1, 0)
