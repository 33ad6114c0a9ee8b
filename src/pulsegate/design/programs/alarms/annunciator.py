"""Decides which alarms are seen and heard."""

from dataclasses import dataclass, field

from pulsegate.design.alarms import Priority
from pulsegate.design.language.program import Part
from pulsegate.design.programs.alarms.flags import together, without
from pulsegate.design.streams.alarms import ALARM_COUNT, HIGH_ALARMS, MEDIUM_ALARMS

MIN_SHOWN_MS = 5000


def priority_of(flags: int) -> int:
    """The highest :class:`Priority` among some alarms, or 0."""
    if flags & HIGH_ALARMS:
        return Priority.HIGH
    if flags & MEDIUM_ALARMS:
        return Priority.MEDIUM
    return Priority.LOW if flags else 0


@dataclass
class Annunciator(Part):
    """An alarm is shown while it is on, and for at least 5 s. A high one then stays: it latches.

    It sounds for as long as it is shown. Acknowledging stops the sound, and unlatches.
    """

    active: int = 0
    shown: int = 0
    unacknowledged: int = 0
    silence_ms: int = 0
    left_ms: list[int] = field(default_factory=lambda: [0] * ALARM_COUNT)

    def update(self, elapsed_ms: int, active: int) -> None:
        new = without(active, self.active)
        self.active = active
        # No silence outlasts a new danger.
        self.silence_ms = 0 if new & HIGH_ALARMS else max(self.silence_ms - elapsed_ms, 0)
        self.unacknowledged = together(self.unacknowledged, new)
        self.shown = together(active, self.unacknowledged & HIGH_ALARMS)
        flag = 1
        for kind in range(ALARM_COUNT):
            left_ms = MIN_SHOWN_MS if new & flag else max(self.left_ms[kind] - elapsed_ms, 0)
            self.left_ms[kind] = left_ms
            if left_ms:
                self.shown = together(self.shown, flag)
            flag += flag
        self.unacknowledged &= self.shown

    def take_command(self, acknowledge: int, silence_s: int) -> None:
        if acknowledge:
            self.unacknowledged = 0
        if silence_s:
            self.silence_ms = 1000 * silence_s

    def sound(self) -> int:
        return 0 if self.silence_ms else priority_of(self.unacknowledged)
