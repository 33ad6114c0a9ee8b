"""What a session tells of a board.

All times are seconds on one clock, which starts again at each :class:`RestartEvent`. It is the
board's own if the board was heard from its start, or has several channels.

The first channel's events come plain, and a further channel's inside a :class:`ChannelEvent`. So
code that knows of one heart never takes another's beats for it.
"""

from dataclasses import asdict, dataclass
from typing import Any, Literal

from pulsegate.design.channels import ChannelSignal
from pulsegate.design.readings import EEG, RATE, SPO2, VITALS
from pulsegate.design.settings import Settings
from pulsegate.design.signals import SignalKind
from pulsegate.host.analysis.events import BeatEvent, Event, GroupEvent, Spo2Event, VitalsEvent

State = Literal["connecting", "live", "silent", "unreadable", "unplugged"]
Cause = Literal["lost", "missing", "sensor_off"]
SourceKind = Literal["board", "numbers", "bridge", "demo"]


@dataclass(frozen=True)
class SamplesEvent:
    """Evenly spaced samples, the first at ``time_s``, in counts or as the source printed them.

    ``channels`` has a series for each electrode of EEG or axis of motion, and one for a heart,
    where an oximeter's is infrared.
    """

    time_s: float
    rate_hz: float
    channels: tuple[tuple[float, ...], ...]
    red: tuple[float, ...] | None = None

    @property
    def values(self) -> tuple[float, ...]:
        return self.channels[0]


@dataclass(frozen=True)
class GapEvent:
    """``count`` samples from ``time_s`` were lost on the line, or the sensor did not give them."""

    time_s: float
    rate_hz: float
    count: int
    cause: Cause


@dataclass(frozen=True)
class RateEvent:
    """The heart rate by a build's second method, over the window that ends at ``time_s``."""

    time_s: float
    bpm: float | None


@dataclass(frozen=True)
class VerdictEvent:
    """The class of the EEG window that ends at ``time_s``: a number from 0, or ``None``."""

    time_s: float
    class_number: int | None
    votes: tuple[int, ...]


@dataclass(frozen=True)
class SettingsEvent:
    """The settings in force, when they are first known and whenever they change."""

    settings: Settings


@dataclass(frozen=True)
class RestartEvent:
    """Time starts again, and no earlier reading holds."""


@dataclass(frozen=True)
class ChannelLink:
    """One channel of a board that has several. The fields are as in :class:`LinkEvent`.

    ``rate_hz`` is the rate that the sensor is set to. Its samples carry the rate that it has.
    """

    name: str
    signal: ChannelSignal
    rate_hz: float
    has_red: bool = False
    has_spo2: bool = False
    fault: str | None = None
    vitals_only: bool = False


@dataclass(frozen=True)
class LinkEvent:
    """The state of the link, whenever any of it changes. Readings hold only while ``"live"``.

    Attributes
    ----------
    state
        ``"unreadable"`` is bytes that make no sense, as at a wrong baud rate.
    problem
        The cause and remedy of a state other than ``"connecting"`` and ``"live"``, in one line.
    source
        For any but ``"board"``, the twin on the host finds the readings.
    signal
        What the samples are: ``"ecg"``, ``"ppg"`` or ``"eeg"``. ``has_eeg`` may hold with any.
    fault
        The name of a :class:`Fault` in lower case, or ``"unknown"`` for one of a later release.
    vitals_only, replaying
        The board sends no samples; the board takes its samples from a host.
    lost, rejected
        Frames that never came, and damaged stretches or lines, since the session began.
    channels
        Every channel, if the board has several. The fields above are then about the first.
    """

    state: State = "connecting"
    problem: str | None = None
    source: SourceKind | None = None
    signal: SignalKind | None = None
    rate_hz: float | None = None
    has_red: bool = False
    has_eeg: bool = False
    fault: str | None = None
    vitals_only: bool = False
    replaying: bool = False
    lost: int = 0
    rejected: int = 0
    channels: tuple[ChannelLink, ...] = ()


# The events that have a place in time.
TimedEvent = Event | SamplesEvent | GapEvent | RateEvent | VerdictEvent


@dataclass(frozen=True)
class ChannelEvent:
    """An ``event`` of the further channel that is named ``channel``."""

    channel: str
    event: TimedEvent


SessionEvent = TimedEvent | ChannelEvent | SettingsEvent | RestartEvent | LinkEvent
_EVENT_NAMES = {
    LinkEvent: "link",
    SettingsEvent: "settings",
    RestartEvent: "restart",
    BeatEvent: "beat",
    VitalsEvent: VITALS.name,
    Spo2Event: SPO2.name,
    RateEvent: RATE.name,
    VerdictEvent: EEG.name,
    SamplesEvent: "samples",
    GapEvent: "gap",
}
# The events that carry a group of the table of readings.
ReadingsEvent = VitalsEvent | Spo2Event | RateEvent | VerdictEvent | GroupEvent


def event_name(event: SessionEvent) -> str:
    """What captures and ``live --json`` call an event. For readings, it is their group's name."""
    if isinstance(event, ChannelEvent):
        return f"channel_{event_name(event.event)}"
    return event.name if isinstance(event, GroupEvent) else _EVENT_NAMES[type(event)]


def event_fields(event: SessionEvent) -> dict[str, Any]:
    """An event's contents as plain values, by the keys of ``live --json``."""
    if isinstance(event, ChannelEvent):
        return {"channel": event.channel, **event_fields(event.event)}
    if isinstance(event, GroupEvent):
        return {"time_s": event.time_s, **event.values}
    fields = asdict(event)
    if isinstance(event, LinkEvent) and not event.channels:
        del fields["channels"]
    return fields


def is_series(event: SessionEvent) -> bool:
    """Whether it is the samples or a gap of any channel."""
    inner = event.event if isinstance(event, ChannelEvent) else event
    return isinstance(inner, SamplesEvent | GapEvent)
