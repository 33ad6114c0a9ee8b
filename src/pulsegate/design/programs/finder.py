"""Decides which peaks of the envelope are beats, and when."""

from pulsegate.design.programs.arithmetic import log2
from pulsegate.design.programs.candidates import CAPACITY
from pulsegate.design.programs.locking import SLOW_INTERVAL_MS, SURGE, WAIT, Locking
from pulsegate.design.programs.timeline import LONG_AGO_MS
from pulsegate.design.streams.payloads import Quality

_PATIENCE_MS = 1700
# After this long with no beat, the next ones need not look like the last.
_OPEN_MIND_MS = 8000
_SHORTEST_SIGNAL_MS = 1500


class BeatFinder(Locking):
    """A clear beat is reported at once. A doubtful one waits to see what follows it."""

    def _listen(self) -> None:
        """Learn the floor and the hum from the newest samples."""
        raise NotImplementedError

    def _measure(self, index: int, height: int) -> bool:
        """Fill in the candidate for the peak that was just found, if it is worth keeping."""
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
        # In a long gap there is nothing more to wait for.
        hurried = self.gap_is_open and self.gap_start_age >= self.front_end.news_ms
        self._decide(0 if hurried else _PATIENCE_MS, hurried)
        undecided_age = self.age[1] if self.count else 0
        if self.verdict == Quality.GOOD and not self.gap_reason and self._was_jolted():
            undecided_age = self.told_age
            if not self.count and self.age[0] > 2 * _PATIENCE_MS:
                self._turn_to_noise(self.told_age)
        self._tell_progress(undecided_age)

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
        if self.verdict != Quality.GOOD:
            return
        if height - self.level >= SURGE:
            self.surge_age = age
            self.surge_is_learned = False
        self._score(new)
        if self._is_sure(new):
            while self.count:
                self._accept(self._first_of_run(self.count))

    def _is_sure(self, index: int) -> bool:
        return (
            self.merit >= self.tuning.sure_score
            and self.prominence[index] >= self.tuning.sure_prominence
            and not self._has_surge()
            and not self._may_be_edge(index)
            and self._best_end() == index
        )

    def _may_be_edge(self, index: int) -> bool:
        return self.still_age > 0 and self.age[index] < self.still_age + self.front_end.edge_ms

    def _decide_back_from(self, age: int) -> None:
        self._decide(age, True)

    def _decide(self, due_age: int, hurried: bool) -> None:
        while self.count and (self.age[1] >= due_age or self.count == CAPACITY):
            may_wait = not hurried and self.count < CAPACITY
            if may_wait and self._may_be_edge(1):
                return
            if self.verdict == Quality.GOOD:
                if not self._decide_oldest(may_wait):
                    return
                continue
            pair = self._tallest_pair(may_wait, False)
            if pair == WAIT:
                return
            heard = self.cursor - (self.front_end.news_ms // self.front_end.period_ms)
            if pair and heard >= _SHORTEST_SIGNAL_MS // self.front_end.period_ms:
                self._lock(pair)
            else:
                self._remove_oldest(1)

    def _decide_oldest(self, may_wait: bool) -> bool:
        """Accept or reject the oldest candidate; or return False to wait for more."""
        self._score_all()
        end = self._best_end()
        if not end or self._has_surge():
            # The gain may have changed.
            slow = self.interval_ms >= SLOW_INTERVAL_MS
            pair = self._tallest_pair(may_wait and slow, self.age[0] < _OPEN_MIND_MS)
            if pair == WAIT:
                return False
            if pair and (not end or self.height[pair] - self.level >= SURGE):
                self.surge_is_learned = True
                self._learn_level(pair)
                end = self._best_end()
        if self._is_drowned(end > 0):
            self._tell_gap(self.age[1])
            self._turn_to_noise(self.age[1] if end else self.told_age)
        elif self._first_of_run(end) == 1:
            self._accept(1)
            return True
        else:
            self._reject(1)
        self._remove_oldest(1)
        return True

    def _reject(self, index: int) -> None:
        self._learn_from_rejected(index)
        if self.height[index] - self.level >= SURGE:
            # An artefact may hide a beat, so no interval is to span it.
            self._tell_gap(self.age[index])
            self._tell(self.age[index], Quality.NOISE)

    def _accept(self, index: int) -> None:
        for rejected in range(1, index):
            self._reject(rejected)
        self._weigh_trust(index)
        self._tell_beat(self.age[index], self.sharpness[index])
        self._learn_pace(self.age[0] - self.age[index])
        self._copy(index, 0)
        self._learn_from_last_beat()
        self._remove_oldest(index)
