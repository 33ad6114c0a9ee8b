"""Decides whether there is a heartbeat at all, and of what size."""

from pulsegate.design.dsp.frontend import FRACTION_BITS, FrontEnd
from pulsegate.design.programs.arithmetic import OCTAVE, clamp, log2
from pulsegate.design.programs.heart import FASTEST_INTERVAL_MS, SLOWEST_INTERVAL_MS
from pulsegate.design.programs.learning import TRAIN_LENGTH, Learning
from pulsegate.design.programs.timeline import LONG_AGO_MS
from pulsegate.design.programs.tuning import Tuning
from pulsegate.design.streams.payloads import SAMPLE_BITS, Quality

WAIT = -1

# A surge is a peak six times the level: an artefact, or the first beat at a new gain.
SURGE = log2(6)
# Slower than this, the undecided candidates may not hold two beats.
SLOW_INTERVAL_MS = 1200

_JOLT_MS = 1000
_FULL_SCALE = ((1 << (SAMPLE_BITS - 1)) - 1) << FRACTION_BITS


class Locking(Learning):
    """One peak proves nothing. Two alike, well clear of the floor, set the level."""

    def __init__(self, front_end: FrontEnd, tuning: Tuning) -> None:
        super().__init__(front_end, tuning)
        self.surge_age = LONG_AGO_MS
        self.surge_is_learned = True
        self.trust = 0

    def _has_surge(self) -> bool:
        return not self.surge_is_learned and self.surge_age <= self.age[1]

    def _tallest_pair(self, may_wait: bool, familiar: bool) -> int:
        """The tallest convincing candidate that has a like one: its index, 0 or ``WAIT``."""
        ceiling = 32 * OCTAVE
        while True:
            tallest = top = 0
            for index in range(1, self.count + 1):
                if top < self.height[index] < ceiling and self._convinces(index, familiar):
                    top = self.height[index]
                    tallest = index
            if not tallest:
                return 0
            for index in range(1, self.count + 1):
                if (
                    abs(self.height[index] - top) <= self.tuning.lock_likeness
                    and abs(self.age[index] - self.age[tallest]) >= FASTEST_INTERVAL_MS
                    and self.side[index] == self.side[tallest]
                    and self._convinces(index, familiar)
                ):
                    return tallest
            if may_wait and self.age[tallest] < SLOWEST_INTERVAL_MS + self.front_end.news_ms:
                return WAIT
            ceiling = top

    def _convinces(self, index: int, familiar: bool) -> bool:
        """With ``familiar`` it must also resemble past beats, as the P waves in a pause do not."""
        prominence = self.prominence[index]
        if familiar:
            blunter = self.usual_sharpness - self.sharpness[index]
            fainter = self.usual_prominence - prominence
            if blunter < self.tuning.relock_sharpness >> 1:
                # The very same shape is the same beat, even if the noise did not shrink with it.
                fainter -= 2 * OCTAVE
            if blunter > self.tuning.relock_sharpness or fainter > self.tuning.relock_prominence:
                return False
        return (
            self.height[index] - self.floor >= self.tuning.lock_contrast
            and prominence >= self.tuning.lock_prominence
        )

    def _lock(self, index: int) -> None:
        self.surge_age = LONG_AGO_MS
        if not self.height[0]:
            self.age[0] = LONG_AGO_MS
        is_faint = self.height[index] - self.floor < self.tuning.trust_contrast
        self.on_probation = is_faint and not self.train_pace
        self.trust = 0 if self.on_probation else self.tuning.trust_needed
        if self.on_probation and self.verdict == Quality.SETTLING:
            self._tell_gap(self.age[1])
            self._turn_to_noise(self.told_age)
        self.verdict = Quality.GOOD
        self._forget_pace()
        self._learn_level(index)

    def _weigh_trust(self, index: int) -> None:
        """A faint pulse and a random drift look alike for a few beats, but not for many."""
        self.trust += self.height[index] - self.floor - self.tuning.trust_from
        if self.train_length == TRAIN_LENGTH:
            self.trust += self.tuning.trust_needed
        self.trust = clamp(self.trust, 0, 2 * self.tuning.trust_needed)
        if self.trust >= self.tuning.trust_needed:
            self.on_probation = False
        elif not self.trust:
            self.on_probation = True

    def _is_drowned(self, beat_in_sight: bool) -> bool:
        if self.level - self.floor < self.tuning.noise_contrast:
            return True
        risen = self.floor - self.floor_at_beat >= self.tuning.noise_rise
        if not beat_in_sight:
            return not self.gap_reason and (risen or self._was_jolted())
        if not risen:
            return False
        # Noise has tall peaks too, so the further the floor rose, the more a beat must stand out.
        needed = self.floor + self.tuning.noise_peak + ((self.floor - self.floor_at_beat) >> 1)
        for index in range(1, self.count + 1):  # noqa: SIM110 - programs have no generators
            if self.height[index] >= needed:
                return False
        return True

    def _was_jolted(self) -> bool:
        """Silence after a jolt is a sensor that came off, not a pause. A lock may be a jolt too."""
        if self.beats_learned < 4 and self.interval_ms < SLOW_INTERVAL_MS:
            return True
        overdue = self.age[0] - self.front_end.delay_ms > self.interval_ms + (self.interval_ms >> 1)
        if overdue and not self.still_age and self._is_at_rail():
            return True
        return self.surge_age < min(self.age[0] + _JOLT_MS, LONG_AGO_MS)

    def _is_at_rail(self) -> bool:
        """The ADC's range is not known, so a value further out than the beats reach is a rail."""
        value = self.raw[self.cursor]
        if abs(value) >= _FULL_SCALE:
            return True
        distance = log2(abs(value - self.raw_before_beat))
        return self.verdict == Quality.GOOD and distance > self.level + self.tuning.rail_distance
