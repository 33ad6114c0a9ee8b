"""The listing's cycles are those of the gateware."""

import numpy as np
import pytest
from support.large_program import large_program
from support.programs import Everything, pairs
from support.streams import simulate
from support.stress_stimulus import stress_marks

from pulsegate.design.language.network import Network
from pulsegate.design.language.rom.assembler import assemble
from pulsegate.design.programs.catalogue import CHAINS
from pulsegate.gateware.sequencer.core import Sequencer
from pulsegate.model.processor import Processor
from pulsegate.model.sequencer import Feed

pytestmark = pytest.mark.slow


def gateware_cycles(program, rows):
    core = Sequencer(program)

    async def testbench(ctx):
        ctx.set(core.i.valid, 1)
        for name in core.image.ir.outputs:
            ctx.set(getattr(core, name).ready, 1)
        counts = []
        for row in rows.tolist():
            ctx.set(core.i.payload, dict(zip(core.i.payload.shape().members, row, strict=True)))
            counts.append(1)
            while not (await ctx.tick().sample(core.i.ready))[-1]:
                counts[-1] += 1
        return counts

    return simulate(core, testbench)


@pytest.mark.parametrize("case", ["loops", "multiplier", "far", "rhythm"])
def test_counts_the_cycles_of_the_gateware(case, tmp_path):
    program, rows = Network({"all": Everything}, has_multiplier=case == "multiplier"), pairs(13)[9:]
    if case == "far":
        program = large_program(tmp_path, blocks=130, tables=9)
    elif case == "rhythm":
        (program,), rows = CHAINS["rhythm"], stress_marks(1, 8)
    image = assemble(program)
    feed = Feed(None, (), {}, rows, np.zeros(len(rows), int), {})
    counted = Processor(image, np.zeros(len(image.rom), int)).cycles("i", feed)[:, 0].tolist()
    # The pipeline takes two cycles to fill.
    assert gateware_cycles(program, rows) == [counted[0] + 2, *counted[1:]]
