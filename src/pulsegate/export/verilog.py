"""A wrapped core as one Verilog-2005 module."""

from amaranth.back import rtlil

from pulsegate.errors import InputError
from pulsegate.export.design import Design
from pulsegate.gateware.axi.stream import AxiWrapper
from pulsegate.toolchain.verilog import flat_verilog

# What Verilator's -Wall says of generated code, and why it does no harm.
WAIVERS = {
    "WIDTH": "Operands are widened and results cut on purpose, by Verilog's own rules.",
    "UNUSED": "Padding, ignored inputs and the bits that are cut from results go unread.",
    "CASEOVERLAP": "Yosys writes a choice among exclusive conditions as overlapping patterns.",
    "UNOPTFLAT": "Some bits of a vector feed other bits of it. No bit feeds itself.",
    "UNSIGNED": "A range check with a lower limit of 0 is always true.",
    "SYMRSVDWORD": "A port may share its name with a word of C++, as `interrupt` does.",
    "TIMESCALEMOD": "The module has no delays, so any timescale will do.",
}


def verilog(design: Design, top: AxiWrapper, name: str, summary: str) -> str:
    module = flat_verilog(rtlil.convert(top, name=name, emit_src=False))
    # Yosys escapes a name that Verilog or SystemVerilog reserves.
    if not module.startswith(f"module {name}("):
        raise InputError(f"{name!r} is a keyword of Verilog; choose another --name")
    return design.render("module.v", summary=summary, module=module.rstrip(), waivers=WAIVERS)
