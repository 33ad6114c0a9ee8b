"""Runs the screen's gateware in compiled simulation."""

from functools import cache

import numpy as np
from amaranth import Cat, Module
from amaranth.lib import stream, wiring
from amaranth.lib.wiring import In, Out
from numpy.typing import ArrayLike

from pulsegate.design.devices.video import video_mode
from pulsegate.design.dsp.frontend import HIGHEST_RATE_HZ, front_end
from pulsegate.design.signals import SignalKind
from pulsegate.gateware.vga.navigator import BUTTONS
from pulsegate.gateware.vga.screen import Screen
from pulsegate.sim.build import CompiledCore, compile_core
from pulsegate.sim.screen_pins import VSYNC_BIT, Frame, Pins, rebuild_frame
from pulsegate.sim.simulation import Simulation

_PULSES = (*BUTTONS, "tick", "restarted")
_LEVELS = ("step", "inverted", "fault")
# Far slower than a board's, which saves time, and in no simple ratio to either pixel clock.
_SYNC_HZ = 1_234_567


class _Bench(wiring.Component):
    """Gives a screen the ports that compiled simulation can play: each input is a stream."""

    def __init__(self, screen: Screen) -> None:
        self._screen, members = screen, screen.signature.members
        self._streams = [name for name, member in members.items() if member.is_signature]
        shapes = {name: getattr(screen, name).payload.shape() for name in self._streams}
        super().__init__(
            {
                **{name: In(stream.Signature(shape)) for name, shape in shapes.items()},
                **{name: members[name] for name in _LEVELS},
                "pulses": In(stream.Signature(len(_PULSES))),
                "pins": Out(VSYNC_BIT + 1),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        m.submodules.screen = screen = self._screen
        for name in self._streams:
            outer, inner = getattr(self, name), getattr(screen, name)
            m.d.comb += [inner.valid.eq(outer.valid), inner.payload.eq(outer.payload)]
            m.d.comb += outer.ready.eq(inner.ready)
        m.d.comb += [getattr(screen, name).eq(getattr(self, name)) for name in _LEVELS]
        m.d.comb += self.pulses.ready.eq(1)
        with m.If(self.pulses.valid):
            m.d.comb += Cat(getattr(screen, name) for name in _PULSES).eq(self.pulses.payload)
        pins = Cat(screen.blue, screen.green, screen.red, screen.hsync, screen.vsync)
        m.d.comb += self.pins.eq(pins)
        return m


@cache
def _compiled(mode: str, signal: SignalKind, has_spo2: bool) -> CompiledCore:
    # The rate is a run-time input, so one design serves every recording.
    screen = Screen(mode=mode, signal=signal, rate_hz=HIGHEST_RATE_HZ, has_spo2=has_spo2)
    return compile_core(_Bench(screen), second_domain="pixel")


class SimulatedScreen:
    """A :class:`Screen` whose pixel clock runs only while its pins are recorded."""

    def __init__(
        self,
        *,
        mode: str,
        signal: SignalKind,
        rate_hz: float,
        has_spo2: bool,
        inverted: bool = False,
    ) -> None:
        self._mode = video_mode(mode)
        controls = {"step": front_end(signal).step(rate_hz), "inverted": int(inverted)}
        self.simulation = Simulation(_compiled(mode, signal, has_spo2), controls)

    def send(self, port: str, rows: ArrayLike) -> None:
        """Give words to ``i`` or to a tap, a row of fields for each."""
        if np.size(rows):
            self.simulation.run(np.asarray(rows, np.int64), port)

    def pulse(self, name: str, times: int = 1) -> None:
        """Pulse a button, ``tick`` or ``restarted``."""
        self.send("pulses", np.full((times, 1), 1 << _PULSES.index(name)))

    def pins(self, sync_hz: float = _SYNC_HZ) -> Pins:
        """Run both clocks for one frame, from the start of the vertical blanking."""
        return self.simulation.record(
            "pins", self._mode.frame_cycles, sync_hz / self._mode.pixel_hz
        )

    def frame(self, sync_hz: float = _SYNC_HZ) -> Frame:
        """Run one frame and return its picture, as a display would rebuild it from the pins."""
        return rebuild_frame(self.pins(sync_hz), self._mode)
