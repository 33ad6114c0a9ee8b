"""Spikes at the master's inputs. The device has a filter of its own, and never sees them."""

from functools import cache

import numpy as np
import pytest
from amaranth import Cat, Module, Mux, Signal
from amaranth.lib import stream, wiring
from amaranth.lib.wiring import In, Out
from support.max3010x_bench import assert_fast_mode, scl_rises

from pulsegate.gateware.sensors.i2c import I2cMaster
from pulsegate.gateware.timing import every
from pulsegate.sim.build import compile_core
from pulsegate.sim.sensors.i2c_device import I2cDevice
from pulsegate.sim.simulation import Simulation

SCL, SDA = 1, 2
REGISTER, CONTENT = 0x35, 0xA6
REFUSED, STUCK = 1 << 8, 1 << 9
# The most samples that 50 ns can cover: at the ends of an export's range, on the boards, and just
# where a phase or a spike takes one more cycle.
SPIKE_SAMPLES = {
    460_800: 1,
    1_400_000: 1,
    12_000_000: 1,
    20_000_000: 2,
    25_000_000: 2,
    125_000_000: 7,
    1_000_000_000: 51,
}
CLOCKS = [pytest.param(hz, marks=[] if hz == 460_800 else pytest.mark.slow) for hz in SPIKE_SAMPLES]


class Bus(wiring.Component):
    """Each word of ``i`` is a transfer, with the ``lines`` inverted from that cycle of it on.

    The spike lasts ``width`` cycles, and comes again after ``spacing`` if that is not 0. ``o``
    gives the byte that arrived, with ``refused`` and ``stuck`` above it. A ``late`` device shows
    each bit only as it lets SCL go.
    """

    def __init__(self, clock_hz):
        self.clock_hz = clock_hz
        flags = dict.fromkeys(("write", "stretch", "late", "watch"), In(1))
        super().__init__(
            {
                "i": In(stream.Signature(20)),
                "o": Out(stream.Signature(10)),
                "edges": Out(stream.Signature(2)),
                **dict.fromkeys(("lines", "held_low", "held_high"), In(2)),
                **dict.fromkeys(("width", "spacing"), In(12)),
                **flags,
            }
        )

    def elaborate(self, platform):
        m = Module()
        m.submodules.master = master = I2cMaster(clock_hz=self.clock_hz, address=0x57)
        stretch_cycles = 8 + round(self.clock_hz * 3e-6)
        m.submodules.device = device = I2cDevice(address=0x57, stretch_cycles=stretch_cycles)
        sda_low = device.sda_low ^ (self.late & device.scl_low)
        pulled = Cat(master.scl_low | device.scl_low, master.sda_low | sda_low)
        levels = ~(pulled | self.held_low) | self.held_high
        since, byte, before = Signal(range(-1 << 20, 1 << 20)), Signal(8), Signal(2, init=3)
        spike = Mux(~master.idle & (since >= 0) & (since < self.width), self.lines, 0)
        m.d.comb += [
            Cat(device.scl, device.sda).eq(levels),
            Cat(master.scl, master.sda).eq(levels ^ spike),
            device.stretch.eq(self.stretch),
            device.content.eq(Mux(device.register == REGISTER, CONTENT, 0)),
            master.register.eq(REGISTER),
            master.data.eq(CONTENT),
            master.read_bytes.eq(~self.write),
            master.patience.eq(every(m, 4 * stretch_cycles)),
            master.start.eq(self.i.valid),
            self.i.ready.eq(master.idle),
            self.o.valid.eq(master.done),
            self.o.payload.eq(Cat(byte, master.refused, master.stuck)),
            self.edges.payload.eq(levels),
            self.edges.valid.eq(self.watch & (levels != before)),
        ]
        again = self.spacing.any() & (since == self.spacing - 1)
        m.d.sync += [before.eq(levels), since.eq(Mux(again, 0, since + 1))]
        with m.If(master.idle):
            m.d.sync += [since.eq(-self.i.payload), byte.eq(0)]
        with m.Elif(master.bit_valid):
            m.d.sync += byte.eq(Cat(master.bit, byte))
        with m.Elif(device.written & (device.register == REGISTER)):
            m.d.sync += byte.eq(device.byte)
        return m


@cache
def compiled(clock_hz):
    return compile_core(Bus(clock_hz))


def transfers(clock_hz, starts, **controls):
    """The simulation, and what its streams gave, after a transfer for each start of a spike."""
    sim = Simulation(compiled(clock_hz), {"width": SPIKE_SAMPLES[clock_hz], **controls})
    sim.feed(np.reshape(starts, (-1, 1)))
    longest = 1000 + round(clock_hz * 250e-6)
    rows, cycles = {"o": [], "edges": []}, {"o": [], "edges": []}
    for _ in starts:
        for name, got in sim.run_for(longest).items():
            rows[name] += got[:, 0].tolist()
            cycles[name] += sim.arrival_cycles[name].tolist()
        if len(rows["o"]) == len(starts):
            return rows, cycles
    pytest.fail("a transfer never ended")


def moments(clock_hz, **controls):
    """Every cycle of a transfer; on a fast clock, some around each edge and some between."""
    _, cycles = transfers(clock_hz, [0], watch=1, **controls)
    length, width = cycles["o"][0], SPIKE_SAMPLES[clock_hz]
    if clock_hz < 2e6:
        return np.arange(length)
    rng, edges = np.random.default_rng(0), np.array(cycles["edges"])
    near = edges[:, None] + np.arange(-width - 2, 2 * width + 3)
    starts = np.r_[near.ravel().clip(0), rng.integers(length, size=near.size // 4)]
    return rng.permutation(starts)[: 8 + 400_000 // length]


@pytest.mark.parametrize("clock_hz", CLOCKS)
@pytest.mark.parametrize("lines", [SCL, SDA, SCL | SDA])
@pytest.mark.slow
def test_a_spike_of_either_polarity_changes_nothing_at_any_point_of_a_transfer(clock_hz, lines):
    for kind in ({"write": 1}, {}, {"stretch": 1, "late": 1}):
        starts = moments(clock_hz, **kind)
        assert set(transfers(clock_hz, starts, lines=lines, **kind)[0]["o"]) == {CONTENT}, kind


@pytest.mark.parametrize("clock_hz", CLOCKS)
@pytest.mark.parametrize("line", [SCL, SDA])
def test_a_longer_pulse_is_still_seen(clock_hz, line):
    rows, cycles = transfers(clock_hz, [0], watch=1)
    # While SCL is high for a bit of the byte that is read.
    start = scl_rises(rows["edges"], cycles["edges"])[-5] + 2 * SPIKE_SAMPLES[clock_hz] - 1
    rows, _ = transfers(clock_hz, [start], lines=line, width=SPIKE_SAMPLES[clock_hz] + 1)
    assert rows["o"][0] & STUCK


@pytest.mark.parametrize("clock_hz", CLOCKS)
@pytest.mark.parametrize(
    ("held", "line"), [("held_low", SCL), ("held_low", SDA), ("held_high", SCL)]
)
def test_spikes_do_not_hide_a_stuck_line(clock_hz, held, line):
    spacing = 4 * SPIKE_SAMPLES[clock_hz] + 3
    rows, _ = transfers(clock_hz, range(7), lines=line, spacing=spacing, **{held: line})
    # On the slowest clocks a dip passes for our own pulse, and then nothing acknowledges.
    found = STUCK | REFUSED if held == "held_high" and clock_hz < 1.3e6 else STUCK
    assert all(outcome & found for outcome in rows["o"])


@pytest.mark.parametrize("clock_hz", CLOCKS)
@pytest.mark.parametrize("lines", [0, SCL, SDA])
def test_the_bus_keeps_to_fast_mode_timing_among_spikes(clock_hz, lines):
    spacing = 8 * SPIKE_SAMPLES[clock_hz] + 5
    rows, cycles = transfers(clock_hz, range(3), lines=lines, spacing=spacing, stretch=1, watch=1)
    assert set(rows["o"]) == {CONTENT}
    assert_fast_mode(rows["edges"], cycles["edges"], clock_hz)


def test_the_filter_costs_a_slow_clock_no_time():
    rows, cycles = transfers(460_800, [0], write=1, watch=1)
    assert set(np.diff(scl_rises(rows["edges"], cycles["edges"]))) == {8}
