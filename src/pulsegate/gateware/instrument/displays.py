"""The LEDs, digits and screen. They show the first channel, and SpO2 from the first that has it."""

from amaranth import Module, Signal, Value
from amaranth.lib import wiring

from pulsegate.design.devices.video import COLOUR_BITS
from pulsegate.gateware.display.button import pressed
from pulsegate.gateware.display.leds import Leds
from pulsegate.gateware.display.seven_segment import SevenSegment
from pulsegate.gateware.instrument.heart import HeartWiring
from pulsegate.gateware.instrument.plan import InstrumentPlan
from pulsegate.gateware.links.host_link import HostLink
from pulsegate.gateware.streams import watch
from pulsegate.gateware.vga.navigator import BUTTONS as SCREEN_BUTTONS
from pulsegate.gateware.vga.screen import Screen

VGA_PINS = {**dict.fromkeys(("red", "green", "blue"), COLOUR_BITS), "hsync": 1, "vsync": 1}

# Long enough for a digit's transistor to turn off.
_DARK_S = 5e-6


class DisplayWiring:
    """Adds the displays to ``m``, between ``heart``, ``link`` and the members of ``pins``."""

    def __init__(
        self, m: Module, pins: wiring.Component, link: HostLink, heart: HeartWiring, tick: Value
    ) -> None:
        self._m, self._pins, self._link, self._heart, self._tick = m, pins, link, heart, tick
        self._plan: InstrumentPlan = pins.plan
        self._feed = heart.feed
        numbers = map(self._plan.channels.index, self._plan.spo2_channels)
        self._spo2 = next((link.outlet(number).spo2 for number in numbers), None)

    def add(self) -> None:
        plan = self._plan
        leds = Leds(count=plan.heart_leds)
        self._add_display("leds", leds)
        self._m.d.comb += [
            leds.beat.eq(self._heart.beat_flag),
            self._pins.leds[: plan.heart_leds].eq(leds.leds),
        ]
        if plan.digits:
            self._add_digits()
        if plan.vga:
            self._add_screen(plan.vga)

    def _add_display(self, name: str, core: wiring.Component) -> None:
        self._m.submodules[name] = core
        watch(self._m, self._link.vitals, core.vitals)
        self._m.d.comb += [
            core.tick.eq(self._tick),
            core.fault.eq(self._feed.fault),
            core.restarted.eq(self._link.restart),
        ]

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
        if spo2 := self._spo2:
            percent, is_valid = Signal(7), Signal()
            m.d.comb += [digits.spo2_percent.eq(percent), digits.spo2_valid.eq(is_valid)]
            with m.If(self._link.restart):
                m.d.sync += is_valid.eq(0)
            with m.Elif(spo2.valid):
                m.d.sync += [percent.eq(spo2.payload.percent), is_valid.eq(spo2.payload.valid)]

    def _add_screen(self, mode: str) -> None:
        m, plan, pins = self._m, self._plan, self._pins
        screen = Screen(
            mode=mode, signal=plan.signal, rate_hz=plan.sensor.rate_hz, has_spo2=plan.has_spo2
        )
        self._add_display("screen", screen)
        self._heart.sinks.append(screen.i)
        watch(m, self._link.beats, screen.beats)
        watch(m, self._heart.bins, screen.bins)
        if self._spo2:
            watch(m, self._spo2, screen.spo2)
        m.d.comb += [screen.step.eq(self._feed.step), screen.inverted.eq(plan.sensor.pulses_down)]
        for name, pin in zip(SCREEN_BUTTONS, pins.screen_buttons, strict=True):
            m.d.comb += getattr(screen, name).eq(pressed(m, pin, self._tick))
        m.d.comb += [getattr(pins, name).eq(getattr(screen, name)) for name in VGA_PINS]
