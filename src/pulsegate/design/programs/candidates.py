"""The undecided peaks, and the run of them that makes the most likely heartbeats."""

from pulsegate.design.dsp.frontend import FrontEnd
from pulsegate.design.programs.arithmetic import OCTAVE, clamp, log2
from pulsegate.design.programs.timeline import LONG_AGO_MS, Timeline
from pulsegate.design.programs.tuning import Tuning
from pulsegate.design.streams.payloads import DetectorControls

CAPACITY = 18
NEVER = -(1 << 20)
# The most by which a fast rate shortens the refractory time.
REFRACTORY_RELIEF_MS = 70

_FAST_INTERVAL_MS = 600
_ABSURD_SIZE = log2(16)
_LOG_SECOND = log2(1000)


class Candidates(Timeline):
    """Entry 0 is the last beat; entries 1 to ``count`` are candidates, oldest first.

    A run of candidates scores the evidence for each, less a cost for each interval that is out of
    rhythm. Crowding out a T wave and searching back for a faint beat both follow from taking the
    best run. Heights, levels and the pace are logarithms.
    """

    def __init__(self, front_end: FrontEnd, tuning: Tuning) -> None:
        super().__init__(front_end)
        self.tuning = tuning
        self.controls = DetectorControls()
        self.count = 0
        self.age = [0] * (CAPACITY + 1)
        self.height = [0] * (CAPACITY + 1)
        self.sharpness = [0] * (CAPACITY + 1)
        self.prominence = [0] * (CAPACITY + 1)
        self.side = [0] * (CAPACITY + 1)
        self.score = [0] * (CAPACITY + 1)
        self.previous = [0] * (CAPACITY + 1)
        self.merit = 0
        self.level = 0
        self.noise_level = 0
        self.floor = 0
        self.usual_sharpness = 0
        self.usual_side = 0
        self.pace = 0
        self.wander = 0
        # The interval of the even train of peaks that is going on, or 0.
        self.train_pace = 0
        self.interval_ms = 0

    def _age_candidates(self, elapsed_ms: int) -> None:
        self.age[0] = min(self.age[0] + elapsed_ms, LONG_AGO_MS)
        index = self.count
        while index:
            self.age[index] += elapsed_ms
            index -= 1

    def _forget_younger_than(self, age: int) -> None:
        while self.count and self.age[self.count] < age:
            self.count -= 1

    def _remove_oldest(self, removed: int) -> None:
        self.count -= removed
        for index in range(1, self.count + 1):
            self._copy(index + removed, index)
        self._score_all()

    def _copy(self, source: int, target: int) -> None:
        self.age[target] = self.age[source]
        self.height[target] = self.height[source]
        self.sharpness[target] = self.sharpness[source]
        self.prominence[target] = self.prominence[source]
        self.side[target] = self.side[source]

    def _score_all(self) -> None:
        for index in range(1, self.count + 1):
            self._score(index)

    def _score(self, index: int) -> None:
        """Find the best run that ends at ``index``. ``merit`` is what this candidate adds to it."""
        self.score[index] = NEVER
        self.previous[index] = 0
        self.merit = NEVER
        if self.side[index] != self.usual_side or self.height[index] - self.level > _ABSURD_SIZE:
            return
        evidence = self._evidence(index)
        if evidence + self.tuning.late_weight * self.tuning.late_cap <= 0:
            return
        refractory_ms = self.controls.refractory_ms - clamp(
            (_FAST_INTERVAL_MS - self.interval_ms) >> 1, 0, REFRACTORY_RELIEF_MS
        )
        for earlier in range(index):
            interval_ms = self.age[earlier] - self.age[index]
            if self.score[earlier] == NEVER or interval_ms < refractory_ms:
                continue
            interval = log2(interval_ms)
            merit = evidence - self._early_cost(interval)
            merit -= self._echo_cost(earlier, index, interval)
            score = self.score[earlier] + merit - self._late_cost(interval)
            if score > self.score[index]:
                self.score[index] = score
                self.previous[index] = earlier
                self.merit = merit

    def _evidence(self, index: int) -> int:
        height = self.height[index]
        size = height - self.level
        evidence = self.tuning.bias + self.tuning.level_weight * min(size, 0)
        evidence += self.tuning.noise_weight * min(height - self.noise_level, self.tuning.noise_cap)
        evidence += self.tuning.floor_weight * min(height - self.floor, self.tuning.floor_cap)
        evidence -= self.tuning.oversize_weight * max(size - self.tuning.oversize_from, 0)
        spikier = max(self.sharpness[index] - self.usual_sharpness, 0)
        return evidence - self.tuning.spike_weight * spikier

    def _early_cost(self, interval: int) -> int:
        early = self.pace - interval - self.tuning.early_from
        early -= self.tuning.wander_weight * self.wander >> 2
        return self.tuning.early_weight * clamp(early, 0, self.tuning.early_cap)

    def _late_cost(self, interval: int) -> int:
        late = interval - self.pace - self.tuning.late_from
        return self.tuning.late_weight * clamp(late, 0, self.tuning.late_cap)

    def _echo_cost(self, earlier: int, later: int, interval: int) -> int:
        """Two unlike peaks close together are one beat with its P, T or dicrotic wave."""
        # Like the QT interval, the reach goes with the square root of the beat interval.
        pace = max(self.pace, self.tuning.echo_least_pace)
        closeness = ((pace - _LOG_SECOND) >> 1) + self.tuning.echo_reach - interval
        if closeness <= 0 or abs(interval - self.train_pace) < OCTAVE >> 3:
            return 0
        lower = self.height[earlier] - self.height[later]
        cost = self.tuning.echo_cost
        if lower > 0:
            cost += self.tuning.echo_height_weight * lower
        else:
            cost -= self.tuning.herald_weight * lower
        cost += self.tuning.echo_blunt_weight * max(
            self.sharpness[earlier] - self.sharpness[later], 0
        )
        return min(cost, self.tuning.echo_fade * closeness)

    def _best_end(self) -> int:
        """The last candidate of the best run, counting the time since against it; 0 for none."""
        best_score = NEVER
        best = 0
        for index in range(self.count + 1):
            if self.score[index] != NEVER:
                empty_ms = self.age[index] - self.front_end.delay_ms
                score = self.score[index] - self._late_cost(log2(empty_ms))
                if score > best_score:
                    best_score = score
                    best = index
        return best

    def _first_of_run(self, index: int) -> int:
        while self.previous[index]:
            index = self.previous[index]
        return index
