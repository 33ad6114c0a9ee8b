"""The screen of a whole board, read from the board's VGA pins."""

import numpy as np
import pytest
from amaranth import Cat, Module
from amaranth.lib import wiring
from support import screens
from support.board_testbench import options_of

from pulsegate.boards.known import find_board
from pulsegate.boards.layout import lay_out
from pulsegate.boards.virtual import SCALED_CLOCK_HZ
from pulsegate.design.devices.video import MODES
from pulsegate.sim.build import compile_core
from pulsegate.sim.screen_pins import rebuild_frame
from pulsegate.sim.simulation import Simulation

MODE = MODES["640x480"]


class VgaSocket(wiring.Component):
    """The top four bits of each of a Zybo's colours, its syncs, and its freeze button."""

    freeze: wiring.In(1)
    pins: wiring.Out(14)

    def elaborate(self, platform):
        m = Module()
        options = options_of(signal="ppg", vga="640x480", digits=0, vitals_only=True)
        layout = lay_out(find_board("zybo"), options, SCALED_CLOCK_HZ)
        m.submodules.instrument = layout.instrument
        connections = {connection.name: connection for connection, _ in layout.wires}
        colours = {"blue": 5, "green": 6, "red": 5}
        names = [f"{name}{bit}" for name, bits in colours.items() for bit in range(bits - 4, bits)]
        m.d.comb += self.pins.eq(
            Cat(connections[f"vga_{n}"].drives for n in [*names, "hsync", "vsync"])
        )
        m.d.comb += connections["freeze"].reads.eq(self.freeze)
        return m


@pytest.mark.slow
def test_the_demo_patient_is_on_the_screen_and_a_button_freezes_the_trace():
    board = Simulation(compile_core(VgaSocket(), second_domain="pixel"))

    def frame_after(seconds):
        board.run_for(round(seconds * SCALED_CLOCK_HZ))
        pins = board.record("pins", MODE.frame_cycles, SCALED_CLOCK_HZ / MODE.pixel_hz)
        return rebuild_frame(pins, MODE)

    frame = frame_after(11.8)
    assert int(screens.number(frame, "rate")) == pytest.approx(72, abs=3)
    assert screens.number(frame, "second") == "97"
    assert len(screens.marks(frame)[0]) >= 6
    # Pulses point up, so the trace spends more time below its middle than above.
    heights = screens.heights(frame)
    assert np.nanmedian(heights) < (np.nanmin(heights) + np.nanmax(heights)) / 2
    assert screens.bars(frame, 565).argmax() in (12, 13, 24, 25)

    board.set_controls({"freeze": 1})
    frozen = screens.trace(frame_after(0.1))
    np.testing.assert_array_equal(screens.trace(frame_after(0.5)), frozen)
