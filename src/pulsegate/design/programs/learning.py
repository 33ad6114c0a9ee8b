"""What a finder learns of the signal: its level, floor, polarity and pace."""

from pulsegate.design.dsp.frontend import FrontEnd
from pulsegate.design.programs.arithmetic import OCTAVE, clamp, log2
from pulsegate.design.programs.candidates import Candidates
from pulsegate.design.programs.heart import FASTEST_INTERVAL_MS, SLOWEST_INTERVAL_MS
from pulsegate.design.programs.timeline import LONG_AGO_MS, LONGEST_FLAT_MS, SHORTEST_FLAT_MS
from pulsegate.design.programs.tuning import Tuning
from pulsegate.design.streams.payloads import Quality

TRAIN_LENGTH = 4

# Until an interval is known, a fast rate is assumed, so that no beat is passed over.
_FIRST_INTERVAL_MS = 400
_FAST_TRAIN_MS = 420


class Learning(Candidates):
    """Running averages over beats, over rejected candidates and over the signal between them."""

    def __init__(self, front_end: FrontEnd, tuning: Tuning) -> None:
        super().__init__(front_end, tuning)
        self.floor_samples = 0
        self.floor_at_beat = 0
        self.raw_at_beat = 0
        self.raw_before_beat = 0
        # The most that mains hum can leave behind in the envelope.
        self.hum = 0
        self.usual_prominence = 0
        self.rival_height = 0
        self.side_votes = 0
        self.beats_learned = 0
        self.train_age = LONG_AGO_MS
        self.train_height = 0
        self.train_sharpness = 0
        self.train_side = 0
        self.train_interval_ms = 0
        self.train_length = 0

    def _learn_floor(self, floor: int) -> None:
        change = floor - self.floor
        if self.floor_samples >= 6:
            self.floor += change >> 3
        else:
            self.floor += change >> 1 if self.floor_samples else change
            self.floor_samples += 1

    def _learn_level(self, index: int) -> None:
        """Start again from this candidate's size and shape."""
        self.level = self.height[index]
        self.noise_level = self.floor + (self.tuning.first_noise * (self.level - self.floor) >> 3)
        self.floor_at_beat = self.floor
        self.usual_sharpness = self.sharpness[index]
        self.usual_prominence = self.prominence[index]
        self.usual_side = self.side[index]
        self.side_votes = OCTAVE >> 1
        self.rival_height = 0
        self._score_all()

    def _learn_from_rejected(self, index: int) -> None:
        height = self.height[index]
        if self.side[index] == self.usual_side:
            self.noise_level += (min(height, self.level) - self.noise_level) >> 3
        else:
            self.rival_height = max(self.rival_height, height)

    def _learn_from_last_beat(self) -> None:
        height = self.height[0]
        change = clamp(height - self.level, -self.tuning.level_fall, self.tuning.level_rise)
        self.level += change >> 3
        self.usual_sharpness += (self.sharpness[0] - self.usual_sharpness) >> 3
        self.usual_prominence += (self.prominence[0] - self.usual_prominence) >> 3
        self.noise_level += (self.floor - self.noise_level) >> 4
        if height - self.floor >= self.tuning.lock_contrast:
            self.floor_at_beat += (self.floor - self.floor_at_beat) >> 1
        if self.age[0] < self.front_end.news_ms or self.beats_learned < 3:
            # The last beat may have been the step to a rail, so the one before it is kept too.
            self.raw_before_beat = self.raw_at_beat
            self.raw_at_beat = self.raw[self.cursor]
        # A pulse's upstroke is its steeper side. A tie must not make it change sides.
        lead = height - self.rival_height + (OCTAVE >> 4)
        self.side_votes += clamp(lead, -OCTAVE >> 2, OCTAVE >> 2)
        self.side_votes = min(self.side_votes, 2 * OCTAVE)
        self.rival_height = 0
        if self.side_votes < 0:
            self.usual_side = 1 - self.usual_side
            self.side_votes = OCTAVE >> 1

    def _forget_pace(self) -> None:
        self.beats_learned = 0
        self.interval_ms = _FIRST_INTERVAL_MS
        if self.train_pace:
            self.interval_ms = self.train_interval_ms
        self.pace = log2(self.interval_ms)
        self.wander = OCTAVE >> 2

    def _learn_pace(self, interval_ms: int) -> None:
        if not self.beats_learned:
            self.beats_learned = 1
            return
        if interval_ms > SLOWEST_INTERVAL_MS:
            return
        self.flat_ms = SHORTEST_FLAT_MS
        if self.stillness_memory:
            # A noiseless or clipped signal stands still between beats.
            self.stillness_memory -= 1
            self.flat_ms = min(SHORTEST_FLAT_MS + interval_ms + (interval_ms >> 1), LONGEST_FLAT_MS)
        change = log2(interval_ms) - self.pace
        if self.beats_learned < 4:
            self.pace += change >> 1 if self.beats_learned > 1 else change
            self.interval_ms = interval_ms
            self.beats_learned += 1
            return
        change = clamp(change, -OCTAVE, OCTAVE)
        self.pace += change >> 3
        self.wander += (min(abs(change), OCTAVE >> 1) - self.wander) >> 3
        self.interval_ms += (interval_ms - self.interval_ms) >> 2

    def _watch_for_train(self, index: int) -> None:
        """An even train of like peaks is a rhythm, even if faint or with no quiet between them."""
        height = self.height[index]
        interval_ms = self.train_age - self.age[index]
        lower = self.train_height - height
        minor = OCTAVE >> 1 if self.side[index] == self.train_side else -OCTAVE >> 2
        if interval_ms < self.tuning.train_ms and lower > minor:
            return
        if (
            FASTEST_INTERVAL_MS <= interval_ms < self.tuning.train_ms
            and abs(interval_ms - self.train_interval_ms) <= interval_ms >> 3
            and abs(lower) <= OCTAVE >> 2
            and abs(self.sharpness[index] - self.train_sharpness) <= OCTAVE >> 2
        ):
            self.train_length = min(self.train_length + 1, TRAIN_LENGTH)
        else:
            self.train_length = 0
        self.train_age = self.age[index]
        self.train_height = height
        self.train_sharpness = self.sharpness[index]
        self.train_side = self.side[index]
        self.train_interval_ms = interval_ms
        self.train_pace = log2(interval_ms) if self.train_length > 1 else 0

        clear = height - self.tuning.lock_contrast - (OCTAVE >> 1)
        if self.train_length < TRAIN_LENGTH or self.hum > clear:
            return
        # Flutter waves in a pause make a train too, but a small one.
        if self.verdict != Quality.GOOD or height > self.level - 2 * OCTAVE:
            self.prominence[index] = max(self.prominence[index], self.tuning.lock_prominence)
            self.interval_ms = interval_ms
            self.pace = self.train_pace
            if interval_ms < _FAST_TRAIN_MS:
                self.floor = min(self.floor, clear - (OCTAVE >> 1))
                self.noise_level = min(self.noise_level, self.floor)
