"""Follows the marks, learns from each beat, and says when the oldest one can be judged."""

from pulsegate.design.language.arithmetic import OCTAVE, clamp
from pulsegate.design.language.program import Program
from pulsegate.design.programs.classes.beat import UNLIKE_NORMAL, BeatValues, distance_of
from pulsegate.design.programs.classes.features import Features
from pulsegate.design.programs.classes.measuring import MEASURABLE_MS, BeatMeter
from pulsegate.design.programs.classes.p_wave import PWaveTemplate
from pulsegate.design.programs.classes.queue import QUEUE_BEATS, BeatQueue, following
from pulsegate.design.programs.classes.swings import SwingFinder, SwingRun
from pulsegate.design.programs.classes.templates import EARLINESS, P_DISTANCE, TemplateBank
from pulsegate.design.programs.classes.timing import LocalRhythm, log_interval
from pulsegate.design.programs.heart import TIME_MASK
from pulsegate.design.programs.history import History, history_buffer
from pulsegate.design.streams.payloads import Peak
from pulsegate.design.streams.rhythms import WideWaves
from pulsegate.design.wire.heart import Mark, Quality

_MAX_INTERVAL_MS = (1 << 16) - 1
# How long a beat waits for the next one; and for the templates, which leaves time for an alarm.
_WAIT_MS = 2400
_LEARNING_WAIT_MS = 9000
# After this long with no beat and no good signal, the lead or the patient may be another.
_LONG_GAP_MS = 5000
_EARLY = OCTAVE // 8


class BeatDescriber(Program):
    """Calls :meth:`judge` once for each beat, in order, with its ``features`` ready."""

    def __init__(self) -> None:
        self.i, self.i_marks, self.history = Peak(), Mark(), history_buffer()
        self.waves = WideWaves()

        self.clock = History(self.history)
        self.beat = BeatValues()
        self.meter = BeatMeter(self.clock, self.beat)
        self.queue = BeatQueue(self.beat)
        self.rhythm = LocalRhythm()
        self.bank = TemplateBank(self.beat, self.rhythm)
        self.p_wave = PWaveTemplate(self.beat)
        self.features = Features(self.beat, self.bank, self.p_wave, self.rhythm)
        self.swings = SwingFinder(self.clock, SwingRun(self.waves))

        self.mark_ms = 0
        self.quality = int(Quality.SETTLING)
        # The good signal since the last beat, if it has not been broken; and the bad signal.
        self.waited_ms = self.lost_ms = 0
        self.has_last_beat = False
        # The last beat, which is measured once the wave shows all of it.
        self.is_unmeasured = False
        self.beat_ms = self.interval_ms = self.sharpness = 0
        self.beats_to_learn = QUEUE_BEATS

    def judge(self, time_ms: int, interval_ms: int) -> None:
        raise NotImplementedError

    def step(self) -> None:
        self.clock.advance(self.i.elapsed_samples)
        self.meter.advance(self.i.elapsed_samples)
        if self._age_ms(self.beat_ms) >= MEASURABLE_MS:
            self._take_beat()
        if self.queue.count and not self.is_unmeasured:
            age_ms = self._age_ms(self.queue.time_ms(self.queue.oldest))
            if age_ms >= (_LEARNING_WAIT_MS if self.beats_to_learn else _WAIT_MS):
                self._release()

    def step_marks(self) -> None:
        elapsed_ms = min((self.i_marks.time_ms - self.mark_ms) & TIME_MASK, _MAX_INTERVAL_MS)
        self.mark_ms = self.i_marks.time_ms
        was = self.quality
        self.quality = self.i_marks.quality
        if was == Quality.GOOD:
            self.waited_ms = min(self.waited_ms + elapsed_ms, _MAX_INTERVAL_MS)
        else:
            self.lost_ms = min(self.lost_ms + elapsed_ms, _LONG_GAP_MS)
        if self.i_marks.beat or self.quality != Quality.GOOD:
            self._take_beat()
        # To the detector, a tachycardia with no sharp peaks can be noise.
        if was != Quality.GOOD and was != Quality.NOISE:
            self.swings.skip(self.mark_ms)
        elif not self.is_unmeasured:
            self.swings.scan(self.mark_ms)
        if self.quality != Quality.GOOD:
            self.has_last_beat = False
            while self.queue.count:
                self._release()
        elif self.i_marks.beat:
            self._note_beat()

    def _age_ms(self, time_ms: int) -> int:
        return (self.clock.now_ms - time_ms) & TIME_MASK

    def _note_beat(self) -> None:
        if self.lost_ms >= _LONG_GAP_MS:
            self.bank.doubt()
            self.p_wave.forget()
            self.rhythm.forget()
            self.beats_to_learn = QUEUE_BEATS
        self.beat_ms = self.mark_ms
        self.interval_ms = self.waited_ms if self.has_last_beat else 0
        self.sharpness = self.i_marks.sharpness
        self.is_unmeasured = self.has_last_beat = True
        self.waited_ms = self.lost_ms = 0

    def _take_beat(self) -> None:
        if not self.is_unmeasured:
            return
        self.is_unmeasured = False
        self.meter.measure(self.beat_ms, self.sharpness)
        self._learn()
        self.queue.push(self.beat_ms, self.interval_ms)
        self.beats_to_learn = max(self.beats_to_learn - 1, 0)
        while self.queue.count > 1 and not self.beats_to_learn:
            self._release()

    def _learn(self) -> None:
        """A beat was early by as much as the interval after it is longer than the one before."""
        if self.interval_ms and self.rhythm.count:
            earliness = log_interval(self.interval_ms) - self.rhythm.last
            self.bank.average(EARLINESS, clamp(earliness, -OCTAVE, OCTAVE))
        follows_normal = self.bank.latest == self.bank.normal
        self.bank.add(self.interval_ms)
        is_normal = self.bank.latest == self.bank.normal
        if self.interval_ms:
            self.rhythm.add(self.interval_ms, is_normal and follows_normal)
        if is_normal or distance_of(self.bank.squares(self.bank.normal)) < UNLIKE_NORMAL:
            self.swings.note_normal(self.beat_ms, self.meter.limit >> 1)
        p_distance = self.p_wave.distance()
        self.bank.average(P_DISTANCE, p_distance)
        if is_normal and self.rhythm.last > self.rhythm.sinus - _EARLY:
            self.p_wave.learn(p_distance)

    def _release(self) -> None:
        """Judge the oldest beat. If none has followed it, the wait so far is the interval."""
        entry = self.queue.oldest
        has_next = self.queue.count > 1
        after_ms = self.waited_ms if self.waited_ms > self.rhythm.mean_ms >> 8 else 0
        if has_next:
            after_ms = self.queue.interval_ms(following(entry))
        self.queue.recall_change(following(entry) if has_next else entry)
        self.features.describe_next()
        self.queue.recall(entry)
        self.features.describe_timing(self.queue.interval_ms(entry), after_ms)
        self.features.describe_shape()
        self.judge(self.queue.time_ms(entry), self.queue.interval_ms(entry))
        self.queue.pop()
