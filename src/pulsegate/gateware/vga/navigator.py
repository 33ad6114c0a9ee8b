"""Follows the buttons: which part of the history is shown, and how."""

from amaranth import Module, Mux, Signal
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from pulsegate.design.devices.video import SCROLL_STEP_S, SCROLL_STEPS, TRACE_HZ
from pulsegate.gateware.vga.raster import chosen
from pulsegate.gateware.vga.snapshot import HISTORY_BITS, SWEEP_SAMPLES, WINDOW

# A board has as many of them as it has buttons for, from the first.
BUTTONS = ("freeze", "back", "forward", "view", "speed")

_STEP_SAMPLES = SCROLL_STEP_S * TRACE_HZ
_KEPT_SAMPLES = SCROLL_STEPS * _STEP_SAMPLES + max(SWEEP_SAMPLES)
_SPARE_SAMPLES = (1 << HISTORY_BITS) - _KEPT_SAMPLES
_LAP_SAMPLES = min(SWEEP_SAMPLES)


class Navigator(wiring.Component):
    """Turns button presses into the window of the history that the trace shows.

    Recording goes on behind a frozen trace until it would overwrite what can be scrolled to.

    After a longer freeze the trace starts afresh. So it does at ``rewind``, which keeps the speed
    and the view.

    Members
    -------
    stored, end, halted
        As for :class:`TraceRecorder`.
    freeze, speed, back, forward, view, rewind
        Pulses.
    """

    def __init__(self) -> None:
        pulses = {name: In(1) for name in (*BUTTONS, "stored", "rewind")}
        super().__init__(
            {**pulses, "end": In(HISTORY_BITS), "halted": Out(1), "window": Out(WINDOW)}
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        speed, frozen, large = Signal.like(self.window.speed), Signal(), Signal()
        steps_back = Signal.like(self.window.steps_back)
        filled, since_freeze = Signal(range(_KEPT_SAMPLES + 1)), Signal(range(_SPARE_SAMPLES + 1))
        frozen_end, frozen_filled = Signal.like(self.end), Signal.like(filled)
        # Each sweep is a power of two of laps, so one count serves every speed.
        in_lap, lap = Signal(range(_LAP_SAMPLES)), Signal(range(max(SWEEP_SAMPLES) // _LAP_SAMPLES))

        m.d.comb += self.halted.eq(since_freeze == _SPARE_SAMPLES)
        with m.If(self.stored):
            m.d.sync += in_lap.eq(in_lap + 1)
            with m.If(in_lap == _LAP_SAMPLES - 1):
                m.d.sync += [in_lap.eq(0), lap.eq(lap + 1)]
            with m.If(self.halted):
                m.d.sync += filled.eq(0)
            with m.Else():
                m.d.sync += filled.eq(filled + (filled != _KEPT_SAMPLES))
                m.d.sync += since_freeze.eq(since_freeze + 1)

        with m.If(~frozen):
            m.d.sync += [frozen_end.eq(self.end), frozen_filled.eq(filled), steps_back.eq(0)]
            m.d.sync += since_freeze.eq(self.stored)
        with m.Elif(self.back):
            is_last = (steps_back == SCROLL_STEPS) | (self.window.filled <= _STEP_SAMPLES)
            m.d.sync += steps_back.eq(Mux(is_last, 0, steps_back + 1))
        with m.Elif(self.forward & (steps_back != 0)):
            m.d.sync += steps_back.eq(steps_back - 1)

        with m.If(self.speed | self.back & ~frozen):
            m.d.sync += speed.eq(Mux(speed == len(SWEEP_SAMPLES) - 1, 0, speed + 1))
        with m.If(self.freeze):
            m.d.sync += [frozen.eq(~frozen), large.eq(0)]
        with m.Elif(self.view):
            m.d.sync += [large.eq(~large), frozen.eq(0)]
        with m.If(self.rewind):
            m.d.sync += [each.eq(0) for each in (frozen, filled, since_freeze, in_lap, lap)]

        window = self.window
        m.d.comb += [window.speed.eq(speed), window.large_spectrum.eq(large)]
        with m.If(frozen):
            skipped = chosen(steps_back, [n * _STEP_SAMPLES for n in range(SCROLL_STEPS + 1)])
            m.d.comb += [window.end.eq(frozen_end - skipped), window.steps_back.eq(steps_back)]
            m.d.comb += [window.filled.eq(frozen_filled - skipped), window.frozen.eq(1)]
        with m.Else():
            m.d.comb += [window.end.eq(self.end), window.filled.eq(filled)]
            laps = lap & chosen(speed, [span // _LAP_SAMPLES - 1 for span in SWEEP_SAMPLES])
            lap_starts = range(0, max(SWEEP_SAMPLES), _LAP_SAMPLES)
            m.d.comb += window.swept.eq(chosen(laps, lap_starts) + in_lap)
        return m
