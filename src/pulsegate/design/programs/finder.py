"""Decides which peaks of the envelope are beats, and whether there is a heartbeat at all."""

from pulsegate.design.frontend import FRACTION_BITS, FrontEnd
from pulsegate.design.payloads import SAMPLE_BITS, Quality
from pulsegate.design.programs.arithmetic import OCTAVE, clamp, log2
from pulsegate.design.programs.candidates import CAPACITY, Candidates
from pulsegate.design.programs.timeline import (
    EDGE_MS,
    LONG_AGO_MS,
    LONGEST_FLAT_MS,
    NEWS_MS,
    SHORTEST_FLAT_MS,
)
from pulsegate.design.programs.tuning import Tuning

_PATIENCE_MS = 1700
_SLOWEST_INTERVAL_MS = 3000
_FASTEST_INTERVAL_MS = 180
_SLOW_INTERVAL_MS = 1300
_FIRST_INTERVAL_MS = 400
_FIRST_PACE = log2(_FIRST_INTERVAL_MS)
_OPEN_MIND_MS = 8000
_SHORTEST_SIGNAL_MS = 1500
_SLOWEST_TRAIN_MS = 420
_TRAIN_LENGTH = 4
_JOLT_MS = 1000
_WAIT = -1
_FULL_SCALE = 1 << (SAMPLE_BITS + FRACTION_BITS - 1)


class BeatFinder(Candidates):
    """A clear beat is reported at once. A doubtful one waits for what follows it."""

    def __init__(self, front_end: FrontEnd, tuning: Tuning) -> None:
        super().__init__(front_end, tuning)
        self.beats_learned = 0
        self.floor_samples = 0
        self.usual_prominence = 0
        self.floor_at_beat = 0
        self.surge_age = LONG_AGO_MS
        self.surge_is_learned = True
        self.raw_at_beat = 0
        self.last_floor = 0
        self.rival_height = 0
        self.side_votes = 0
        self.hum = 0
        self.train_age = LONG_AGO_MS
        self.train_height = 0
        self.train_sharpness = 0
        self.train_interval_ms = 0
        self.train_length = 0

    def _measure(self, index: int, height: int) -> bool:
        raise NotImplementedError

    def _listen(self) -> None:
        raise NotImplementedError

    def step(self) -> None:
        elapsed_ms = self.i.elapsed_samples * self.front_end.period_ms
        self._keep_time(elapsed_ms)
        self._age_candidates(elapsed_ms)
        self.surge_age = min(self.surge_age + elapsed_ms, LONG_AGO_MS)
        self.train_age = min(self.train_age + elapsed_ms, LONG_AGO_MS)
        self._watch_for_gaps(elapsed_ms)
        if not self.i.status:
            self._listen()
        if self.i.found:
            self._consider_peak()
        due_age = _PATIENCE_MS
        if self.gap_is_open and self.gap_start_age >= NEWS_MS:
            due_age = 0
        self._decide(due_age, due_age == 0)
        self._tell_progress(self.age[1] if self.count else 0)

    def _learn_floor(self, floor: int) -> None:
        change = floor - self.floor
        if self.floor_samples >= 6:
            self.floor += change >> 3
        else:
            self.floor += change >> 1 if self.floor_samples else change
            self.floor_samples += 1

    def _consider_peak(self) -> None:
        height = log2(self.i.height)
        new = self.count + 1
        self.height[new] = height
        if not self._measure(new, height):
            return
        age = self.age[new]
        if age >= self.told_age or self._is_in_gap(age):
            return
        self._watch_for_train(new)
        if self.verdict == Quality.NOISE and not self._convinces(new, False):
            return
        self.count = new
        self._score(new)
        if self.verdict == Quality.GOOD:
            if height - self.level >= self.tuning.surge:
                self.surge_age = age
                self.surge_is_learned = False
            if self._is_sure(new):
                while self.count:
                    self._accept(self._first_of_run(self.count))

    def _watch_for_train(self, index: int) -> None:
        """A fast, even train of like peaks is a rhythm, though it leaves no quiet between them."""
        height = self.height[index]
        interval_ms = self.train_age - self.age[index]
        lower = self.train_height - height
        if lower > OCTAVE >> 1 and interval_ms < _SLOWEST_TRAIN_MS:
            return
        if (
            _FASTEST_INTERVAL_MS <= interval_ms < _SLOWEST_TRAIN_MS
            and abs(interval_ms - self.train_interval_ms) <= interval_ms >> 3
            and abs(lower) <= OCTAVE >> 2
            and abs(self.sharpness[index] - self.train_sharpness) <= OCTAVE >> 2
        ):
            self.train_length = min(self.train_length + 1, _TRAIN_LENGTH)
        else:
            self.train_length = 0
        self.train_age = self.age[index]
        self.train_height = height
        self.train_sharpness = self.sharpness[index]
        self.train_interval_ms = interval_ms
        clear = height - self.tuning.lock_contrast - OCTAVE
        if self.train_length < _TRAIN_LENGTH or self.hum > clear:
            return
        if self.verdict != Quality.GOOD or height > self.level - 2 * OCTAVE:
            self.floor = min(self.floor, clear)
            self.noise_level = min(self.noise_level, clear)
            self.prominence[index] = max(self.prominence[index], self.tuning.lock_prominence)
            self.interval_ms = interval_ms
            self.pace = log2(interval_ms)

    def _is_sure(self, index: int) -> bool:
        return (
            self.merit >= self.tuning.sure_score
            and self.prominence[index] >= self.tuning.sure_prominence
            and not self._has_surge()
            and not self._may_be_edge(index)
            and self._best_end() == index
        )

    def _has_surge(self) -> bool:
        return not self.surge_is_learned and self.surge_age <= self.age[1]

    def _may_be_edge(self, index: int) -> bool:
        return self.still_age > 0 and self.age[index] < self.still_age + EDGE_MS

    def _decide_back_from(self, age: int) -> None:
        self._decide(age, True)

    def _decide(self, due_age: int, hurried: bool) -> None:
        while self.count and (self.age[1] >= due_age or self.count == CAPACITY):
            if self.count == CAPACITY:
                may_wait = False
            elif self._may_be_edge(1):
                return
            else:
                may_wait = not hurried
            if self.verdict == Quality.GOOD:
                if not self._decide_oldest(may_wait):
                    return
                continue
            pair = self._tallest_pair(may_wait, False)
            if pair == _WAIT:
                return
            if pair and (self.age[0] >= _SHORTEST_SIGNAL_MS):
                self._lock(pair)
            else:
                self._remove_oldest(1)

    def _decide_oldest(self, may_wait: bool) -> bool:
        """Accept or reject the oldest candidate, or find that the signal has changed."""
        self._score_all()
        end = self._best_end()
        if self._has_surge() or not end:
            slow = self.interval_ms >= _SLOW_INTERVAL_MS
            pair = self._tallest_pair(may_wait and slow, self.age[0] < _OPEN_MIND_MS)
            if pair == _WAIT:
                return False
            if pair and (not end or self.height[pair] - self.level >= self.tuning.surge):
                self._learn_level(pair)
                end = self._best_end()
        if self._is_drowned(end):
            self._tell_gap(self.age[1])
            self._turn_to_noise(self.age[1] if end else self.told_age)
            self._remove_oldest(1)
        elif self._first_of_run(end) == 1:
            self._accept(1)
        else:
            self._learn_noise(1)
            self._remove_oldest(1)
        return True

    def _is_drowned(self, end: int) -> bool:
        if self.level - self.floor < self.tuning.noise_contrast:
            return True
        # No beat in sight is a pause, unless something happened to the sensor.
        return not end and (
            self.floor - self.floor_at_beat >= self.tuning.noise_rise
            or self.surge_age < min(self.age[0] + _JOLT_MS, LONG_AGO_MS)
        )

    def _tallest_pair(self, may_wait: bool, familiar: bool) -> int:
        """The tallest convincing candidate that has a like one beside it; 0 if there is none."""
        ceiling = 32 * OCTAVE
        while True:
            tallest = 0
            top = 0
            for index in range(1, self.count + 1):
                if top < self.height[index] < ceiling and self._convinces(index, familiar):
                    top = self.height[index]
                    tallest = index
            if not tallest:
                return 0
            for index in range(1, self.count + 1):
                if (
                    abs(self.height[index] - top) <= OCTAVE
                    and abs(self.age[index] - self.age[tallest]) >= _FASTEST_INTERVAL_MS
                    and self.side[index] == self.side[tallest]
                    and self._convinces(index, familiar)
                ):
                    return tallest
            if may_wait and self.age[tallest] < _SLOWEST_INTERVAL_MS + NEWS_MS:
                return _WAIT
            ceiling = top

    def _convinces(self, index: int, familiar: bool) -> bool:
        prominence = self.prominence[index]
        if familiar and (
            self.usual_sharpness - self.sharpness[index] > self.tuning.relock_shape
            or self.usual_prominence - prominence > self.tuning.relock_prominence
        ):
            return False
        return (
            self.height[index] - self.floor >= self.tuning.lock_contrast
            and prominence >= self.tuning.lock_prominence
            and self.sharpness[index] >= self.tuning.lock_shape
        )

    def _lock(self, index: int) -> None:
        self.verdict = Quality.GOOD
        self.age[0] = LONG_AGO_MS
        self.surge_age = LONG_AGO_MS
        self.beats_learned = 0
        self.interval_ms = _FIRST_INTERVAL_MS
        self.pace = _FIRST_PACE
        self.wander = OCTAVE >> 2
        self._learn_level(index)

    def _learn_level(self, index: int) -> None:
        self.level = self.height[index]
        self.noise_level = (self.level + self.floor) >> 1
        self.floor_at_beat = self.floor
        self.usual_sharpness = self.sharpness[index]
        self.usual_prominence = self.prominence[index]
        self.usual_side = self.side[index]
        self.side_votes = OCTAVE >> 1
        self.surge_is_learned = True
        self._score_all()

    def _learn_noise(self, index: int) -> None:
        height = self.height[index]
        if self.side[index] == self.usual_side:
            self.noise_level += (min(height, self.level) - self.noise_level) >> 3
        else:
            self.rival_height = max(self.rival_height, height)

    def _accept(self, index: int) -> None:
        for rejected in range(1, index):
            self._learn_noise(rejected)
        age = self.age[index]
        self._tell_gap(age)
        self.o.beat = True
        self.o.sharpness = self.sharpness[index]
        self._tell(age, Quality.GOOD)
        self._learn_pace(self.age[0] - age)
        self._copy(index, 0)
        self._learn_beat()
        self._remove_oldest(index)

    def _learn_beat(self) -> None:
        height = self.height[0]
        self.level += (
            clamp(height - self.level, -self.tuning.level_fall, self.tuning.level_rise) >> 3
        )
        self.usual_sharpness += (self.sharpness[0] - self.usual_sharpness) >> 3
        self.usual_prominence += (self.prominence[0] - self.usual_prominence) >> 3
        self.noise_level += (self.floor - self.noise_level) >> 4
        self.floor_at_beat += (self.floor - self.floor_at_beat) >> 1
        self.raw_at_beat = self.raw[self.cursor]
        self.side_votes += clamp(height - self.rival_height, -OCTAVE >> 2, OCTAVE >> 2)
        self.side_votes = min(self.side_votes, 2 * OCTAVE)
        self.rival_height = 0
        if self.side_votes < 0:
            self.usual_side = 1 - self.usual_side
            self.side_votes = OCTAVE >> 1

    def _learn_pace(self, interval_ms: int) -> None:
        if interval_ms > _SLOWEST_INTERVAL_MS + EDGE_MS:
            return
        self.flat_ms = clamp(2 * interval_ms, SHORTEST_FLAT_MS, LONGEST_FLAT_MS)
        change = log2(interval_ms) - self.pace
        if self.beats_learned < 3:
            self.pace += change >> 1 if self.beats_learned else change
            self.interval_ms = interval_ms
            self.beats_learned += 1
            return
        change = clamp(change, -OCTAVE, OCTAVE)
        self.pace += change >> 3
        self.wander += (min(abs(change), OCTAVE >> 1) - self.wander) >> 3
        self.interval_ms += (interval_ms - self.interval_ms) >> 2

    def _is_at_rail(self) -> bool:
        return abs(self.still_value) >= _FULL_SCALE - (1 << FRACTION_BITS) or (
            self.verdict == Quality.GOOD
            and log2(abs(self.still_value - self.raw_at_beat)) > self.level - 3 * OCTAVE
        )
