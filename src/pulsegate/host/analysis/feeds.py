"""One channel of a ``Monitor``: its description, and what turns its samples into events."""

import math
from collections import defaultdict
from dataclasses import KW_ONLY, dataclass
from itertools import repeat

import numpy as np
from numpy.typing import ArrayLike

from pulsegate.design.channels import MOTION_AXES, ChannelSignal
from pulsegate.design.dsp.frontend import HIGHEST_RATE_HZ, PPG, front_end
from pulsegate.design.readings import OPTIONAL
from pulsegate.design.settings import Settings
from pulsegate.design.signals import Engine, SignalKind
from pulsegate.design.streams.payloads import Payload
from pulsegate.design.streams.records import payloads_in
from pulsegate.design.wire.heart import Beat, Vitals
from pulsegate.design.wire.windowed import Spo2Reading
from pulsegate.errors import InputError
from pulsegate.host.analysis.cores import HeartCores, Outputs
from pulsegate.host.analysis.events import (
    BeatEvent,
    Clock,
    Event,
    beat_event,
    spo2_event,
    vitals_event,
)
from pulsegate.host.analysis.optional import events_in
from pulsegate.host.inputs.adc import Adc, Signal, as_number, as_signal, as_table, silent_from_s
from pulsegate.host.inputs.channel import ChannelAdc
from pulsegate.host.inputs.oximeter import OximeterAdc
from pulsegate.recordings.contents import pieces


@dataclass(frozen=True)
class Channel:
    """One input of a :class:`Monitor`.

    Parameters
    ----------
    signal : "ecg", "ppg" or "motion"
        ``"motion"`` is a three-axis accelerometer.
    rate : float
        Samples a second.
    offset, counts_per_unit : float
        As for a ``Monitor`` of one signal.
    """

    signal: str
    rate: float
    _: KW_ONLY
    offset: float = 0.0
    counts_per_unit: float = 1.0

    def __post_init__(self) -> None:
        if self.signal not in tuple(ChannelSignal):
            raise InputError(f"signal must be 'ecg', 'ppg' or 'motion', not {self.signal!r}")
        rate_hz = as_number(self.rate, "rate")
        as_number(self.offset, "offset")
        if not as_number(self.counts_per_unit, "counts_per_unit"):
            raise InputError("counts_per_unit must not be 0: give the counts in one unit of signal")
        if self.signal != ChannelSignal.MOTION:
            front_end(self.signal).step(rate_hz)
        elif not PPG.accepted_hz[0] <= rate_hz <= PPG.accepted_hz[1]:
            raise InputError(
                f"motion needs a rate of {PPG.lowest_input_hz:g} to {HIGHEST_RATE_HZ} Hz, not "
                f"{rate_hz:g}: check the rate, or resample"
            )


class ChannelFeed:
    """Checks and counts a channel's samples. That is all for motion, which no core reads."""

    def __init__(self, channel: Channel) -> None:
        self.rate_hz, self.sample_count = float(channel.rate), 0
        self.has_red = False

    def checked(self, samples: ArrayLike, name: str) -> Signal:
        return as_table(samples, MOTION_AXES, name)

    def push(self, samples: Signal, red: Signal | None) -> list[Event]:
        self.sample_count += len(samples)
        return []

    def finish(self) -> list[Event]:
        return []


class HeartFeed(ChannelFeed):
    """Gives an ECG's or a PPG's events in time order, the same however its samples are cut."""

    def __init__(self, channel: Channel, engine: Engine, settings: Settings) -> None:
        super().__init__(channel)
        scale = float(channel.counts_per_unit)
        with_level = Adc(counts_per_unit=abs(scale))
        self._adc = ChannelAdc(
            Adc(float(channel.offset), scale), light=OximeterAdc(with_level, with_level)
        )
        self._cores = HeartCores(engine, SignalKind(channel.signal), self.rate_hz, settings)
        self._clocks: dict[type[Payload], Clock] = defaultdict(Clock)
        # SpO2 is known at once, so it waits here until the beats before it are decided.
        self._held: list[Event] = []

    def checked(self, samples: ArrayLike, name: str) -> Signal:
        return as_signal(samples, name)

    def push(self, samples: Signal, red: Signal | None) -> list[Event]:
        super().push(samples, red)
        events: list[Event] = []
        reds = repeat(None) if red is None else pieces(red)
        for pair in zip(pieces(samples), reds, strict=False):
            self.has_red = red is not None
            events += self._events(self._cores.process(self._adc.convert(*pair)))
        return self._with_held(events, events[-1].time_s) if events else events

    def finish(self) -> list[Event]:
        end_s = silent_from_s(self.sample_count, self.rate_hz)
        last = self._events(self._cores.process(self._adc.convert(np.zeros(0)), is_last=True))
        events = [event for event in last if event.time_s < end_s or isinstance(event, BeatEvent)]
        return self._with_held(events, math.inf)

    def _events(self, outputs: Outputs) -> list[Event]:
        if not any(map(len, outputs.values())):
            return []
        words = {kind: self._clocks[kind].records(each) for kind, each in outputs.items()}
        if Spo2Reading in words:
            self._held += map(spo2_event, payloads_in(words[Spo2Reading], Spo2Reading))
        # No vitals precede a beat of the same time, so any chunking gives this order.
        events: list[Event] = [
            *map(beat_event, payloads_in(words[Beat], Beat)),
            *map(vitals_event, payloads_in(words[Vitals], Vitals)),
        ]
        for group in OPTIONAL:
            events += events_in(group, words[group.payload])
        return in_time_order(events)

    def _with_held(self, events: list[Event], until_s: float) -> list[Event]:
        due = [event for event in self._held if event.time_s <= until_s]
        del self._held[: len(due)]
        return in_time_order(due + events) if due else events


def in_time_order(events: list[Event]) -> list[Event]:
    """Those of one time stay in the order that they have."""
    return sorted(events, key=lambda event: event.time_s)
