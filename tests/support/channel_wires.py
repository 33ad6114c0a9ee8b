"""Made-up traffic of a board with several channels, whose sensors each keep their own time."""

import math
from dataclasses import dataclass, field

import numpy as np

from pulsegate.design.dsp.frontend import resampler_step
from pulsegate.design.settings import Settings, controls_from
from pulsegate.design.wire.channels import (
    SIGNAL_CODES,
    ChannelClock,
    ChannelStatus,
    MotionSample,
    OnChannel,
)
from pulsegate.design.wire.heart import Beat, Quality, Vitals
from pulsegate.design.wire.settings import BoardSettings, OximetryControls
from pulsegate.design.wire.telemetry import BoardStatus, RedSample, Sample, Signals
from pulsegate.design.wire.windowed import Spo2Reading
from pulsegate.host.link.events import ChannelEvent, SamplesEvent
from pulsegate.host.telemetry import Encoder, rate_hz_of
from support.wires import of_kind

SLICES_A_SECOND = 10


@dataclass
class Sensor:
    """Each sample is its own number. A beat comes at ``beat_s`` into each of the board's seconds.

    It runs at ``speed`` times its rate, and its clock points are up to ``late_ms`` late.
    """

    signal: str
    rate_hz: float
    speed: float = 1.0
    beat_s: float = 0.5
    has_red: bool = False
    late_ms: int = 0
    status: dict = field(default_factory=dict)

    def count_at(self, time_s):
        """How many sample periods have passed by the board's ``time_s``."""
        return time_s * self.rate_hz * self.speed

    def sample(self, number):
        value, index = number % 2**23, number % 8192
        if self.signal == "motion":
            return MotionSample(value, -value, 7, 0, index)
        if self.has_red:
            return RedSample(value, 0, 1, index, value % 1000)
        return Sample(value, 0, 1, index)

    def readings(self, second):
        own_s = self.count_at(second + self.beat_s) / rate_hz_of(resampler_step(self.rate_hz))
        time_ms = round(1000 * own_s) % 2**32
        bpm = 60 + (self.signal == "ppg")
        vitals = Vitals(time_ms, Quality.GOOD, average_valid=1, average_bpm=bpm)
        spo2 = [Spo2Reading(time_ms, 1, 97, 128), controls_from(Settings(), OximetryControls)]
        words = [Beat(time_ms, 1000, 1), vitals, *(spo2 if self.has_red else ())]
        return [] if self.signal == "motion" else words


ECG = Sensor("ecg", 250)
FAST_PPG = Sensor("ppg", 100, speed=1.02, beat_s=0.75, has_red=True, late_ms=6)
MOTION = Sensor("motion", 50, speed=0.99)


def channel_slices(sensors, seconds, start_s=0, encoder=None, **status):
    """The bytes of each tenth of a second. ``status`` has fields of the board's."""
    encoder, rng = encoder or Encoder(), np.random.default_rng(0)
    for tick in range(SLICES_A_SECOND * start_s, SLICES_A_SECOND * (start_s + seconds)):
        second, part = divmod(tick, SLICES_A_SECOND)
        payloads = [] if part else _statuses(sensors, status)
        for channel, sensor in enumerate(sensors):
            first, last = (
                math.ceil(sensor.count_at(t / SLICES_A_SECOND)) for t in (tick, tick + 1)
            )
            if not part and not status.get("replaying"):
                ahead_s = (first - sensor.count_at(second)) / sensor.rate_hz
                clock_ms = int(1000 * (second + ahead_s)) + int(rng.integers(sensor.late_ms + 1))
                payloads.append(OnChannel(channel, ChannelClock(clock_ms % 2**32, first % 2**32)))
            numbers = () if sensor.status.get("vitals_only") else range(first, last)
            words = [*map(sensor.sample, numbers), *(sensor.readings(second) if part == 9 else ())]
            payloads += [OnChannel(channel, word) if channel else word for word in words]
        yield b"".join(map(encoder.encode, payloads))


def _statuses(sensors, status):
    own = [
        {"step": resampler_step(each.rate_hz), "has_red": each.has_red} | each.status
        for each in sensors
    ]
    signals = Signals[sensors[0].signal.upper()] | Signals.CHANNELS
    payloads = [BoardStatus(signals=signals, **own[0], **status)]
    for number, sensor in enumerate(sensors):
        fields = {"signal": SIGNAL_CODES.get(sensor.signal, 15), "has_spo2": sensor.has_red}
        payloads.append(
            OnChannel(number, ChannelStatus(channels=len(sensors), **fields, **own[number]))
        )
    return [*payloads, controls_from(Settings(), BoardSettings)]


def events_of(events, channel):
    """The events of a further channel, or with ``None`` those of the first."""
    if channel is None:
        return [event for event in events if not isinstance(event, ChannelEvent)]
    return [each.event for each in of_kind(events, ChannelEvent) if each.channel == channel]


def timed_values(events):
    """The time and the first value of each sample, as two arrays."""
    return np.array(
        [
            (run.time_s + number / run.rate_hz, value)
            for run in of_kind(events, SamplesEvent)
            for number, value in enumerate(run.values)
        ]
    ).T
