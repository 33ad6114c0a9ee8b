"""What a board was built with, as far as its frames tell."""

from typing import NamedTuple

from pulsegate.design.channels import channel_names
from pulsegate.design.signals import SignalKind
from pulsegate.design.streams.payloads import Payload
from pulsegate.design.wire.channels import SIGNAL_OF_CODE, ChannelStatus, OnChannel
from pulsegate.design.wire.settings import OximetryControls
from pulsegate.design.wire.telemetry import BoardStatus, Signals
from pulsegate.host.link.board import signal_of
from pulsegate.host.link.board_settings import ReadBack


class BoardInput(NamedTuple):
    """A board's channel, by its name and number. EEG is named ``"eeg"``, and has the number 0."""

    name: str
    number: int = 0
    has_spo2: bool = False


class HeardBuild:
    """Collects a board's settings and the statuses of its channels."""

    def __init__(self) -> None:
        self.read_back = ReadBack()
        self._channels: dict[int, ChannelStatus] = {}

    def take(self, payload: Payload) -> None:
        self.read_back.take(payload.word if isinstance(payload, OnChannel) else payload)
        if isinstance(payload, OnChannel) and isinstance(payload.word, ChannelStatus):
            self._channels[payload.channel] = payload.word

    def is_complete(self, status: BoardStatus) -> bool:
        if not status.signals & Signals.CHANNELS:
            return self.read_back.is_complete(has_red=bool(status.has_red))
        heard = self._channels.values()
        return (
            any(each.channels == len(heard) for each in heard)
            and self.read_back.is_complete(has_red=False)
            and (self.read_back.has(OximetryControls) or not any(each.has_spo2 for each in heard))
        )

    def inputs(self, status: BoardStatus) -> list[BoardInput]:
        """The channels of the kinds that this host knows, and then any EEG."""
        known = {n: each for n, each in self._channels.items() if each.signal in SIGNAL_OF_CODE}
        numbers = sorted(known)
        names = channel_names(SIGNAL_OF_CODE[known[n].signal] for n in numbers)
        inputs = [
            BoardInput(name, n, bool(known[n].has_spo2))
            for name, n in zip(names, numbers, strict=True)
        ]
        if not inputs and (signal := signal_of(status)) != SignalKind.EEG:
            inputs = [BoardInput(str(signal), 0, self.read_back.has(OximetryControls))]
        return inputs + [BoardInput(str(SignalKind.EEG))] * bool(status.signals & Signals.EEG)
