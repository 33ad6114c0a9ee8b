"""What the readings say of each alarm's condition: it is present, absent, or not known."""

from dataclasses import dataclass

from pulsegate.design.language.program import Part
from pulsegate.design.programs.alarms.delays import RATE_DELAY_MS, RATES, Delays
from pulsegate.design.programs.alarms.flags import together, without
from pulsegate.design.streams.alarms import AlarmControls, AlarmFlag
from pulsegate.design.streams.rhythms import RhythmKind

# The first average rests on three intervals, which is too few for an alarm with no delay.
_SETTLING_MS = 2000
JUDGED_MS = _SETTLING_MS + RATE_DELAY_MS
_SPO2_HYSTERESIS_PERCENT = 1


@dataclass
class Conditions(Part):
    """An alarm that is on is judged against a limit that its hysteresis has moved."""

    controls: AlarmControls
    delays: Delays
    present: int = 0
    absent: int = 0
    # What has been present since the last tick. A pause can start and end between two.
    glimpsed: int = 0
    # How long there has been an average rate, up to JUDGED_MS.
    rated_ms: int = 0
    has_rate: bool = False

    def advance(self, elapsed_ms: int) -> None:
        if self.has_rate:
            self.rated_ms = min(self.rated_ms + elapsed_ms, JUDGED_MS)

    def note(self, flag: int, is_present: bool) -> None:
        self.forget(flag)
        if is_present:
            self.present += flag
            self.glimpsed = together(self.glimpsed, flag)
        else:
            self.absent += flag

    def forget(self, flags: int) -> None:
        self.present = without(self.present, flags)
        self.absent = without(self.absent, flags)

    def end_tick(self) -> None:
        self.glimpsed = 0

    def start_afresh(self) -> None:
        self.rated_ms = 0

    def take_rate(self, is_valid: int, bpm: int) -> None:
        self.has_rate = is_valid != 0
        self.forget(RATES)
        if is_valid and self.rated_ms >= _SETTLING_MS:
            limits = self._limits_passed(bpm, 0)
            held = self._limits_passed(bpm, self.controls.hysteresis_bpm) & self.delays.on
            self.present += together(limits, held)
            self.absent += without(RATES, self.present)

    def _limits_passed(self, bpm: int, slack_bpm: int) -> int:
        flags = 0
        if bpm - slack_bpm < self.controls.bradycardia_bpm:
            flags += AlarmFlag.BRADYCARDIA
        if bpm - slack_bpm <= self.controls.extreme_bradycardia_bpm:
            flags += AlarmFlag.EXTREME_BRADYCARDIA
        if bpm + slack_bpm > self.controls.tachycardia_bpm:
            flags += AlarmFlag.TACHYCARDIA
        if bpm + slack_bpm >= self.controls.extreme_tachycardia_bpm:
            flags += AlarmFlag.EXTREME_TACHYCARDIA
        return flags

    def take_spo2(self, percent: int) -> None:
        """``percent`` is negative for a reading that is not valid."""
        if percent < 0:
            self.forget(AlarmFlag.LOW_SPO2)
            return
        if self.delays.on & AlarmFlag.LOW_SPO2:
            percent -= _SPO2_HYSTERESIS_PERCENT
        self.note(AlarmFlag.LOW_SPO2, percent < self.controls.low_spo2_percent)

    def take_rhythm(self, kind: int, is_on: int) -> None:
        """Bigeminy and trigeminy raise no alarm."""
        flag = 0
        if kind == RhythmKind.ASYSTOLE:
            flag = AlarmFlag.ASYSTOLE
        elif kind == RhythmKind.VENTRICULAR_FIBRILLATION:
            flag = AlarmFlag.VENTRICULAR_FIBRILLATION
        elif kind == RhythmKind.VENTRICULAR_TACHYCARDIA:
            flag = AlarmFlag.VENTRICULAR_TACHYCARDIA
        elif kind == RhythmKind.ATRIAL_FIBRILLATION:
            flag = AlarmFlag.ATRIAL_FIBRILLATION
        self.note(flag, is_on != 0)
