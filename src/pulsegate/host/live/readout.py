"""What a monitor may show at this moment. The page and the terminal both draw it."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal, TypeVar

from pulsegate.design.settings import Settings
from pulsegate.host.analysis.events import Spo2Event, VitalsEvent
from pulsegate.host.link.events import (
    LinkEvent,
    RateEvent,
    RestartEvent,
    SamplesEvent,
    SessionEvent,
    SettingsEvent,
    VerdictEvent,
)
from pulsegate.host.output.text import printable

# The session reports a link that stops. This is for one kind of reading that stops on a live link.
STALE_S = 5.0

_Reading = TypeVar("_Reading", VitalsEvent, Spo2Event, RateEvent, VerdictEvent)
_FROM_VITALS = (
    "average_bpm",
    "minute_bpm",
    "min_bpm",
    "max_bpm",
    "trend",
    "rmssd_ms",
    "sdnn_ms",
    "pnn50_percent",
    "stress",
)
_WARNINGS = ("bradycardia", "tachycardia")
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
# The words and the remedy for each poor quality, and each fault of the sensor.
_TROUBLES = {
    "missing": ("samples missing", "Check the cable."),
    "sensor_off": ("sensor off", "Put the sensor back on."),
    "flat": ("flat line", "Check the sensor and its wires."),
    "saturated": ("at the rail", "Check the contact, or lower the gain."),
    "noise": ("noise", "Keep still, and check the contact."),
    "silent": ("sensor silent", "Check its power and wiring."),
    "wrong_part": ("wrong sensor", "Build for the part that is fitted."),
    "stuck_bus": ("bus stuck", "Check the wiring and the pull-ups."),
    "leads_off": ("leads off", "Put the electrodes back on."),
    "no_finger": ("no finger", "Rest a finger on the sensor."),
}


@dataclass(frozen=True)
class Banner:
    level: Literal["calm", "notice", "warning", "danger"]
    words: str
    detail: str = ""


@dataclass(frozen=True)
class View:
    """``panels`` names what the source has. A reading that is not known is ``None``."""

    banner: Banner
    is_live: bool
    signal: str | None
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
        self._latest: dict[type, tuple[float, Any]] = {}
        self._has_second_rate = False

    def take(self, events: Iterable[SessionEvent], now_s: float) -> None:
        for event in events:
            match event:
                case VitalsEvent() | Spo2Event() | RateEvent() | VerdictEvent() | SamplesEvent():
                    self._latest[type(event)] = (now_s, event)
                    self._has_second_rate |= isinstance(event, RateEvent)
                case SettingsEvent():
                    self.settings = event.settings
                case RestartEvent():
                    self._latest.clear()
                case LinkEvent():
                    self._take_link(event)

    def view(self, now_s: float) -> View:
        link = self._link
        vitals = self._fresh(VitalsEvent, now_s)
        rate = link.rate_hz and f"{round(link.rate_hz, 1):g} Hz"
        facts = (
            self._port,
            _SOURCE_WORDS.get(link.source or ""),
            rate,
            link.replaying and "replay",
        )
        return View(
            banner=self._banner(vitals),
            is_live=link.state == "live",
            signal=link.signal,
            panels=self._panels(),
            readings=self._heart_readings(vitals, now_s) | self._eeg_readings(now_s),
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

    def _fresh(self, kind: type[_Reading], now_s: float) -> _Reading | None:
        """A virtual board may run slowly, so while samples come, their clock counts too."""
        if self._link.state != "live" or kind not in self._latest:
            return None
        came_s, event = self._latest[kind]
        if SamplesEvent in self._latest:
            run_came_s, run = self._latest[SamplesEvent]
            if run.time_s - event.time_s <= STALE_S:
                came_s = max(came_s, run_came_s)
        return event if now_s - came_s <= STALE_S else None

    def _panels(self) -> tuple[str, ...]:
        link = self._link
        has = {
            "trace": not link.vitals_only,
            "heart": link.signal != "eeg",
            "second_rate": self._has_second_rate,
            "spo2": link.has_red,
            "eeg": link.has_eeg or link.signal == "eeg",
        }
        return tuple(name for name in has if has[name])

    def _banner(self, vitals: VitalsEvent | None) -> Banner:
        link = self._link
        if link.state != "live":
            return Banner("notice", _LINK_WORDS[link.state], printable(link.problem or ""))
        trouble = link.fault or (vitals.quality if vitals else "settling")
        if trouble not in ("good", "settling"):
            words, remedy = _TROUBLES.get(trouble, (trouble, ""))
            return Banner("notice", f"No signal: {words}", remedy)
        if link.signal == "eeg":
            return Banner("calm", "Receiving EEG")
        if vitals is None or trouble == "settling":
            return Banner("notice", "Waiting for a steady signal")
        if not vitals.alarms:
            return Banner("calm", "No alarm")
        words = " and ".join(reversed(vitals.alarms)).replace("_", " ").capitalize()
        is_mild = all(alarm in _WARNINGS for alarm in vitals.alarms)
        return Banner("warning" if is_mild else "danger", words, self._limit(vitals.alarms[-1]))

    def _limit(self, alarm: str) -> str:
        if self.settings is None:
            return ""
        if alarm == "pause":
            return f"No beat for {self.settings.pause_ms / 1000:g} s or more"
        side = "Low" if alarm.endswith("bradycardia") else "High"
        return f"{side} heart rate: the limit is {getattr(self.settings, f'{alarm}_bpm')} bpm"

    def _heart_readings(
        self, vitals: VitalsEvent | None, now_s: float
    ) -> dict[str, int | str | None]:
        fault = self._link.fault
        quality = vitals.quality if vitals else None
        # In a pause, the readings are of beats that have stopped.
        is_beating = bool(
            vitals and quality == "good" and not fault and "pause" not in vitals.alarms
        )
        spo2, second = self._fresh(Spo2Event, now_s), self._fresh(RateEvent, now_s)
        trouble = _TROUBLES.get(fault or quality or "")
        return {name: getattr(vitals, name) if is_beating else None for name in _FROM_VITALS} | {
            "second_bpm": round(second.bpm) if is_beating and second and second.bpm else None,
            "spo2_percent": spo2.percent if spo2 and not fault else None,
            "quality": trouble[0] if trouble else quality,
        }

    def _eeg_readings(self, now_s: float) -> dict[str, int | str | None]:
        verdict = self._fresh(VerdictEvent, now_s)
        if verdict is None or verdict.class_number is None:
            return {"eeg_class": None, "eeg_votes": None}
        return {
            "eeg_class": class_name(verdict.class_number, self._class_names),
            "eeg_votes": f"{max(verdict.votes)} of {sum(verdict.votes)}",
        }


def class_name(number: int, names: Sequence[str]) -> str:
    return names[number] if number < len(names) else f"class {number}"
