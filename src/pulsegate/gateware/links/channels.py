"""The part of the telemetry link that only a board with several channels has."""

from collections.abc import Collection, Sequence
from typing import Any

from amaranth import Const, Module, Mux, Signal, Value
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from pulsegate.design.dsp.frontend import resampler_step
from pulsegate.design.streams.payloads import Payload
from pulsegate.design.streams.sensors import Fault, SensorSample
from pulsegate.design.wire.channels import (
    SIGNAL_CODES,
    STEP_BITS,
    ChannelClock,
    ChannelStatus,
    MotionSample,
)
from pulsegate.design.wire.line_budget import COARSE_STEP_BIT, LinkChannel, room_for_samples
from pulsegate.design.wire.settings import OximetryControls
from pulsegate.design.wire.telemetry import KIND_OF, Kind
from pulsegate.gateware.links.samples import send_samples, silence
from pulsegate.gateware.links.sender import FrameSender
from pulsegate.gateware.streams import words


class ChannelFrames:
    """Gives a :class:`HostLink` a member for each channel, and makes ``channel`` frames of it.

    The members are ``channel0``, ``channel1`` and so on. Each takes the ``step`` in force, the
    ``fault`` and a ``clock`` stream. From channel 1 on it also takes ``samples`` and the readings,
    as the link itself does for channel 0.
    """

    def __init__(
        self, channels: Sequence[LinkChannel], readings: Collection[str], baud: int
    ) -> None:
        self._channels, self._readings = channels, readings
        self._room = room_for_samples(baud, channels, readings)

    @property
    def members(self) -> dict[str, wiring.Member]:
        return {f"channel{each.number}": In(self._signature(each)) for each in self._channels}

    @property
    def kinds(self) -> list[tuple[int, Kind]]:
        """What the sender must wrap, with the channel's number."""
        return [
            (each.number, KIND_OF[payload])
            for each in self._channels
            for payload in (*each.wrapped(self._readings), *[each.sample] * (each.number > 0))
        ]

    def _signature(self, channel: LinkChannel) -> wiring.Signature:
        streams: dict[str, type[Payload]] = {"clock": ChannelClock}
        if channel.number:
            streams["samples"] = SensorSample if channel.signal.heart else MotionSample
        streams |= channel.streams(self._readings)
        return wiring.Signature(
            {
                "step": Out(STEP_BITS, init=resampler_step(channel.rate_hz)),
                "fault": Out(max(Fault).bit_length()),
                **{name: Out(words(each.layout())) for name, each in streams.items()},
            }
        )

    def add(
        self,
        m: Module,
        link: wiring.Component,
        sender: FrameSender,
        vitals_only: Signal,
        due: Value,
    ) -> tuple[Signal, Signal]:
        """Offer each status when ``due``. Return channel 0's step, and whether it is silent."""
        room: Value = Const(self._room)
        shown = []
        for channel in self._channels:
            number, port = channel.number, getattr(link, f"channel{channel.number}")
            kind = KIND_OF[channel.sample]
            frames = sender.on_channel(number, kind) if number else getattr(sender, kind.name)
            step = _between_frames(m, sender, port.step)
            fits, room = self._take_room(m, channel, step, room)
            silent = silence(m, sender, frames, vitals_only | ~fits, init=bool(vitals_only.init))
            if number:
                send_samples(m, port.samples, frames, silent, link.restart)
            for name, payload in (
                channel.streams(self._readings) | {"clock": ChannelClock}
            ).items():
                sink = sender.on_channel(number, KIND_OF[payload])
                wiring.connect(m, wiring.flipped(getattr(port, name)), sink)
            status = ChannelStatus(
                signal=SIGNAL_CODES[channel.signal],
                channels=len(self._channels),
                axes=channel.signal.axes,
                has_red=channel.has_red,
                has_spo2=channel.has_spo2,
            )
            fields = vars(status) | {
                "step": step,
                "fault": _between_frames(m, sender, port.fault),
                "vitals_only": silent,
                "restarts": sender.status.payload.restarts,
            }
            _offer(m, sender.on_channel(number, KIND_OF[ChannelStatus]), fields, due)
            if OximetryControls in channel.wrapped(self._readings):
                curve = {each.name: getattr(link, each.name) for each in OximetryControls.layout()}
                _offer(m, sender.on_channel(number, KIND_OF[OximetryControls]), curve, due)
            shown.append((step, silent))
        return shown[0]

    def _take_room(
        self, m: Module, channel: LinkChannel, step: Value, room: Value
    ) -> tuple[Signal, Signal]:
        """Return whether the channel's samples fit in ``room``, and what is then left of it."""
        wanted = (step[COARSE_STEP_BIT:] + 1) * channel.period_bytes
        load, fits = Signal(len(wanted)), Signal(init=1)
        left = Signal(range(self._room + 1), init=self._room)
        m.d.sync += [load.eq(wanted), fits.eq(load <= room), left.eq(room - Mux(fits, load, 0))]
        return fits, left


def _between_frames(m: Module, sender: FrameSender, value: Signal) -> Signal:
    held = Signal.like(value)
    with m.If(sender.idle):
        m.d.sync += held.eq(value)
    return held


def _offer(m: Module, frames: Any, fields: dict[str, Any], due: Value) -> None:
    m.d.comb += [frames.payload[name].eq(value) for name, value in fields.items()]
    m.d.sync += frames.valid.eq(due | frames.valid & ~frames.ready)
