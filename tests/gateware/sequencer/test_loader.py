"""The loader, at its pins, against a model of the flash."""

import numpy as np
import pytest
from amaranth import Module, ResetInserter, Signal
from amaranth.lib import wiring
from support.programs import Answer, Knobs, Pair, pairs, run_as_python
from support.streams import exchange, simulate

from pulsegate.design.devices import flash
from pulsegate.design.language.program import Program
from pulsegate.gateware.sequencer.core import Sequencer
from pulsegate.gateware.sequencer.loader import ProgramLoader
from pulsegate.sim.flash import FlashModel

CLOCK_HZ = 1e6
OWN, ONE_BIT_WRONG, CUT_SHORT, ANOTHER, BLANK = range(5)


class Tally(Program):
    def __init__(self):
        self.i, self.controls, self.o = Pair(), Knobs(), Answer()
        self.total = 3

    def step(self):
        self.total += max(self.i.a, self.i.b)
        self.o.value = self.total
        self.send(self.o)


class Bench(wiring.Component):
    def __init__(self, clock_hz=CLOCK_HZ, flash_hz=None):
        self.core, self.restart = Sequencer(Tally, has_rom=False), Signal()
        rom = self.core.image.rom
        own = flash.program_bytes(rom)
        contents = [own, own[:-1] + bytes([own[-1] ^ 1]), own[:-2], flash.program_bytes(rom[::-1])]
        self.loader = ProgramLoader(rom, clock_hz=clock_hz)
        self.flash = FlashModel(clock_hz=flash_hz or clock_hz, contents=contents)
        self.load_cycles = 32 * (len(rom) + 16) + round(4 * flash.WAKE_S * clock_hz)
        super().__init__({})

    def elaborate(self, platform):
        m = Module()
        m.submodules += [ResetInserter(self.restart)(self.core), self.loader, self.flash]
        wiring.connect(m, self.core.program, self.loader.program)
        wiring.connect(m, self.loader.flash, self.flash.pins)
        return m


@pytest.mark.parametrize("clock_hz", [460_800, pytest.param(12e6, marks=pytest.mark.slow)])
def test_a_sleeping_flash_is_woken_and_read_once_whatever_restarts(clock_hz):
    bench, rows = Bench(clock_hz), pairs(6)

    async def testbench(ctx):
        got = [
            await exchange(ctx, bench.core, rows, stalls=(0, 0.5), quiet_cycles=bench.load_cycles)
        ]
        ctx.set(bench.flash.holds, BLANK)
        ctx.set(bench.restart, 1)
        await ctx.tick()
        ctx.set(bench.restart, 0)
        got.append(await exchange(ctx, bench.core, rows))
        return got, [
            ctx.get(x) for x in (bench.flash.reads, bench.loader.failed, bench.loader.flash.cs_n)
        ]

    got, state = simulate(bench, testbench)
    np.testing.assert_equal(got, [run_as_python(Tally(), Knobs(), rows)] * 2)
    assert state == [1, 0, 1]


def outcome(bench, **inputs):
    """Whether the load has failed, and whether the sequencer has done anything."""

    async def testbench(ctx):
        for name, value in inputs.items():
            ctx.set(getattr(bench.flash, name), value)
        ctx.set(bench.core.i.valid, 1)
        await ctx.tick().repeat(bench.load_cycles + 100)
        return ctx.get(bench.loader.failed), ctx.get(bench.core.o.valid)

    return simulate(bench, testbench)


@pytest.mark.parametrize("holds", [OWN, ONE_BIT_WRONG, CUT_SHORT, ANOTHER, BLANK])
def test_only_the_builds_own_program_runs(holds):
    assert outcome(Bench(), holds=holds) == (holds != OWN, holds == OWN)


def test_a_flash_that_does_not_wake_is_a_fault():
    assert outcome(Bench(), stays_asleep=1) == (1, 0)


def test_the_model_gives_nothing_to_a_loader_that_does_not_wait():
    assert outcome(Bench(flash_hz=20 * CLOCK_HZ)) == (1, 0)


def test_the_program_follows_the_bitstream_in_one_file():
    whole = flash.with_program(b"bits", [0x1234, 0xABCD])
    assert whole == b"bits" + b"\xff" * (0x20000 - 4) + b"\x12\x34\xab\xcd"
    with pytest.raises(ValueError, match="overlap"):
        flash.with_program(bytes(0x20001), [0])
