"""Keeps beats apart, whatever program finds them."""

from amaranth import Module, Signal, signed
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from pulsegate.design.programs.detector.intervals import REFRACTORY_RELIEF_MS
from pulsegate.design.settings import Settings, controls_from
from pulsegate.design.streams.payloads import TIME_BITS, DetectorControls
from pulsegate.design.wire.heart import Beat
from pulsegate.gateware.streams import control_ports, words


class RefractoryGuard(wiring.Component):
    """Drop a beat that lies nearer to the last one passed than the shortest refractory time.

    The detector's program keeps that rule itself. This restates it in logic small enough to prove.

    Members
    -------
    i, o
        Beats. One is judged in a cycle, and stays at ``i`` until it is taken from ``o``.
    refractory_ms
        The setting. The shortest refractory time is ``REFRACTORY_RELIEF_MS`` less.
    """

    def __init__(self) -> None:
        beats = words(Beat.layout())
        controls = control_ports(controls_from(Settings(), DetectorControls))
        super().__init__({"i": In(beats), "o": Out(beats), **controls})

    def elaborate(self, platform: object) -> Module:
        m = Module()
        i, o, near_bits = self.i, self.o, len(self.refractory_ms)
        last_ms, has_last, dropping = Signal(TIME_BITS), Signal(), Signal()
        gap_ms, near_ms = Signal(TIME_BITS), Signal(signed(near_bits + 1))
        min_gap_ms = self.refractory_ms - REFRACTORY_RELIEF_MS
        is_near = gap_ms[near_bits:].all() | ~gap_ms[near_bits:].any()
        too_near = has_last & is_near & (near_ms < min_gap_ms)
        m.d.comb += [
            gap_ms.eq(i.payload.time_ms - last_ms),
            near_ms.eq(gap_ms),
            o.payload.eq(i.payload),
            i.ready.eq(dropping | o.valid & o.ready),
        ]
        with m.If(i.ready):
            m.d.sync += [o.valid.eq(0), dropping.eq(0)]
        with m.Elif(i.valid & ~o.valid):
            m.d.sync += [o.valid.eq(~too_near), dropping.eq(too_near)]
        with m.If(o.valid):
            m.d.sync += [last_ms.eq(i.payload.time_ms), has_last.eq(1)]
        return m
