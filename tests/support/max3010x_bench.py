"""The MAX3010x core and the model of its part, on one bus."""

from amaranth import Module, Mux, ResetInserter, Signal
from amaranth.lib import stream, wiring
from amaranth.lib.wiring import In, Out

from pulsegate.design.streams.sensors import SensorSample
from pulsegate.gateware.sensors.max3010x import Max3010x
from pulsegate.gateware.streams import words
from pulsegate.sim.sensors.max3010x import FAULTS, Max3010xModel


class Bench(wiring.Component):
    """``hold`` holds ``o`` back. ``edges`` gives each change of the bus while ``watch`` is set."""

    def __init__(self, clock_hz, part, swap=False):
        self.core = Max3010x(clock_hz=clock_hz, part=part, swap=swap)
        self.model = Max3010xModel(clock_hz=clock_hz, part=part)
        super().__init__(
            {
                "i": In(stream.Signature(self.model.i.payload.shape())),
                "o": Out(words(SensorSample.layout())),
                "edges": Out(stream.Signature(2)),
                "fault": Out(3),
                "broke_handshake": Out(1),
                **dict.fromkeys((*FAULTS, "hold", "watch", "reset_core"), In(1)),
            }
        )

    def elaborate(self, platform):
        m = Module()
        core, model = self.core, self.model
        m.submodules.core, m.submodules.model = ResetInserter(self.reset_core)(core), model
        wiring.connect(m, wiring.flipped(self.i), model.i)
        scl, sda = ~(core.scl_low | model.scl_low), ~(core.sda_low | model.sda_low)
        lines, waited, offered = Signal(2, init=3), Signal(), Signal.like(core.o.payload)
        m.d.comb += [getattr(model, name).eq(getattr(self, name)) for name in FAULTS]
        m.d.comb += [
            *(each.scl.eq(scl) for each in (core, model)),
            *(each.sda.eq(sda) for each in (core, model)),
            core.interrupt.eq(model.interrupt),
            core.o.ready.eq(Mux(self.hold, 0, self.o.ready)),
            self.o.valid.eq(core.o.valid & ~self.hold),
            self.o.payload.eq(core.o.payload),
            self.fault.eq(core.fault),
            self.edges.payload.eq(scl | sda << 1),
            self.edges.valid.eq(self.watch & (self.edges.payload != lines)),
        ]
        m.d.sync += [
            lines.eq(self.edges.payload),
            waited.eq(core.o.valid & ~core.o.ready),
            offered.eq(core.o.payload),
        ]
        with m.If(waited & (~core.o.valid | (offered != core.o.payload))):
            m.d.sync += self.broke_handshake.eq(1)
        return m
