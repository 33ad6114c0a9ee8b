"""What a monitor may show at this moment. The page and the terminal both draw it."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Literal

from pulsegate.design.alarms import ALARMS, TECHNICAL_ALARMS, Priority
from pulsegate.design.reading_rows import ReadingGroup
from pulsegate.design.readings import EEG, OPTIONAL, RATE, VITALS, all_groups
from pulsegate.design.settings import Settings
from pulsegate.design.signals import SignalKind
from pulsegate.host.analysis.events import VitalsEvent
from pulsegate.host.link.events import (
    LinkEvent,
    ReadingsEvent,
    RestartEvent,
    SamplesEvent,
    SessionEvent,
    SettingsEvent,
    VerdictEvent,
    event_fields,
    event_name,
)
from pulsegate.host.output.text import printable

Level = Literal["calm", "notice", "warning", "danger"]

_LEVELS: dict[Priority, Level] = {
    Priority.LOW: "notice",
    Priority.MEDIUM: "warning",
    Priority.HIGH: "danger",
}
_LINK_WORDS = {
    "connecting": "Connecting",
    "silent": "No data",
    "unreadable": "Unreadable data",
    "unplugged": "Unplugged",
}
_SOURCE_WORDS = {
    "board": "board",
    "numbers": "printed numbers, software twin",
    "bridge": "two-byte bridge, software twin",
    "demo": "software twin",
}


@dataclass(frozen=True)
class Banner:
    """The line at the top of a display: the most urgent thing that there is to say."""

    level: Level
    words: str
    detail: str = ""


@dataclass(frozen=True)
class LiveView:
    """``panels`` names what the source has. A reading that is not known is ``None``."""

    banner: Banner
    is_live: bool
    signal: SignalKind | None
    panels: tuple[str, ...]
    readings: dict[str, int | str | None]
    settings: Settings | None
    source: str
    losses: str


class LiveReadings:
    """Keeps the latest of each reading. ``now_s`` is the time on any steady clock of the host's."""

    def __init__(self, port: str, class_names: Sequence[str] = ()) -> None:
        self.settings: Settings | None = None
        self._port = printable(port)
        self._class_names = [printable(name) for name in class_names]
        self._link = LinkEvent()
        # By the event's name: when the latest came, and that event.
        self._latest: dict[str, tuple[float, ReadingsEvent | SamplesEvent]] = {}
        self._groups_seen: set[str] = set()

    def take(self, events: Iterable[SessionEvent], now_s: float) -> None:
        for event in events:
            if isinstance(event, ReadingsEvent | SamplesEvent):
                self._latest[event_name(event)] = (now_s, event)
                self._groups_seen.add(event_name(event))
            elif isinstance(event, SettingsEvent):
                self.settings = event.settings
            elif isinstance(event, RestartEvent):
                self._latest.clear()
            elif isinstance(event, LinkEvent):
                self._take_link(event)

    def view(self, now_s: float) -> LiveView:
        link = self._link
        vitals = self._fresh(VITALS, now_s)
        assert vitals is None or isinstance(vitals, VitalsEvent)
        rate = link.rate_hz and f"{round(link.rate_hz, 1):g} Hz"
        facts = (
            self._port,
            _SOURCE_WORDS.get(link.source or ""),
            rate,
            link.replaying and "replay",
        )
        return LiveView(
            banner=self._banner(vitals),
            is_live=link.state == "live",
            signal=link.signal,
            panels=self._panels(),
            readings=self._readings(vitals, now_s) | self._verdict(now_s),
            settings=self.settings,
            source=" · ".join(fact for fact in facts if fact),
            losses=f"{link.lost:,} lost, {link.rejected:,} damaged",
        )

    def _take_link(self, link: LinkEvent) -> None:
        if link.state != "live":
            self._latest.clear()
        if link.signal is None:
            # The panels stay in their places while the source is away.
            was = self._link
            link = replace(link, signal=was.signal, has_red=was.has_red, has_eeg=was.has_eeg)
        self._link = link

    def _fresh(self, group: ReadingGroup, now_s: float) -> SessionEvent | None:
        """The group's latest event, unless it has gone stale while the link stayed live.

        A virtual board may run slowly, so while samples come, their clock counts too.
        """
        if self._link.state != "live" or group.name not in self._latest:
            return None
        came_s, event = self._latest[group.name]
        if "samples" in self._latest:
            run_came_s, run = self._latest["samples"]
            if run.time_s - event.time_s <= group.fresh_s:
                came_s = max(came_s, run_came_s)
        return event if now_s - came_s <= group.fresh_s else None

    def _panels(self) -> tuple[str, ...]:
        link = self._link
        has = {
            "trace": not link.vitals_only,
            "heart": link.signal != SignalKind.EEG,
            "second_rate": RATE.name in self._groups_seen,
            "spo2": link.has_red,
            "eeg": link.has_eeg or link.signal == SignalKind.EEG,
            **{group.name: group.name in self._groups_seen for group in OPTIONAL},
        }
        return tuple(name for name in has if has[name])

    def _banner(self, vitals: VitalsEvent | None) -> Banner:
        link = self._link
        if link.state != "live":
            return Banner("notice", _LINK_WORDS[link.state], printable(link.problem or ""))
        trouble = link.fault or (vitals.quality if vitals else "settling")
        if trouble not in ("good", "settling"):
            technical = TECHNICAL_ALARMS[trouble]
            return Banner(_LEVELS[technical.priority], technical.label, technical.remedy)
        if link.signal == "eeg":
            return Banner("calm", "Receiving EEG")
        if vitals is None or trouble == "settling":
            return Banner("notice", "Waiting for a steady signal")
        if not vitals.alarms:
            return Banner("calm", "No alarm")
        alarms = [ALARMS[name] for name in reversed(vitals.alarms)]
        first = max(alarms, key=lambda alarm: alarm.priority)
        words = " and ".join(alarm.label for alarm in alarms).capitalize()
        detail = ""
        if self.settings:
            detail = first.detail.format(first.shown_limit(getattr(self.settings, first.limit)))
        return Banner(_LEVELS[first.priority], words, detail)

    def _readings(self, vitals: VitalsEvent | None, now_s: float) -> dict[str, int | str | None]:
        """Each displayed reading of the heart's sensor, rounded, and the signal's quality."""
        fault = self._link.fault
        quality = vitals.quality if vitals else None
        # In a pause, the readings are of beats that have stopped.
        is_beating = bool(vitals and quality == "good" and "pause" not in vitals.alarms)
        shown: dict[str, int | str | None] = {}
        for group in (each for each in all_groups() if each is not EEG):
            holds = not fault and (is_beating or not group.need_beats)
            event = self._fresh(group, now_s) if holds else None
            values = event_fields(event) if event else {}
            for reading in (each for each in group.readings if each.is_displayed):
                value = values.get(reading.key)
                shown[reading.name] = round(value) if isinstance(value, float) else value
        technical = TECHNICAL_ALARMS.get(fault or quality or "")
        return shown | {"quality": technical.cause if technical else quality}

    def _verdict(self, now_s: float) -> dict[str, int | str | None]:
        verdict = self._fresh(EEG, now_s)
        if not isinstance(verdict, VerdictEvent) or verdict.class_number is None:
            return {"eeg_class": None, "eeg_votes": None}
        return {
            "eeg_class": class_name(verdict.class_number, self._class_names),
            "eeg_votes": f"{max(verdict.votes)} of {sum(verdict.votes)}",
        }


def class_name(number: int, names: Sequence[str]) -> str:
    return names[number] if number < len(names) else f"class {number}"
