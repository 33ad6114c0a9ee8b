"""The MAX3010x core and the model of its part, on one bus."""

from functools import cache

import numpy as np
from amaranth import Module, Mux, ResetInserter, Signal
from amaranth.lib import stream, wiring
from amaranth.lib.wiring import In, Out

from pulsegate.design.settings import Settings
from pulsegate.design.streams.sensors import SensorSample
from pulsegate.gateware.sensors.max3010x import Max3010x
from pulsegate.gateware.streams import words
from pulsegate.model.monitor import HeartMonitor
from pulsegate.sim.build import compile_core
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


@cache
def compiled(*design):
    return compile_core(Bench(*design))


def beats_of(counts, statuses):
    """The times in s of the beats that the twin finds in counts at 100 Hz."""
    monitor = HeartMonitor(signal="ppg", rate_hz=100, settings=Settings())
    return (
        monitor.process(-counts.astype(np.int32), statuses.astype(np.uint8)).beats["time_ms"] / 1000
    )


def scl_rises(edges, cycles):
    return np.array(cycles)[1:][np.diff(np.array(edges) & 1) > 0]


def assert_fast_mode(edges, cycles, clock_hz):
    """``edges`` are the levels of SCL and SDA, in bits 0 and 1, from each of the ``cycles``."""
    min_us = {
        ("fall", "rise"): 1.3,
        ("rise", "fall"): 0.6,
        ("rise", "rise"): 2.5,
        ("data", "rise"): 0.1,
        ("rise", "start"): 0.6,
        ("start", "fall"): 0.6,
        ("rise", "stop"): 0.6,
        ("stop", "start"): 1.3,
    }
    latest, checked = {}, set()
    for before, lines, cycle in zip([3, *edges], edges, cycles, strict=False):
        assert before ^ lines != 3
        if before ^ lines == 1:
            event = "rise" if lines & 1 else "fall"
        else:
            event = ("data", "start", "data", "stop")[lines]
        us = cycle / clock_hz * 1e6
        for (earlier, later), least in min_us.items():
            if later == event and earlier in latest:
                assert us - latest[earlier] >= least, (earlier, later)
                checked.add((earlier, later))
        # A slower clock lengthens SCL's low time, and then only the set-up time applies.
        assert event != "data" or clock_hz < 7e6 or us - latest["fall"] <= 0.9
        latest[event] = us
    assert checked == set(min_us)
