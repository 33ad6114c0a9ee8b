"""The rules by which one alarm bears on another, and the word that tells of them all."""

from pulsegate.design.language.program import Part
from pulsegate.design.programs.alarms.annunciator import Annunciator, priority_of
from pulsegate.design.programs.alarms.conditions import JUDGED_MS, Conditions
from pulsegate.design.programs.alarms.delays import FAST_RATES, RATES, Delays
from pulsegate.design.programs.alarms.flags import together, without
from pulsegate.design.programs.heart import TIME_MASK
from pulsegate.design.streams.alarms import (
    ALARM_COUNT,
    HIGH_ALARMS,
    AlarmControls,
    AlarmFlag,
    AlarmState,
)
from pulsegate.design.wire.heart import Quality

_REPORT_EVERY_MS = 1000
# Longer than any delay, and short enough for no sum to overflow.
_LONGEST_STEP_MS = 1 << 20
_ARRESTS = AlarmFlag.ASYSTOLE | AlarmFlag.VENTRICULAR_FIBRILLATION
_FROM_READINGS = RATES | AlarmFlag.PAUSE | AlarmFlag.LOW_SPO2
# Noise ends no high alarm.
_ENDED_BY_NOISE = _FROM_READINGS & ~HIGH_ALARMS & ~AlarmFlag.LOW_SPO2
# An extreme rate's bit lies this far below that of the plain one, which it replaces.
_PLAIN_SHIFT = 4
assert (RATES & HIGH_ALARMS) << _PLAIN_SHIFT == RATES & ~HIGH_ALARMS


class AlarmManager(Part):
    """Tell ``conditions`` what is known, and call :meth:`tick` a few times a second."""

    def __init__(self, controls: AlarmControls, o: AlarmState) -> None:
        self.controls, self.o = controls, o
        self.delays = Delays()
        self.conditions = Conditions(controls, self.delays)
        self.annunciator = Annunciator()
        self.now_ms = self.unreported_ms = self.reported = 0
        self.quality = int(Quality.SETTLING)
        self.had_signal = False

    def take_vitals(self, quality: int, has_rate: int, bpm: int) -> None:
        self.quality = quality
        self.conditions.take_rate(has_rate, bpm)

    def tick(self, now_ms: int, is_readable: bool) -> None:
        """``is_readable`` is false if the signal cannot be used, whatever its quality says."""
        elapsed_ms = min((now_ms - self.now_ms) & TIME_MASK, _LONGEST_STEP_MS)
        self.now_ms = now_ms
        is_usable = is_readable and self.quality == Quality.GOOD
        self.had_signal = self.had_signal or is_usable
        is_lost = self.had_signal and not is_usable and not self.conditions.present & _ARRESTS
        self.conditions.note(AlarmFlag.SIGNAL_LOST, is_lost)
        self.conditions.advance(elapsed_ms)
        if self.delays.on & AlarmFlag.SIGNAL_LOST:
            self.conditions.start_afresh()
        barred = together(self._overruled(), self.controls.alarms_off)
        present = together(self.conditions.present, self.conditions.glimpsed)
        self.delays.update(elapsed_ms, present, without(self.conditions.absent, present), barred)
        self.conditions.end_tick()
        replaced = (self.delays.on & (RATES & HIGH_ALARMS)) << _PLAIN_SHIFT
        self.annunciator.update(elapsed_ms, without(self.delays.on, replaced))
        self._report(elapsed_ms, is_usable and self.conditions.rated_ms >= JUDGED_MS)

    def _overruled(self) -> int:
        if self.quality == Quality.SENSOR_OFF:
            return _FROM_READINGS
        if self.conditions.present & AlarmFlag.ASYSTOLE:
            return FAST_RATES
        return _ENDED_BY_NOISE if self.delays.on & AlarmFlag.SIGNAL_LOST else 0

    def _report(self, elapsed_ms: int, is_judged: bool) -> None:
        """Send at each change, and otherwise once a second."""
        sound = self.annunciator.sound()
        is_silenced = self.annunciator.silence_ms > 0
        alarms = (self.annunciator.active << ALARM_COUNT) + self.annunciator.shown
        summary = (((alarms << 2) + sound << 1) + is_silenced << 1) + is_judged
        self.unreported_ms += elapsed_ms
        if summary != self.reported or self.unreported_ms >= _REPORT_EVERY_MS:
            self.reported = summary
            self.unreported_ms = 0
            self.o.time_ms = self.now_ms
            self.o.active = self.annunciator.active
            self.o.shown = self.annunciator.shown
            self.o.priority = priority_of(self.annunciator.shown)
            self.o.sound = sound
            self.o.is_silenced = is_silenced
            self.o.is_judged = is_judged
            self.send(self.o)
