"""The board's end of the telemetry link."""

from collections.abc import Collection, Sequence
from typing import Any

from amaranth import Cat, Const, Module, Signal, Value
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from pulsegate.design.dsp.frontend import resampler_step
from pulsegate.design.eeg.neighbours import ModelByte, WindowVerdict
from pulsegate.design.readings import optional_groups
from pulsegate.design.settings import SETTINGS, Settings, checked_settings
from pulsegate.design.streams.payloads import Payload
from pulsegate.design.streams.sensors import Fault, SensorSample
from pulsegate.design.wire.channels import CHANNEL_BITS
from pulsegate.design.wire.heart import Beat, Vitals
from pulsegate.design.wire.line_budget import COARSE_HZ, COARSE_STEP_BIT, LinkChannel
from pulsegate.design.wire.serial_line import USUAL_BAUD
from pulsegate.design.wire.settings import BoardSettings, OximetryControls
from pulsegate.design.wire.telemetry import (
    HOST_SILENCE_S,
    KIND_OF,
    STEP_BITS,
    BoardStatus,
    ModelReceipt,
    RedSample,
    Restart,
    Sample,
    SetSetting,
    SetVitalsOnly,
    Signals,
    highest_rate_to_host_hz,
)
from pulsegate.design.wire.windowed import RateReading, Spo2Reading
from pulsegate.gateware.links.channels import ChannelFrames
from pulsegate.gateware.links.model_reader import ModelReader
from pulsegate.gateware.links.reader import FrameReader
from pulsegate.gateware.links.samples import send_samples, silence
from pulsegate.gateware.links.sender import FrameSender
from pulsegate.gateware.links.uart import UartReceiver, UartTransmitter
from pulsegate.gateware.streams import words
from pulsegate.gateware.timing import every

_TICKS_A_SECOND = 2


class HostLink(wiring.Component):
    """Send samples, beats and vitals; take settings, and samples in place of the sensor's.

    The host's frames are acted on only between the board's own. So nothing changes under a frame
    that is half sent, and no payload needs a copy.

    Parameters
    ----------
    clock_hz, baud
    signals : Signals
        The monitors in the build. With ``EEG``, the link takes a model and sends verdicts.
    rate_hz, settings, vitals_only
        The sensor's rate until ``sensor_step`` is driven, and the state at power-up. Samples that
        come faster than the line can carry are not sent either.
    channels, eeg_channels : int
        How many samples a period the sensor gives, and the EEG monitor can take.
    has_rate, has_spo2 : bool
        Whether there are such readings to send.
    readings : collection of str
        The optional groups of readings to send. Each has an input stream of its name.
    has_red : bool
        Whether samples have a red value, in both directions.
    numbered : sequence of LinkChannel
        All channels of a board that has several. The other parameters describe the first.
    ram_style : str, optional
        As for :class:`FrameReceiver`.

    Members
    -------
    rx, tx
        The pins.
    samples, beats, vitals, rates, spo2, verdicts
        Each sample that the monitor takes, and the readings. A word waits until it has been sent.
    load
        The bytes of an EEG model.
    fault, sensor_step
        From the sensor.
    replayed, is_eeg, replaying, step
        The host's samples, whether they are channels of one period, whether they are to be taken,
        and the rate in force.
    restart_request, restart
        ``restart`` pulses when the monitor and any queue before it must be reset: after a pulse
        on ``restart_request``, at the host's command, and when the source changes. ``replaying``
        changes as the pulse ends.
    refractory_ms, average_beats, ...
        An output for each setting. A restart keeps them.
    replayed_channel, channel0, channel1, ...
        Only with ``numbered``: whose samples ``replayed`` has, and see :class:`ChannelFrames`.
    """

    def __init__(
        self,
        *,
        clock_hz: float,
        baud: int = USUAL_BAUD,
        signals: Signals,
        rate_hz: float,
        settings: Settings | None = None,
        channels: int = 1,
        eeg_channels: int = 0,
        has_red: bool = False,
        has_rate: bool = False,
        has_spo2: bool = False,
        readings: Collection[str] = (),
        vitals_only: bool = False,
        numbered: Sequence[LinkChannel] = (),
        ram_style: str | None = None,
    ) -> None:
        self._numbered = ChannelFrames(numbered, readings, baud) if numbered else None
        signals |= Signals.CHANNELS if numbered else 0
        self._signals, self._baud, self._eeg_channels = signals, baud, eeg_channels
        self._has_red, self._vitals_only = has_red, vitals_only
        self._carried_hz = highest_rate_to_host_hz(
            baud, has_red=has_red, channels=channels, readings=readings
        )
        self._sample_kind = KIND_OF[RedSample if has_red else Sample]
        self._uart_in = UartReceiver(clock_hz=clock_hz, baud=baud)
        self._uart_out = UartTransmitter(clock_hz=clock_hz, baud=baud)
        has_eeg = Signals.EEG in signals
        self._settings: list[type[Payload]] = [BoardSettings, *[OximetryControls] * has_spo2]
        self._readings: dict[str, type[Payload]] = {"beats": Beat, "vitals": Vitals}
        self._readings |= {"rates": RateReading} if has_rate else {}
        self._readings |= {"spo2": Spo2Reading} if has_spo2 else {}
        self._readings |= {"verdicts": WindowVerdict} if has_eeg else {}
        self._readings |= {group.name: group.payload for group in optional_groups(readings)}
        sent: list[type[Payload]] = [BoardStatus, *self._settings, *self._readings.values()]
        sent += [ModelReceipt] * has_eeg
        self._sender = FrameSender(
            [*(KIND_OF[each] for each in sent), self._sample_kind],
            self._numbered.kinds if self._numbered else (),
        )
        self._kept = [*self._settings]
        if not has_spo2 and any(each.has_spo2 for each in numbered):
            self._kept.append(OximetryControls)
        self._reader = FrameReader(
            commands=[KIND_OF[each] for each in (SetSetting, SetVitalsOnly, Restart)],
            has_red=has_red or any(each.has_red for each in numbered),
            has_channels=bool(numbered),
            ram_style=ram_style,
        )
        settings = checked_settings(settings)
        super().__init__(
            {
                "rx": In(1, init=1),
                "tx": Out(1, init=1),
                "samples": In(words(SensorSample.layout())),
                **{name: In(words(each.layout())) for name, each in self._readings.items()},
                **({"load": Out(words(ModelByte.layout()))} if has_eeg else {}),
                "fault": In(max(Fault).bit_length()),
                "sensor_step": In(STEP_BITS, init=resampler_step(rate_hz)),
                "replayed": Out(words(SensorSample.layout())),
                "is_eeg": Out(1),
                "replaying": Out(1),
                "step": Out(STEP_BITS),
                "restart_request": In(1),
                "restart": Out(1),
                **{
                    name: Out(bits, init=int(getattr(settings, name)))
                    for each in self._kept
                    for name, bits, _ in each.layout()
                },
                **({"replayed_channel": Out(CHANNEL_BITS)} if numbered else {}),
                **(self._numbered.members if self._numbered else {}),
            }
        )

    def outlet(self, channel: int) -> Any:
        """What has the streams for a channel's ``samples`` and readings."""
        return getattr(self, f"channel{channel}") if channel else self

    def elaborate(self, platform: object) -> Module:
        m = Module()
        m.submodules.uart_in, m.submodules.uart_out = self._uart_in, self._uart_out
        m.submodules.sender = sender = self._sender
        m.submodules.reader = reader = self._reader
        wiring.connect(m, self._uart_in.o, reader.i)
        wiring.connect(m, sender.o, self._uart_out.i)
        wiring.connect(m, reader.o, wiring.flipped(self.replayed))
        for name, payload in self._readings.items():
            frames = getattr(sender, KIND_OF[payload].name)
            wiring.connect(m, wiring.flipped(getattr(self, name)), frames)
        m.d.comb += [
            self._uart_in.rx.eq(self.rx),
            self.tx.eq(self._uart_out.tx),
            self.is_eeg.eq(reader.one_period),
            reader.own_step.eq(self.sensor_step),
            self.step.eq(reader.step),
        ]
        tick, vitals_only = Signal(), Signal(init=self._vitals_only)
        m.d.comb += tick.eq(every(m, self._baud // _TICKS_A_SECOND, of=self._uart_out.tick))
        with m.If(reader.set_vitals_only.valid):
            m.d.sync += vitals_only.eq(reader.set_vitals_only.payload.on)
        commanded = reader.set_setting.valid | reader.set_vitals_only.valid | self.restart
        all_due = every(m, _TICKS_A_SECOND, of=tick) | commanded
        frames = getattr(sender, self._sample_kind.name)
        if self._numbered:
            m.d.comb += self.replayed_channel.eq(reader.channel)
            step, silent = self._numbered.add(m, self, sender, vitals_only, all_due)
        else:
            step = self.step
            too_fast = step[COARSE_STEP_BIT:] > int(self._carried_hz / COARSE_HZ)
            silent = silence(m, sender, frames, vitals_only | too_fast, init=self._vitals_only)
        loading = self._load_model(m) if Signals.EEG in self._signals else Const(0)
        m.d.comb += reader.hold.eq(~sender.idle | loading)
        self._choose_source(m, tick, reading=reader.busy & ~loading)
        self._keep_settings(m)
        send_samples(m, self.samples, frames, silent, self.restart)
        self._send_status(m, all_due, step, silent)
        return m

    def _load_model(self, m: Module) -> Value:
        m.submodules.model_reader = blocks = ModelReader()
        wiring.connect(m, self._reader.bytes, blocks.i)
        wiring.connect(m, blocks.load, wiring.flipped(self.load))
        wiring.connect(m, blocks.receipt, self._sender.model_receipt)
        return blocks.busy

    def _choose_source(self, m: Module, tick: Signal, reading: Value) -> None:
        """Switch between the sensor's samples and the host's, with a restart between frames."""
        sender, reader = self._sender, self._reader
        due, from_host = Signal(), Signal()
        # A one for each tick since the monitor last took a sample of the host's.
        silence = Signal(HOST_SILENCE_S * _TICKS_A_SECOND + 1)
        with m.If(self.restart | ~self.replaying | self.replayed.valid & self.replayed.ready):
            m.d.sync += silence.eq(0)
        with m.Elif(tick):
            m.d.sync += silence.eq(Cat(1, silence))

        called = reader.restart.valid | reader.run_begins & ~self.replaying
        wanted = due | silence[-1]
        m.d.sync += self.restart.eq(called | wanted & sender.idle & ~self.restart)
        m.d.sync += due.eq(self.restart_request | due & ~self.restart)
        with m.If(reader.restart.valid):
            m.d.sync += from_host.eq(reader.restart.payload.from_host)
        with m.Else():
            m.d.sync += from_host.eq(called | self.replaying & ~silence[-1])
        with m.If(self.restart):
            m.d.sync += self.replaying.eq(from_host)
        m.d.comb += [
            reader.in_use.eq(self.replaying),
            reader.afresh.eq(self.restart),
            sender.hold.eq(reading | wanted | self.restart),
            # The first frame after a restart is a status, which marks the place for the host.
            sender.rewind.eq(self.restart),
        ]

    def _keep_settings(self, m: Module) -> None:
        """Write a setting on a command with its number, and show each in its frame."""
        command = self._reader.set_setting
        for group in self._kept:
            for field in group.layout():
                setting, number = getattr(self, field.name), SETTINGS[field.name].number
                if group in self._settings:
                    shown = getattr(self._sender, KIND_OF[group].name).payload
                    m.d.comb += shown[field.name].eq(setting)
                with m.If(command.valid & (command.payload.number == number)):
                    m.d.sync += setting.eq(command.payload.value)

    def _send_status(self, m: Module, all_due: Value, step: Value, vitals_only: Signal) -> None:
        """Offer the status and the settings each second, and after each command or restart."""
        sender, reader = self._sender, self._reader
        status = sender.status
        m.d.sync += status.valid.eq(all_due | reader.wants_status | status.valid & ~status.ready)
        for settings in (getattr(sender, KIND_OF[group].name) for group in self._settings):
            m.d.sync += settings.valid.eq(all_due | settings.valid & ~settings.ready)
        fault, rejected, restarts = (
            Signal.like(status.payload[name]) for name in ("fault", "rejected", "restarts")
        )
        uncounted = Signal()
        with m.If(sender.idle | ~status.valid):
            m.d.sync += [fault.eq(self.fault), uncounted.eq(0)]
            with m.If(uncounted):
                m.d.sync += rejected.eq(rejected + 1)
        with m.If(reader.rejected):
            m.d.sync += uncounted.eq(1)
        with m.If(self.restart):
            m.d.sync += restarts.eq(restarts + 1)
        m.d.comb += [
            status.payload.step.eq(step),
            status.payload.fault.eq(fault),
            status.payload.reached.eq(reader.reached),
            status.payload.rejected.eq(rejected),
            status.payload.restarts.eq(restarts),
            status.payload.replaying.eq(self.replaying),
            status.payload.vitals_only.eq(vitals_only),
            status.payload.has_red.eq(self._has_red),
            status.payload.eeg_channels.eq(self._eeg_channels),
            status.payload.signals.eq(int(self._signals)),
        ]
