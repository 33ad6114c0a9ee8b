"""What a monitor may show at this moment. The page and the terminal both draw it."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import get_args

from pulsegate.design.channels import ChannelSignal
from pulsegate.design.readings import EEG, OPTIONAL, RATE, SPO2
from pulsegate.design.settings import Settings
from pulsegate.design.signals import SignalKind
from pulsegate.host.link.events import (
    ChannelEvent,
    ChannelLink,
    LinkEvent,
    RestartEvent,
    SessionEvent,
    SettingsEvent,
    VerdictEvent,
)
from pulsegate.host.live.channel_readout import Banner, ChannelReadings, Level, ShownReadings
from pulsegate.host.output.text import printable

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
class ChannelView:
    """One channel of several. ``banner`` is its own state, and ``label`` its name for people."""

    name: str
    label: str
    signal: ChannelSignal
    has_red: bool
    banner: Banner
    panels: tuple[str, ...]
    readings: ShownReadings


@dataclass(frozen=True)
class LiveView:
    """``panels`` names what the source has. A reading that is not known is ``None``.

    A board with several channels has them all in ``channels``. ``readings`` are then the first
    one's, but for SpO2, which is from the first that has it.
    """

    banner: Banner
    is_live: bool
    signal: SignalKind | None
    panels: tuple[str, ...]
    readings: ShownReadings
    settings: Settings | None
    source: str
    losses: str
    channels: tuple[ChannelView, ...] = ()


class LiveReadings:
    """Follows a session's events. ``now_s`` is the time on any steady clock of the host's."""

    def __init__(self, port: str, class_names: Sequence[str] = ()) -> None:
        self.settings: Settings | None = None
        self._port = printable(port)
        self._class_names = [printable(name) for name in class_names]
        self._link = LinkEvent()
        self._first = ChannelReadings()
        self._further: defaultdict[str, ChannelReadings] = defaultdict(ChannelReadings)

    def take(self, events: Iterable[SessionEvent], now_s: float) -> None:
        for event in events:
            if isinstance(event, SettingsEvent):
                self.settings = event.settings
            elif isinstance(event, RestartEvent):
                self._clear()
            elif isinstance(event, LinkEvent):
                self._take_link(event)
            elif isinstance(event, ChannelEvent):
                self._further[event.channel].take(event.event, now_s)
            else:
                self._first.take(event, now_s)

    def view(self, now_s: float) -> LiveView:
        link = self._link
        if link.state != "live":  # Readings may have come since the link said so.
            self._clear()
        channels = tuple(self._channel(each, now_s) for each in link.channels)
        readings = self._first.shown(link.fault, now_s) | self._verdict(now_s)
        if oximeter := next((each for each in channels if SPO2.name in each.panels), None):
            names = (each.name for each in SPO2.readings if each.is_displayed)
            readings |= {name: oximeter.readings[name] for name in names}
        rates = ", ".join(f"{_label(each)} {_hertz(each.rate_hz)}" for each in link.channels)
        facts = (
            self._port,
            _SOURCE_WORDS.get(link.source or ""),
            rates or (link.rate_hz and _hertz(link.rate_hz)),
            link.replaying and "replay",
        )
        banner = self._banner(self._first, link, now_s)
        return LiveView(
            banner=_most_urgent(channels) if channels and link.state == "live" else banner,
            is_live=link.state == "live",
            signal=link.signal,
            panels=self._panels(bool(oximeter) if channels else link.has_red),
            readings=readings,
            settings=self.settings,
            source=" · ".join(fact for fact in facts if fact),
            losses=f"{link.lost:,} lost, {link.rejected:,} damaged",
            channels=channels,
        )

    def _clear(self) -> None:
        for each in (self._first, *self._further.values()):
            each.clear()

    def _take_link(self, link: LinkEvent) -> None:
        if link.state != "live":
            self._clear()
        if link.signal is None:
            # The panels stay in their places while the source is away.
            was = self._link
            link = replace(link, signal=was.signal, has_red=was.has_red, has_eeg=was.has_eeg)
        self._link = link

    def _panels(self, has_spo2: bool) -> tuple[str, ...]:
        link, seen = self._link, self._first.groups_seen
        has = {
            "trace": not link.vitals_only,
            "heart": link.signal != SignalKind.EEG,
            "second_rate": RATE.name in seen,
            "spo2": has_spo2,
            "eeg": link.has_eeg or link.signal == SignalKind.EEG,
            **{group.name: group.name in seen for group in OPTIONAL},
        }
        return tuple(name for name in has if has[name])

    def _channel(self, link: ChannelLink, now_s: float) -> ChannelView:
        kept = self._first if link is self._link.channels[0] else self._further[link.name]
        has = {"trace": not link.vitals_only, "heart": link.signal.heart, "spo2": link.has_spo2}
        return ChannelView(
            name=link.name,
            label=_label(link),
            signal=link.signal,
            has_red=link.has_red,
            banner=self._banner(kept, link, now_s),
            panels=tuple(name for name in has if has[name]),
            readings=kept.shown(link.fault, now_s),
        )

    def _banner(self, kept: ChannelReadings, own: LinkEvent | ChannelLink, now_s: float) -> Banner:
        link = self._link
        if link.state != "live":
            return Banner("notice", _LINK_WORDS[link.state], printable(link.problem or ""))
        return kept.banner(own.signal, own.fault, self.settings, now_s)

    def _verdict(self, now_s: float) -> ShownReadings:
        verdict = self._first.fresh(EEG, now_s)
        if not isinstance(verdict, VerdictEvent) or verdict.class_number is None:
            return {"eeg_class": None, "eeg_votes": None}
        return {
            "eeg_class": class_name(verdict.class_number, self._class_names),
            "eeg_votes": f"{max(verdict.votes)} of {sum(verdict.votes)}",
        }


def class_name(number: int, names: Sequence[str]) -> str:
    return names[number] if number < len(names) else f"class {number}"


def _most_urgent(channels: Sequence[ChannelView]) -> Banner:
    """The most urgent of the channels' banners, with the names of those that it is about."""
    banner = max(
        (each.banner for each in channels),
        key=lambda banner: (get_args(Level).index(banner.level), bool(banner.detail)),
    )
    if banner.level == "calm":
        return banner
    labels = ", ".join(each.label for each in channels if each.banner == banner)
    return replace(banner, words=f"{labels} · {banner.words}")


def _label(channel: ChannelLink) -> str:
    return channel.name.upper() if channel.signal.heart else channel.name.capitalize()


def _hertz(rate_hz: float) -> str:
    return f"{round(rate_hz, 1):g} Hz"
