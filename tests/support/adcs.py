"""Wires an ADC's core to its model, and counts a design's cells."""

import json
from collections import Counter

import numpy as np
from amaranth import Module
from amaranth.back import rtlil
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from pulsegate.toolchain.tools import run_yosys

SCALED_HZ = 460_800


class Wired(wiring.Component):
    """``wire(m, core, model)`` joins the pins. ``probes`` names outputs of the model."""

    def __init__(self, core, model, wire, probes=()):
        self.core, self.model, self._wire, self._probes = core, model, wire, probes
        ports = {"i": In(model.i.signature.flip()), "o": Out(core.o.signature)}
        flags = {"unplugged": In(1), "fault": Out(3), **{name: Out(1) for name in probes}}
        super().__init__(ports | flags)

    def elaborate(self, platform):
        m = Module()
        m.submodules.core, m.submodules.model = core, model = self.core, self.model
        wiring.connect(m, wiring.flipped(self.i), model.i)
        wiring.connect(m, core.o, wiring.flipped(self.o))
        m.d.comb += [model.unplugged.eq(self.unplugged), self.fault.eq(core.fault)]
        m.d.comb += [getattr(self, name).eq(getattr(model, name)) for name in self._probes]
        self._wire(m, core, model)
        return m


def column(levels):
    return np.rint(levels).astype(np.int64).reshape(-1, 1)


def cell_counts(design, synthesis, folder, **options):
    (folder / "core.il").write_text(rtlil.convert(design, emit_src=False, **options))
    run_yosys(f"read_rtlil core.il; {synthesis}; write_json core.json", folder)
    cells = json.loads((folder / "core.json").read_text())["modules"]["top"]["cells"]
    return Counter(cell["type"] for cell in cells.values())
