"""Joins the sensors, the monitors and the link."""

from amaranth import Module, ResetInserter, Signal, Value
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from pulsegate.design.signals import SignalKind
from pulsegate.design.wire.telemetry import Signals
from pulsegate.gateware.display.button import pressed
from pulsegate.gateware.display.class_leds import ClassLeds
from pulsegate.gateware.eeg.monitor import EegMonitor
from pulsegate.gateware.instrument.heart import VGA_PINS, HeartWiring
from pulsegate.gateware.instrument.inlet import Inlet, choose_feed
from pulsegate.gateware.instrument.plan import InstrumentPlan
from pulsegate.gateware.links.host_link import HostLink
from pulsegate.gateware.sensors.intake import Intake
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
        An ECG front end's two pins.
    leds, segments, selects, red, green, blue, hsync, vsync
        As from :class:`Leds`, :class:`SevenSegment` and :class:`Screen`.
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
                "leads_off": In(2),
                "leds": Out(plan.led_count),
                "segments": Out(7),
                "selects": Out(plan.digits),
                **{name: Out(bits) for name, bits in VGA_PINS.items()},
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        plan, tick = self.plan, Signal()
        m.d.sync += tick.eq(every(m, round(plan.clock_hz / 1000)))
        m.submodules.link = link = HostLink(
            clock_hz=plan.clock_hz,
            baud=plan.baud,
            signals=Signals(sum(Signals[signal.upper()] for signal in plan.sensors)),
            rate_hz=plan.sensor.rate_hz,
            settings=plan.settings,
            channels=plan.sensor.channels,
            eeg_channels=plan.sensors[SignalKind.EEG].channels
            if SignalKind.EEG in plan.sensors
            else 0,
            has_red=plan.sensor.has_red,
            has_rate=plan.method is not None,
            has_spo2=plan.has_spo2,
            readings=() if plan.signal == SignalKind.EEG else plan.readings,
            vitals_only=plan.vitals_only,
            ram_style=plan.ram_style,
        )
        m.d.comb += [link.rx.eq(self.host_rx), self.host_tx.eq(link.tx)]

        for signal, sensor in plan.sensors.items():
            m.submodules[f"{signal}_intake"] = intake = Intake(sensor)
            m.d.comb += [intake.tick.eq(tick), intake.restart.eq(link.restart)]
            m.d.comb += intake.leads_off.eq(self.leads_off)
            is_mine = link.is_eeg == (signal == SignalKind.EEG) if len(plan.sensors) > 1 else None
            feed = choose_feed(m, intake, link, is_mine)
            if signal == plan.signal:
                m.d.comb += [link.sensor_step.eq(intake.step), link.fault.eq(feed.fault)]
                switched = intake.switched & ~link.replaying
            if signal == SignalKind.EEG:
                self._add_eeg(m, link, feed, tick)
            else:
                HeartWiring(m, self, link, feed, tick).add()
        m.d.comb += link.restart_request.eq(pressed(m, self.reset_button, tick) | switched)
        return m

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
