"""Drives a virtual board as a person and a host would: by its buttons, digits, LEDs and UART."""

import functools

import numpy as np

from pulsegate.boards.known import find_board
from pulsegate.boards.layout import lay_out
from pulsegate.boards.options import Options
from pulsegate.boards.stimulus import sensor_rows
from pulsegate.boards.virtual import SCALED_CLOCK_HZ, VirtualBoard
from pulsegate.design.wire.channels import OnChannel
from pulsegate.host.telemetry import Decoder, Encoder
from pulsegate.sim.build import compile_core
from pulsegate.sim.digits import shown_text
from pulsegate.sim.sensors.serial import byte_rows
from pulsegate.sim.simulation import Simulation


@functools.cache
def _compiled(board, options, clock_hz):
    layout = lay_out(find_board(board), options, clock_hz)
    return layout, compile_core(VirtualBoard(layout))


def options_of(sensor=(), signal=(), **others):
    """A sensor or a signal may be one name, or a tuple of them."""
    sensors, signals = ((each,) if isinstance(each, str) else each for each in (sensor, signal))
    return Options(sensors=sensors, signals=signals, **others)


class BoardTestbench:
    def __init__(self, board, clock_hz=SCALED_CLOCK_HZ, **options):
        self._power_up(*_compiled(board, options_of(**options), clock_hz))

    @classmethod
    def of(cls, layout, core):
        """For a board that is compiled already."""
        testbench = cls.__new__(cls)
        testbench._power_up(layout, core)
        return testbench

    def _power_up(self, layout, core):
        self.layout, self.core, self.clock_hz = layout, core, layout.plan.clock_hz
        self.board, self.decoder, self.encoder = Simulation(core), Decoder(), Encoder()
        self.frames, self.texts, self.unread = [], [], b""

    def play(self, wave, rate_hz):
        self.board.feed(sensor_rows(self.layout, np.asarray(wave), rate_hz))

    def send(self, *frames):
        self.board.feed(byte_rows(b"\0" + b"".join(frames)), "from_host")

    def wait(self, seconds, **switches):
        """Set the switches, and let time pass."""
        self.board.set_controls(switches)
        got = self.board.run_for(round(seconds * self.clock_hz))
        received = got["to_host"].astype(np.uint8).tobytes()
        self.unread += received
        self.frames += [frame.payload for frame in self.decoder.decode(received)]
        self.texts += [shown_text(row).strip() for row in got.get("shown", ())]

    def press(self, button):
        for level in (1, 0, 1, 0, 1):
            self.wait(0.001, **{button: level})
        self.wait(0.03)
        self.wait(0.03, **{button: 0})

    def lit_leds(self, seconds):
        """The meanings of the LEDs that light at some time in the next ``seconds``."""
        lit = 0
        for _ in range(round(seconds / 0.05)):
            self.wait(0.05)
            lit |= self.board.probe("leds")
        meanings = [meaning for _, meaning in self.layout.legend]
        return {meaning for n, meaning in enumerate(meanings) if lit >> n & 1}

    # With these three, it serves as a serial port.
    in_waiting = 1

    def read(self, size):
        while not self.unread:
            self.wait(0.005)
        received, self.unread = self.unread, b""
        return received

    def write(self, sent):
        self.board.feed(byte_rows(sent), "from_host")

    @property
    def text(self):
        return self.texts[-1]

    def all(self, kind):
        return [frame for frame in self.frames if isinstance(frame, kind)]

    def on(self, channel, kind):
        """One channel's payloads of a kind, whether they came plain or in `channel` frames."""
        wrapped = [each.word for each in self.all(OnChannel) if each.channel == channel]
        return self.all(kind) * (channel == 0) + [w for w in wrapped if isinstance(w, kind)]

    def last(self, kind):
        return self.all(kind)[-1]
