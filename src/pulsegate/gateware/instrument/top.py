"""Joins the sensors, the monitors and the link."""

from amaranth import Cat, Module, Mux, ResetInserter, Signal, Value
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from pulsegate.design.channels import signal_named
from pulsegate.design.signals import SignalKind
from pulsegate.design.streams.payloads import TIME_BITS
from pulsegate.design.streams.sensors import Fault
from pulsegate.design.wire.telemetry import Signals
from pulsegate.gateware.display.button import pressed
from pulsegate.gateware.display.class_leds import ClassLeds
from pulsegate.gateware.eeg.monitor import EegMonitor
from pulsegate.gateware.instrument.clock import ChannelTimer
from pulsegate.gateware.instrument.displays import VGA_PINS, DisplayWiring
from pulsegate.gateware.instrument.heart import HeartWiring
from pulsegate.gateware.instrument.inlet import Inlet, choose_feed
from pulsegate.gateware.instrument.plan import InstrumentPlan
from pulsegate.gateware.links.host_link import HostLink
from pulsegate.gateware.sensors.axes import AxesGatherer
from pulsegate.gateware.sensors.intake import Intake
from pulsegate.gateware.sequencer.loader import FLASH_PINS, ProgramLoader
from pulsegate.gateware.streams import fork, watch
from pulsegate.gateware.timing import every
from pulsegate.gateware.vga.navigator import BUTTONS as SCREEN_BUTTONS


class Instrument(wiring.Component):
    """The sensors, monitors, displays and telemetry link of a plan, independent of any board.

    All pins are active high. A sensor's pins are members of its own core.

    Members
    -------
    host_rx, host_tx
        The telemetry port.
    mode_button, reset_button, screen_buttons
        Reset starts the monitors afresh, and keeps the settings and the EEG model.
    leads_off
        Two pins for the front end of each channel that has electrodes.
    leds, segments, selects, red, green, blue, hsync, vsync
        As from :class:`Leds`, :class:`SevenSegment` and :class:`Screen`.
    flash
        The pins of the :class:`ProgramLoader`, if the plan has one.
    """

    def __init__(self, plan: InstrumentPlan) -> None:
        self.plan = plan
        super().__init__(
            {
                "host_rx": In(1, init=1),
                "host_tx": Out(1, init=1),
                "mode_button": In(1),
                "reset_button": In(1),
                "screen_buttons": In(len(SCREEN_BUTTONS)),
                "leads_off": In(2 * len(plan.with_electrodes)),
                "leds": Out(plan.led_count),
                "segments": Out(7),
                "selects": Out(plan.digits),
                **{name: Out(bits) for name, bits in VGA_PINS.items()},
                **({"flash": Out(FLASH_PINS)} if plan.loads_program else {}),
            }
        )

    def leads_off_of(self, name: str) -> Value:
        """The two pins of one channel."""
        return self.leads_off.word_select(self.plan.with_electrodes.index(name), 2)

    def elaborate(self, platform: object) -> Module:
        m = Module()
        plan, tick = self.plan, Signal()
        m.d.sync += tick.eq(every(m, round(plan.clock_hz / 1000)))
        eeg = plan.sensors.keys() & {SignalKind.EEG}
        m.submodules.link = link = HostLink(
            clock_hz=plan.clock_hz,
            baud=plan.baud,
            signals=Signals(sum(Signals[each.upper()] for each in {plan.signal, *eeg})),
            rate_hz=plan.sensor.rate_hz,
            settings=plan.settings,
            channels=plan.sensor.channels,
            eeg_channels=plan.sensors[SignalKind.EEG].channels if eeg else 0,
            has_red=plan.sensor.has_red,
            has_rate=plan.method is not None,
            has_spo2=plan.signal in plan.spo2_channels,
            readings=() if plan.signal == SignalKind.EEG else plan.readings,
            vitals_only=plan.vitals_only,
            numbered=plan.numbered,
            ram_style=plan.ram_style,
        )
        m.d.comb += [link.rx.eq(self.host_rx), self.host_tx.eq(link.tx)]

        clock_ms = self._keep_time(m, link, tick) if plan.numbered else None
        if plan.numbered:
            with m.If(link.replayed_channel >= len(plan.channels)):
                m.d.comb += link.replayed.ready.eq(1)
        switches = []
        for name in plan.sensors:
            intake = self._add_intake(m, name, link, tick)
            feed = choose_feed(m, intake, link, self._is_replayed(name, link))
            loader = None
            if name == plan.signal and plan.loads_program:
                loader = self._add_loader(m)
                feed = feed._replace(fault=Mux(loader.failed, Fault.LOAD_FAILED, feed.fault))
            if name == plan.signal:
                m.d.comb += [link.sensor_step.eq(intake.step), link.fault.eq(feed.fault)]
            # A new rate breaks a channel's count of time, and all channels count from one moment.
            if name == plan.signal or name in plan.channels:
                switches.append(intake.switched)
            if name == SignalKind.EEG:
                self._add_eeg(m, link, feed, tick)
                continue
            self._add_channel(m, name, link, feed, tick, loader)
            if clock_ms is not None:
                timer = self._describe_channel(m, name, link, intake, feed)
                m.d.comb += [timer.clock_ms.eq(clock_ms), timer.tick.eq(tick)]
        switched = Cat(switches).any() & ~link.replaying
        m.d.comb += link.restart_request.eq(pressed(m, self.reset_button, tick) | switched)
        return m

    def _add_loader(self, m: Module) -> ProgramLoader:
        """No restart reaches it."""
        plan = self.plan
        loader = ProgramLoader(plan.instructions, clock_hz=plan.clock_hz, ram_style=plan.ram_style)
        m.submodules.loader = loader
        wiring.connect(m, loader.flash, wiring.flipped(self.flash))
        return loader

    def _keep_time(self, m: Module, link: HostLink, tick: Value) -> Signal:
        clock_ms = Signal(TIME_BITS)
        with m.If(link.restart):
            m.d.sync += clock_ms.eq(0)
        with m.Elif(tick):
            m.d.sync += clock_ms.eq(clock_ms + 1)
        return clock_ms

    def _add_intake(self, m: Module, name: str, link: HostLink, tick: Value) -> Intake:
        m.submodules[f"{name}_intake"] = intake = Intake(self.plan.sensors[name])
        m.d.comb += [intake.tick.eq(tick), intake.restart.eq(link.restart)]
        if name in self.plan.with_electrodes:
            m.d.comb += intake.leads_off.eq(self.leads_off_of(name))
        return intake

    def _is_replayed(self, name: str, link: HostLink) -> Value | None:
        """Whether the host's samples are for ``name``; ``None`` if there is nothing else."""
        plan, tests = self.plan, []
        if SignalKind.EEG in plan.sensors and plan.channels:
            tests.append(link.is_eeg == (name == SignalKind.EEG))
        if plan.numbered and name in plan.channels:
            tests.append(link.replayed_channel == plan.channels.index(name))
        return Cat(tests).all() if tests else None

    def _add_channel(
        self,
        m: Module,
        name: str,
        link: HostLink,
        feed: Inlet,
        tick: Value,
        loader: ProgramLoader | None,
    ) -> None:
        if signal_named(name).heart:
            heart = HeartWiring(m, self.plan, name, link, feed, loader)
            heart.add()
            if name == self.plan.signal:
                DisplayWiring(m, self, link, heart, tick).add()
            heart.share()
        else:
            axes = AxesGatherer()
            m.submodules[f"{name}_axes"] = ResetInserter(link.restart)(axes)
            wiring.connect(m, feed.samples, axes.i)
            wiring.connect(m, axes.o, link.outlet(self.plan.channels.index(name)).samples)

    def _describe_channel(
        self, m: Module, name: str, link: HostLink, intake: Intake, feed: Inlet
    ) -> ChannelTimer:
        """Tell the link the channel's rate, its fault, and when its samples come."""
        port = getattr(link, f"channel{self.plan.channels.index(name)}")
        timer, samples = ChannelTimer(self.plan.sensors[name]), intake.o
        m.submodules[f"{name}_timer"] = ResetInserter(link.restart)(timer)
        wiring.connect(m, timer.o, port.clock)
        m.d.comb += [
            port.step.eq(feed.step),
            port.fault.eq(feed.fault),
            timer.offered.eq(samples.valid & ~link.replaying),
            timer.taken.eq(samples.valid & samples.ready & samples.payload.last),
        ]
        return timer

    def _add_eeg(self, m: Module, link: HostLink, feed: Inlet, tick: Value) -> None:
        plan = self.plan
        sensor = plan.sensors[SignalKind.EEG]
        monitor = EegMonitor(rate_hz=sensor.rate_hz, channels=sensor.channels)
        m.submodules.eeg = ResetInserter(link.restart)(monitor)
        sinks = [monitor.i, *[link.samples] * (plan.signal == SignalKind.EEG)]
        fork(m, feed.samples, sinks, restart=link.restart)
        wiring.connect(m, link.load, monitor.load)
        wiring.connect(m, monitor.o, link.verdicts)
        m.d.comb += [monitor.step.eq(feed.step), monitor.bands.ready.eq(1)]

        m.submodules.class_leds = leds = ClassLeds(count=plan.led_count - plan.heart_leds)
        watch(m, link.verdicts, leds.verdicts)
        m.d.comb += [leds.tick.eq(tick), leds.restarted.eq(link.restart)]
        m.d.comb += self.leds[plan.heart_leds :].eq(leds.leds)
