"""Turns conditions, which come and go, into alarms that do not chatter."""

from dataclasses import dataclass, field

from pulsegate.design.language.program import Part
from pulsegate.design.streams.alarms import ALARM_COUNT, AlarmFlag

SLOW_RATES = AlarmFlag.BRADYCARDIA | AlarmFlag.EXTREME_BRADYCARDIA
FAST_RATES = AlarmFlag.TACHYCARDIA | AlarmFlag.EXTREME_TACHYCARDIA
RATES = SLOW_RATES | FAST_RATES
_PLAIN_RATES = AlarmFlag.BRADYCARDIA | AlarmFlag.TACHYCARDIA

# The average takes up to 5 s to pass a limit after a step, and the alarm is due within 10.
RATE_DELAY_MS = 4000
_LOW_SPO2_DELAY_MS = 8000
SIGNAL_LOST_MS = 10_000
# A rate must stay within its limit this long, and its alarm then stays off as long.
_RATE_QUIET_MS = 10_000
_QUIET_MS = 5000
# A plain rate alarm that is back this soon has a rate that hovers at its limit. It ends later.
_RECENT_MS = 180_000
_HOVERING_QUIET_MS = 60_000


def _on_delay_ms(flag: int) -> int:
    """The programs that find rhythms have waited already."""
    if flag & _PLAIN_RATES:
        return RATE_DELAY_MS
    if flag == AlarmFlag.LOW_SPO2:
        return _LOW_SPO2_DELAY_MS
    return SIGNAL_LOST_MS if flag == AlarmFlag.SIGNAL_LOST else 0


def _off_delay_ms(flag: int, hovering: int) -> int:
    if flag & hovering:
        return _HOVERING_QUIET_MS
    if flag & RATES:
        return _RATE_QUIET_MS
    return _QUIET_MS if flag & (AlarmFlag.PAUSE + AlarmFlag.LOW_SPO2) else 0


@dataclass
class Delays(Part):
    """``on`` has each alarm whose condition has held for its delay, and not yet stayed away."""

    on: int = 0
    hovering: int = 0
    # How long the condition has said otherwise than `on` does.
    held_ms: list[int] = field(default_factory=lambda: [0] * ALARM_COUNT)
    # Counts down from the end of a rate alarm.
    recent_ms: list[int] = field(default_factory=lambda: [0] * ALARM_COUNT)

    def update(self, elapsed_ms: int, present: int, absent: int, barred: int) -> None:
        """Each argument but the first is a set of alarms.

        A condition that is neither present nor absent is not known, and its delay stands still.
        An alarm that is ``barred`` ends at once.
        """
        flag = 1
        for kind in range(ALARM_COUNT):
            is_on = self.on & flag
            self.recent_ms[kind] = max(self.recent_ms[kind] - elapsed_ms, 0)
            if barred & flag:
                self._turn_off(kind, is_on)
            elif (present if is_on else absent) & flag:
                self.held_ms[kind] = 0
            elif (absent if is_on else present) & flag:
                self.held_ms[kind] += elapsed_ms
                self._turn_if_due(kind, flag)
            flag += flag

    def _turn_if_due(self, kind: int, flag: int) -> None:
        if self.on & flag:
            if self.held_ms[kind] >= _off_delay_ms(flag, self.hovering):
                self._turn_off(kind, flag)
        elif (
            self.held_ms[kind] >= _on_delay_ms(flag)
            and self.recent_ms[kind] <= _RECENT_MS - _RATE_QUIET_MS
        ):
            self.on += flag
            if self.recent_ms[kind]:
                self.hovering += flag & _PLAIN_RATES
            self.held_ms[kind] = 0

    def _turn_off(self, kind: int, flag: int) -> None:
        """``flag`` is 0 if the alarm is off already."""
        self.on -= flag
        self.hovering &= self.on
        self.held_ms[kind] = 0
        if flag & RATES:
            self.recent_ms[kind] = _RECENT_MS
