"""The patterns program: its parts, and when a lack of beats ends their episodes."""

from pulsegate.design.language.program import Program
from pulsegate.design.programs.heart import TIME_MASK
from pulsegate.design.programs.patterns.allorhythmia import Allorhythmia
from pulsegate.design.programs.patterns.tachycardia import PatternControls, Tachycardia
from pulsegate.design.streams.rhythms import BeatClass, ClassifiedBeat, RhythmChange, WideWaves
from pulsegate.design.wire.heart import Mark, Quality

# Longer than a beat waits for its class, and than the pause after any ventricular beat.
_NO_BEATS_MS = 3000


class PatternsProgram(Program):
    """Takes classified beats, and sends a :class:`RhythmChange` as an episode starts or ends.

    ``i_waves`` takes the classifier's ``waves``, and ``i_marks`` the marks that it has just taken.
    They end an episode when the beats stop or the sensor is off. Noise does not end a ventricular
    tachycardia.
    """

    def __init__(self) -> None:
        self.i, self.i_marks, self.controls = ClassifiedBeat(), Mark(), PatternControls()
        self.i_waves, self.o = WideWaves(), RhythmChange()

        self.tachycardia = Tachycardia(self.controls, self.o)
        self.allorhythmia = Allorhythmia(self.o)

        self.mark_ms = 0
        self.is_noisy = False
        # The time since the last beat, and the part of it that was not noise.
        self.waited_ms = self.quiet_ms = 0

    def step(self) -> None:
        if not self.i.interval_ms:
            self.allorhythmia.end()
        self.allorhythmia.add(self.i.time_ms, self.i.beat_class == BeatClass.V)
        self.tachycardia.add_beat(self.i.time_ms, self.i.interval_ms, self.i.beat_class)

    def step_waves(self) -> None:
        is_tachycardia = self.tachycardia.add_waves(
            self.i_waves.onset_ms, self.i_waves.time_ms, self.i_waves.swings, self.i_waves.period_ms
        )
        if is_tachycardia:
            self.quiet_ms = 0

    def step_marks(self) -> None:
        elapsed_ms = (self.i_marks.time_ms - self.mark_ms) & TIME_MASK
        self.mark_ms = self.i_marks.time_ms
        self.waited_ms = min(self.waited_ms + elapsed_ms, _NO_BEATS_MS)
        if not self.is_noisy:
            self.quiet_ms = min(self.quiet_ms + elapsed_ms, _NO_BEATS_MS)
        self.is_noisy = self.i_marks.quality == Quality.NOISE
        if self.i_marks.beat:
            self.waited_ms = self.quiet_ms = 0
        elif self.i_marks.quality == Quality.SENSOR_OFF:
            self.waited_ms = self.quiet_ms = _NO_BEATS_MS
        if self.waited_ms == _NO_BEATS_MS:
            self.allorhythmia.end()
        if self.quiet_ms == _NO_BEATS_MS:
            self.tachycardia.end()
