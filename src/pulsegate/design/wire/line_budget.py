"""How several channels share the line to the host.

The readings of all channels come first. Then each channel in turn sends its samples if they still
fit. The gateware makes the same sums from the rates in force.
"""

from collections.abc import Collection, Sequence
from typing import NamedTuple

from pulsegate.design.channels import ChannelSignal
from pulsegate.design.dsp.frontend import GRID_HZ, STEP_FRACTION_BITS, resampler_step
from pulsegate.design.readings import optional_groups
from pulsegate.design.streams.payloads import Payload
from pulsegate.design.wire.channels import ChannelClock, ChannelStatus, MotionSample
from pulsegate.design.wire.heart import Beat, Vitals
from pulsegate.design.wire.settings import OximetryControls
from pulsegate.design.wire.telemetry import (
    CHANNEL_HEAD_BYTES,
    KIND_OF,
    MAX_BEATS_A_SECOND,
    RedSample,
    Sample,
    highest_rate_to_host_hz,
)
from pulsegate.design.wire.windowed import Spo2Reading

# From this bit up, a step tells the rate to 4 Hz.
COARSE_STEP_BIT = 20
COARSE_HZ = GRID_HZ / (1 << STEP_FRACTION_BITS - COARSE_STEP_BIT)


class LinkChannel(NamedTuple):
    """What the link must know of the channel with this ``number``."""

    number: int
    signal: ChannelSignal
    rate_hz: float
    has_red: bool = False
    has_spo2: bool = False

    @property
    def sample(self) -> type[Payload]:
        if self.signal == ChannelSignal.MOTION:
            return MotionSample
        return RedSample if self.has_red else Sample

    @property
    def period_bytes(self) -> int:
        """What a sample period takes of the line."""
        return KIND_OF[self.sample].line_bytes + CHANNEL_HEAD_BYTES * (self.number > 0)

    def streams(self, readings: Collection[str]) -> dict[str, type[Payload]]:
        """The readings that go out in ``channel`` frames, by the name of their stream."""
        if not self.number or not self.signal.heart:
            return {}
        streams: dict[str, type[Payload]] = {"beats": Beat, "vitals": Vitals}
        streams |= {"spo2": Spo2Reading} if self.has_spo2 else {}
        return streams | {group.name: group.payload for group in optional_groups(readings)}

    def wrapped(self, readings: Collection[str]) -> list[type[Payload]]:
        """All but the samples that goes out in ``channel`` frames."""
        calibration = [OximetryControls] * (self.has_spo2 and self.number > 0)
        return [ChannelStatus, ChannelClock, *calibration, *self.streams(readings).values()]


def room_for_samples(baud: int, channels: Sequence[LinkChannel], readings: Collection[str]) -> int:
    """The bytes a second that the readings of the fastest hearts leave, over ``COARSE_HZ``.

    It is 0 if the readings do not fit.
    """
    spare = highest_rate_to_host_hz(baud, readings=readings) * KIND_OF[Sample].line_bytes
    each_second = (ChannelStatus, ChannelClock, OximetryControls, Spo2Reading)
    for payload in (each for channel in channels for each in channel.wrapped(readings)):
        frames = 1 if payload in each_second else MAX_BEATS_A_SECOND + 1
        spare -= frames * (KIND_OF[payload].line_bytes + CHANNEL_HEAD_BYTES)
    return max(int(spare / COARSE_HZ), 0)


def carried(baud: int, channels: Sequence[LinkChannel], readings: Collection[str]) -> list[bool]:
    """Whether each channel's samples fit, at its sensor's rate."""
    room, fits = room_for_samples(baud, channels, readings), []
    for channel in channels:
        load = ((resampler_step(channel.rate_hz) >> COARSE_STEP_BIT) + 1) * channel.period_bytes
        fits.append(load <= room)
        room -= load * fits[-1]
    return fits
