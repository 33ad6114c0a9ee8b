"""What a monitor may show of one channel at this moment."""

from dataclasses import dataclass
from typing import Literal

from pulsegate.design.alarms import ALARMS, TECHNICAL_ALARMS, Priority
from pulsegate.design.reading_rows import ReadingGroup
from pulsegate.design.readings import EEG, VITALS, all_groups
from pulsegate.design.settings import Settings
from pulsegate.host.analysis.events import VitalsEvent
from pulsegate.host.link.events import (
    ReadingsEvent,
    SamplesEvent,
    SessionEvent,
    event_fields,
    event_name,
)
from pulsegate.host.link.faults import technical_alarm

Level = Literal["calm", "notice", "warning", "danger"]
ShownReadings = dict[str, int | str | None]

_LEVELS: dict[Priority, Level] = {
    Priority.LOW: "notice",
    Priority.MEDIUM: "warning",
    Priority.HIGH: "danger",
}


@dataclass(frozen=True)
class Banner:
    """The line at the top of a display: the most urgent thing that there is to say."""

    level: Level
    words: str
    detail: str = ""


class ChannelReadings:
    """Keeps the latest of each reading. ``now_s`` is the time on any steady clock of the host's."""

    def __init__(self) -> None:
        self.groups_seen: set[str] = set()
        # By the event's name: when the latest came, and that event.
        self._latest: dict[str, tuple[float, ReadingsEvent | SamplesEvent]] = {}

    def take(self, event: SessionEvent, now_s: float) -> None:
        if isinstance(event, ReadingsEvent | SamplesEvent):
            self._latest[event_name(event)] = (now_s, event)
            self.groups_seen.add(event_name(event))

    def clear(self) -> None:
        self._latest.clear()

    def fresh(self, group: ReadingGroup, now_s: float) -> SessionEvent | None:
        """The group's latest event, unless it has gone stale.

        A virtual board may run slowly, so while samples come, their clock counts too.
        """
        if group.name not in self._latest:
            return None
        came_s, event = self._latest[group.name]
        if "samples" in self._latest:
            run_came_s, run = self._latest["samples"]
            if run.time_s - event.time_s <= group.fresh_s:
                came_s = max(came_s, run_came_s)
        return event if now_s - came_s <= group.fresh_s else None

    def banner(
        self, signal: str | None, fault: str | None, settings: Settings | None, now_s: float
    ) -> Banner:
        vitals = self._vitals(now_s)
        trouble = fault or (vitals.quality if vitals else "settling")
        if trouble not in ("good", "settling"):
            technical = technical_alarm(trouble)
            return Banner(_LEVELS[technical.priority], technical.label, technical.remedy)
        if signal == "eeg":
            return Banner("calm", "Receiving EEG")
        if signal == "motion":
            return Banner("calm", "No alarm")
        if vitals is None or trouble == "settling":
            return Banner("notice", "Waiting for a steady signal")
        if not vitals.alarms:
            return Banner("calm", "No alarm")
        alarms = [ALARMS[name] for name in reversed(vitals.alarms)]
        first = max(alarms, key=lambda alarm: alarm.priority)
        words = " and ".join(alarm.label for alarm in alarms).capitalize()
        detail = ""
        if settings:
            detail = first.detail.format(first.shown_limit(getattr(settings, first.limit)))
        return Banner(_LEVELS[first.priority], words, detail)

    def shown(self, fault: str | None, now_s: float) -> ShownReadings:
        """Each displayed reading of a heart's sensor, rounded, and the signal's quality."""
        vitals = self._vitals(now_s)
        quality = vitals.quality if vitals else None
        # In a pause, the readings are of beats that have stopped.
        is_beating = bool(vitals and quality == "good" and "pause" not in vitals.alarms)
        shown: ShownReadings = {}
        for group in (each for each in all_groups() if each is not EEG):
            holds = not fault and (is_beating or not group.need_beats)
            event = self.fresh(group, now_s) if holds else None
            values = event_fields(event) if event else {}
            for reading in (each for each in group.readings if each.is_displayed):
                value = values.get(reading.key)
                shown[reading.name] = round(value) if isinstance(value, float) else value
        technical = technical_alarm(fault) if fault else TECHNICAL_ALARMS.get(quality or "")
        return shown | {"quality": technical.cause if technical else quality}

    def _vitals(self, now_s: float) -> VitalsEvent | None:
        vitals = self.fresh(VITALS, now_s)
        assert vitals is None or isinstance(vitals, VitalsEvent)
        return vitals
