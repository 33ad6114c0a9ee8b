"""The channels of a build: what each carries, and what it is called.

Channels are numbered from 0. Each has its own sensor input, sample rate and fault, and each ECG or
PPG channel has its own heart monitor. Channel 0 is always an ECG or a PPG. EEG is no numbered
channel: it has a monitor and frames of its own, alone or beside the channels.

The command line loads this module at start-up, so it stays light.
"""

from collections import Counter
from collections.abc import Iterable

from pulsegate.design.signals import Choice, SignalKind

MAX_CHANNELS = 8
MOTION_AXES = 3


class ChannelSignal(Choice):
    """What a channel carries. ``ECG`` and ``PPG`` equal the :class:`SignalKind` of that name.

    ``MOTION`` is a three-axis accelerometer. It is no ``SignalKind``, as it has no beats to find.
    """

    ECG = "ecg"
    PPG = "ppg"
    MOTION = "motion"

    @property
    def axes(self) -> int:
        """How many values a sample period has."""
        return MOTION_AXES if self == ChannelSignal.MOTION else 1

    @property
    def heart(self) -> SignalKind | None:
        """The signal of the channel's heart monitor, if it has one."""
        return None if self == ChannelSignal.MOTION else SignalKind(self)


def channel_names(signals: Iterable[str]) -> tuple[str, ...]:
    """Name channels by their signals, in order: ``ecg``, ``ecg2``, ``ppg``, ``motion``.

    The first of a kind has the kind's name, and later ones count from 2. So a name depends only on
    the channels before it, and no frame needs to carry text.
    """
    seen: Counter[str] = Counter()
    names = []
    for signal in map(str, signals):
        seen[signal] += 1
        names.append(signal if seen[signal] == 1 else f"{signal}{seen[signal]}")
    return tuple(names)


def signal_named(name: str) -> ChannelSignal:
    """The signal of the channel that has this name."""
    return ChannelSignal(name.rstrip("0123456789"))


def signal_of(name: str) -> SignalKind | ChannelSignal:
    """What is sensed for a channel's name or for ``"eeg"``, as a ``SignalKind`` if it is one."""
    if name == SignalKind.EEG:
        return SignalKind.EEG
    return signal_named(name).heart or ChannelSignal.MOTION
