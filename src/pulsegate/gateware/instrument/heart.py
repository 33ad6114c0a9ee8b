"""The part of an instrument that watches the heart."""

from amaranth import Module, ResetInserter, Signal, Value
from amaranth.lib import stream, wiring

from pulsegate.design.devices.video import COLOUR_BITS
from pulsegate.design.signals import RateMethod
from pulsegate.design.wire.settings import BoardSettings, OximetryControls
from pulsegate.gateware.display.button import pressed
from pulsegate.gateware.display.leds import Leds
from pulsegate.gateware.display.seven_segment import SevenSegment
from pulsegate.gateware.instrument.inlet import Inlet
from pulsegate.gateware.instrument.plan import InstrumentPlan
from pulsegate.gateware.links.host_link import HostLink
from pulsegate.gateware.monitor import HeartMonitor
from pulsegate.gateware.optional import with_readings
from pulsegate.gateware.oximetry.spo2 import Spo2
from pulsegate.gateware.rates.monitor import RateMonitor
from pulsegate.gateware.streams import fork, pass_controls, watch
from pulsegate.gateware.vga.navigator import BUTTONS as SCREEN_BUTTONS
from pulsegate.gateware.vga.screen import Screen

VGA_PINS = {**dict.fromkeys(("red", "green", "blue"), COLOUR_BITS), "hsync": 1, "vsync": 1}

# Long enough for a digit's transistor to turn off.
_DARK_S = 5e-6


class HeartWiring:
    """Adds the heart's cores to ``m``, between ``feed``, ``link`` and the members of ``pins``."""

    def __init__(
        self, m: Module, pins: wiring.Component, link: HostLink, feed: Inlet, tick: Value
    ) -> None:
        self._m, self._pins, self._link, self._feed, self._tick = m, pins, link, feed, tick
        self._plan: InstrumentPlan = pins.plan
        self._sinks = [link.samples]

    def add(self) -> None:
        m, plan, link = self._m, self._plan, self._link
        rate_hz = plan.sensor.rate_hz
        heart = HeartMonitor(signal=plan.signal, rate_hz=rate_hz, filter=plan.filter)
        monitor = with_readings(heart, plan.readings, plan.settings)
        self._add_reader("monitor", monitor)
        for name in ("beats", "vitals", *plan.readings):
            wiring.connect(m, getattr(monitor, name), getattr(link, name))
        pass_controls(m, link, monitor, BoardSettings)
        if plan.has_spo2:
            spo2 = Spo2(rate_hz=rate_hz)
            self._add_reader("spo2", spo2)
            wiring.connect(m, spo2.o, link.spo2)
            pass_controls(m, link, spo2, OximetryControls)
        bins = self._add_rates()

        leds = Leds(count=plan.heart_leds)
        self._add_display("leds", leds)
        m.d.comb += [
            leds.beat.eq(monitor.beat_flag),
            self._pins.leds[: plan.heart_leds].eq(leds.leds),
        ]
        if plan.digits:
            self._add_digits()
        if plan.vga:
            self._add_screen(plan.vga, bins)
        fork(m, self._feed.samples, self._sinks, restart=link.restart)

    def _add_reader(self, name: str, core: wiring.Component) -> None:
        self._m.submodules[name] = ResetInserter(self._link.restart)(core)
        self._m.d.comb += core.step.eq(self._feed.step)
        self._sinks.append(core.i)

    def _add_display(self, name: str, core: wiring.Component) -> None:
        self._m.submodules[name] = core
        watch(self._m, self._link.vitals, core.vitals)
        self._m.d.comb += [
            core.tick.eq(self._tick),
            core.fault.eq(self._feed.fault),
            core.restarted.eq(self._link.restart),
        ]

    def _add_rates(self) -> stream.Interface | None:
        """Return the spectrum, which the screen needs whichever method is sent."""
        m, plan, bins = self._m, self._plan, None
        for method in sorted({plan.method, plan.vga and RateMethod.SPECTRUM} - {None}, key=str):
            core = RateMonitor(
                signal=plan.signal,
                method=str(method),
                rate_hz=plan.sensor.rate_hz,
                has_red=plan.sensor.has_red and method == plan.method,
            )
            self._add_reader(str(method), core)
            if method == plan.method:
                wiring.connect(m, core.o, self._link.rates)
            else:
                m.d.comb += core.o.ready.eq(1)
            if method == RateMethod.SPECTRUM:
                bins = core.bins
                m.d.comb += bins.ready.eq(1)
        return bins

    def _add_digits(self) -> None:
        m, plan, pins = self._m, self._plan, self._pins
        digits = SevenSegment(
            digits=plan.digits,
            sample_bits=plan.sensor.bits,
            has_spo2=plan.has_spo2,
            dark_cycles=round(plan.clock_hz * _DARK_S),
        )
        self._add_display("digits", digits)
        watch(m, self._feed.samples, digits.samples)
        m.d.comb += digits.next_mode.eq(pressed(m, pins.mode_button, self._tick))
        m.d.comb += [pins.segments.eq(digits.segments), pins.selects.eq(digits.selects)]
        if plan.has_spo2:
            spo2, percent, is_valid = self._link.spo2, Signal(7), Signal()
            m.d.comb += [digits.spo2_percent.eq(percent), digits.spo2_valid.eq(is_valid)]
            with m.If(self._link.restart):
                m.d.sync += is_valid.eq(0)
            with m.Elif(spo2.valid):
                m.d.sync += [percent.eq(spo2.payload.percent), is_valid.eq(spo2.payload.valid)]

    def _add_screen(self, mode: str, bins: stream.Interface) -> None:
        m, plan, pins = self._m, self._plan, self._pins
        screen = Screen(
            mode=mode, signal=plan.signal, rate_hz=plan.sensor.rate_hz, has_spo2=plan.has_spo2
        )
        self._add_display("screen", screen)
        self._sinks.append(screen.i)
        watch(m, self._link.beats, screen.beats)
        watch(m, bins, screen.bins)
        if plan.has_spo2:
            watch(m, self._link.spo2, screen.spo2)
        m.d.comb += [screen.step.eq(self._feed.step), screen.inverted.eq(plan.sensor.pulses_down)]
        for name, pin in zip(SCREEN_BUTTONS, pins.screen_buttons, strict=True):
            m.d.comb += getattr(screen, name).eq(pressed(m, pin, self._tick))
        m.d.comb += [getattr(pins, name).eq(getattr(screen, name)) for name in VGA_PINS]
