"""A patient monitor's screen, on VGA."""

from amaranth import Cat, DomainRenamer, Module, Mux, ResetInserter, Signal, Value
from amaranth.lib import data, wiring
from amaranth.lib.memory import Memory
from amaranth.lib.wiring import In, Out

from pulsegate.design.devices.video import COLOUR_BITS, video_mode
from pulsegate.design.dsp.frontend import STEP_FRACTION_BITS, front_end
from pulsegate.design.signals import SignalKind
from pulsegate.design.streams.sensors import SensorSample
from pulsegate.design.wire.windowed import SPECTRUM_BINS
from pulsegate.gateware.display.bcd import BcdConverter
from pulsegate.gateware.streams import words
from pulsegate.gateware.vga.artwork import BLANK, DASH, NUMBERS, SPECTRUM_PAGE, artwork
from pulsegate.gateware.vga.bars import LEVEL_BITS, Bars
from pulsegate.gateware.vga.geometry import Geometry
from pulsegate.gateware.vga.lettering import Lettering, look_up
from pulsegate.gateware.vga.navigator import BUTTONS, Navigator
from pulsegate.gateware.vga.palette import palette
from pulsegate.gateware.vga.raster import Raster
from pulsegate.gateware.vga.recorder import TraceMemory, TraceRecorder
from pulsegate.gateware.vga.snapshot import Handover
from pulsegate.gateware.vga.trace import Trace
from pulsegate.gateware.vga.watcher import Watcher, watched_ports

# The steps between two frames, in lines after the last visible one.
_ASK_LINE, _TAKE_LINE, _PLOT_LINE = 1, 4, 5


class Screen(wiring.Component):
    """Draws the trace, the spectrum and the readings as the beam passes, with no frame buffer.

    The pins are in the domain ``pixel``, at the mode's ``pixel_hz``. All else is in ``sync``,
    which may be unrelated to it, from 300 kHz up. What is shown changes only between frames.

    Parameters
    ----------
    mode : "640x480" or "1024x768"
    signal : "ecg" or "ppg"
    rate_hz : float
        The sample rate that ``step`` stands for until it is driven.
    has_spo2 : bool
        Without it, the rate of the last minute takes the place of SpO2.

    Members
    -------
    i, step
        The monitor's samples, and its resampler's step. A sample can be held back for up to 20
        cycles for each 4 ms that it stands for.
    inverted
        Turns the wave over, as a raw oximeter's pulses point down.
    beats, vitals, bins, spo2
        Taps, valid for the one cycle in which a word is taken. A beat is marked at its ``time_ms``.
    tick, fault, restarted
        A pulse each ms; the sensor's :class:`Fault`; and a pulse as time starts from 0 again.
    freeze, speed, back, forward, view
        Pulses from buttons. ``back`` and ``forward`` scroll a frozen trace, and ``back`` wraps
        round; on a running trace it acts as ``speed``. ``view`` enlarges the spectrum.
    red, green, blue, hsync, vsync
        Registered, and black outside the visible area.
    """

    def __init__(
        self,
        *,
        mode: str = "640x480",
        signal: SignalKind | str = SignalKind.ECG,
        rate_hz: float,
        has_spo2: bool = False,
    ) -> None:
        self._mode, self._rate_hz, self._has_spo2 = video_mode(mode), rate_hz, has_spo2
        step = front_end(signal).step(rate_hz)
        self._tiling = artwork(Geometry(self._mode), signal, has_spo2)
        super().__init__(
            {
                "i": In(words(SensorSample.layout())),
                "step": In(STEP_FRACTION_BITS + 1, init=step),
                "inverted": In(1),
                **watched_ports(has_spo2),
                **{name: In(1) for name in BUTTONS},
                **{name: Out(COLOUR_BITS) for name in ("red", "green", "blue")},
                **{name: Out(1, init=1 - self._mode.sync_level) for name in ("hsync", "vsync")},
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        history = TraceMemory(m)
        m.submodules.levels = levels = Memory(shape=LEVEL_BITS, depth=2 * SPECTRUM_BINS, init=[])
        m.submodules.handover = handover = Handover()
        m.submodules.watcher = watcher = Watcher(levels.write_port(), has_spo2=self._has_spo2)
        for name, member in watched_ports(self._has_spo2).items():
            if member.is_signature:
                wiring.connect(m, wiring.flipped(getattr(self, name)), getattr(watcher, name))
            else:
                m.d.comb += getattr(watcher, name).eq(getattr(self, name))
        m.d.comb += handover.i.readings.eq(watcher.readings)
        m.d.comb += handover.i.window.eq(self._record(m, history))

        m.submodules.raster = raster = Raster(self._mode)
        m.submodules.trace = trace = Trace(raster, history)
        m.submodules.bars = bars = Bars(raster, levels.read_port(domain="pixel"))
        m.submodules.lettering = lettering = Lettering(raster, self._tiling)
        window, readings = handover.o.window, handover.o.readings
        blank_from = self._mode.vertical.visible
        m.d.pixel += [
            handover.ask.eq(raster.before_line(blank_from + _ASK_LINE)),
            handover.take.eq(raster.before_line(blank_from + _TAKE_LINE)),
            trace.start.eq(raster.before_line(blank_from + _PLOT_LINE)),
            lettering.page.eq(Mux(window.large_spectrum, SPECTRUM_PAGE, window.speed)),
            lettering.frozen.eq(window.frozen + window.steps_back),
        ]
        m.d.comb += [
            trace.window.eq(window),
            bars.bank.eq(readings.spectrum_bank),
            bars.shown.eq(readings.has_spectrum),
            bars.large.eq(window.large_spectrum),
            lettering.message.eq(readings.message),
            lettering.heart.eq(readings.heart),
            lettering.stress.eq(readings.stress),
        ]
        for name in NUMBERS:
            digits = [getattr(lettering, f"{name}_{place}") for place in range(3)]
            _spell(m, readings[name], digits, trace.start)

        graphs = trace.shade | bars.shade
        shade = Mux(graphs.any(), graphs, lettering.shade)
        rgb = look_up(m, "palette", palette(self._tiling.inks), Cat(shade, readings.tone))
        self._drive_pins(m, raster, rgb)
        return m

    def _record(self, m: Module, history: TraceMemory) -> data.View:
        """Fill the history, and return the window on it."""
        recorder = TraceRecorder(history, rate_hz=self._rate_hz)
        m.submodules.recorder = ResetInserter(self.restarted)(recorder)
        m.submodules.navigator = navigator = Navigator()
        wiring.connect(m, wiring.flipped(self.beats), recorder.beats)
        m.d.comb += [getattr(navigator, name).eq(getattr(self, name)) for name in BUTTONS]
        m.d.comb += [
            recorder.i.valid.eq(self.i.valid),
            recorder.i.payload.value.eq(self.i.payload.value),
            recorder.i.payload.status.eq(self.i.payload.status),
            self.i.ready.eq(recorder.i.ready),
            recorder.step.eq(self.step),
            recorder.inverted.eq(self.inverted),
            recorder.halted.eq(navigator.halted),
            navigator.stored.eq(recorder.stored),
            navigator.end.eq(recorder.end),
            navigator.rewind.eq(self.restarted),
        ]
        return navigator.window

    def _drive_pins(self, m: Module, raster: Raster, rgb: Value) -> None:
        """``rgb`` comes a cycle after its pixel is due."""
        across, down = self._mode.horizontal, self._mode.vertical
        is_visible = raster.in_columns(m, range(across.visible), -1)
        is_visible &= raster.in_lines(m, range(down.visible))
        m.d.pixel += Cat(self.blue, self.green, self.red).eq(Mux(is_visible, rgb, 0))

        first_column, first_line = (scan.visible + scan.front_porch for scan in (across, down))
        in_hsync = raster.in_columns(m, range(first_column, first_column + across.sync), -1)
        in_vsync = Signal()
        m.d.pixel += in_vsync.eq(raster.in_lines(m, range(first_line, first_line + down.sync)))
        m.d.pixel += self.hsync.eq(in_hsync == self._mode.sync_level)
        m.d.pixel += self.vsync.eq(in_vsync == self._mode.sync_level)


def _spell(m: Module, number: data.View, digits: list[Value], start: Value) -> None:
    """Choose the variants of ``digits``, units first, with no leading zeros."""
    converter = BcdConverter(bits=len(number.value))
    m.submodules += DomainRenamer("pixel")(converter)
    m.d.comb += [converter.i.valid.eq(start), converter.i.payload.eq(number.value)]
    m.d.comb += converter.o.ready.eq(1)
    with m.If(converter.o.valid):
        for place, digit in enumerate(digits):
            from_here = converter.o.payload[4 * place : 4 * len(digits)]
            figure = Mux(from_here.any(), from_here[:4], BLANK) if place else from_here[:4]
            m.d.pixel += digit.eq(Mux(number.known, figure, DASH))
