"""Programs, RAMs and ring buffers that are too large for an instruction's own argument."""

import numpy as np
import pytest
from support.large_program import large_program
from support.programs import Answer, Everything, Knobs, Pair, pairs, run_as_python
from support.streams import exchange, simulate, stream_through

from pulsegate.design.language.checker import BrokenRuleError, run_checked
from pulsegate.design.language.program import Program, RingBuffer
from pulsegate.design.language.rom.assembler import assemble
from pulsegate.design.language.rom.isa import Op
from pulsegate.gateware.sequencer.core import Sequencer
from pulsegate.model.sequencer import Sequencer as Twin

LENGTHS = (1024, 2, 256, 512, 16)


@pytest.mark.parametrize(
    ("blocks", "tables", "instructions"),
    [(20, 11, 600), (395, 40, 16_000)],
)
@pytest.mark.slow
def test_a_large_program_does_what_it_does_in_python(blocks, tables, instructions, tmp_path):
    program, rows = large_program(tmp_path, blocks=blocks, tables=tables), pairs(4)
    core, in_python = Sequencer(program), program()
    in_python.controls = Knobs()
    assert len(core.image.rom) > instructions
    assert len(core.image.ram) > 64 * tables
    got = stream_through(core, rows, quiet_cycles=len(core.image.rom) + 8 * len(core.image.ram))
    np.testing.assert_equal(got, run_as_python(in_python, Knobs(), rows)["o"])


def test_a_small_program_has_no_prefix():
    assert all(each.op != Op.PREFIX for each in assemble(Everything).code)


class Histories(Program):
    def __init__(self):
        self.i, self.controls, self.o = Pair(), Knobs(), Answer()
        self.long, self.pair, self.usual, self.half, self.short = (
            RingBuffer(9, length) for length in LENGTHS
        )

    def step(self):
        at = self.i.a
        self._say(self.long[at] + 512 * self.long[at - 700] - self.long[at + 300] + self.long[999])
        self._say(self.pair[at - 1] + 512 * self.usual[at - 200] + self.short[at + 21])
        self._say(self.half[at + 256] + 512 * self.half[at - 1] + self.half[at + self.i.b])

    def _say(self, value):
        self.o.value = value
        self.send(self.o)


def test_ring_buffers_of_any_length_in_all_engines():
    rng = np.random.default_rng(3)
    taps = list(rng.integers(-256, 256, (len(LENGTHS), 1100), np.int32))
    rows, ends = rng.integers(-2000, 2000, (12, 2)), np.full(12, 1100)
    core = Sequencer(Histories)
    buffers = [getattr(core, name) for name in core.image.ir.ring_buffers]

    async def testbench(ctx):
        for place in range(1101):
            for buffer, tap in zip(buffers, taps, strict=True):
                ctx.set(buffer.payload, int(tap[place % 1100]))
                ctx.set(buffer.valid, place < 1100)
            await ctx.tick()
        return await exchange(ctx, core, rows)

    expected = run_as_python(Histories(), Knobs(), rows, ends, taps)["o"]
    np.testing.assert_equal(simulate(core, testbench)["o"], expected)
    run_checked([Histories], [], rows, ends, taps)
    with pytest.raises(BrokenRuleError, match="not yet written"):
        run_checked([Histories], [], rows, ends - 600, taps)


@pytest.mark.slow
def test_each_ring_buffer_of_the_twin_may_fill_at_its_own_rate():
    rng = np.random.default_rng(4)
    counts = [1500, 3, 400, 700, 90]
    taps = [rng.integers(-256, 256, count, np.int32) for count in counts]
    rows, program = rng.integers(-2000, 2000, (9, 2)), Histories()
    for buffer, tap in zip(list(vars(program).values())[3:], taps, strict=True):
        for place, sample in enumerate(tap.tolist()):
            buffer.values[place % len(buffer.values)] = sample
    expected = run_as_python(program, Knobs(), rows, np.zeros(9), taps)["o"]
    got = Twin(Histories).process(rows, np.tile(counts, (9, 1)), taps)
    np.testing.assert_equal(got[:, 1:], expected)


@pytest.mark.parametrize("length", [0, 1, 3, 1000])
def test_a_length_must_be_a_power_of_two(length):
    with pytest.raises(ValueError, match="power of two"):
        RingBuffer(8, length)
