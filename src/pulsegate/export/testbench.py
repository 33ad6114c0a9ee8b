"""A self-checking Verilog testbench, and its vectors."""

from typing import NamedTuple

from amaranth.lib.wiring import In

from pulsegate.design.wire.registers import WORD_BITS
from pulsegate.export.core import SENSOR_PREFIX
from pulsegate.export.design import Design
from pulsegate.export.vectors import packed, transfers
from pulsegate.export.verilog import verilog
from pulsegate.gateware.axi.stream import AxiWrapper

# No core works for longer between two words.
_TIMEOUT_CYCLES = 400_000
_SENSOR_TIMEOUT_S = 0.1


class _Port(NamedTuple):
    name: str
    net: str
    bits: int
    is_input: bool
    init: int


class _Vectors(NamedTuple):
    """``name`` is a stream's prefix, or that of a register, which has an ``offset``."""

    name: str
    bits: int
    words: list[int]
    offset: int | None = None


def testbench_files(design: Design) -> dict[str, str]:
    top, sensor, name = design.top, design.core.sensor, design.name
    files, masks, timeout_cycles = {}, {}, _TIMEOUT_CYCLES
    instances = {name: _ports(top, "")}
    if sensor is None:
        feeds = _feeds(design, top, "")
    else:
        model = sensor.wrapped(design.values)
        summary = "A model of the sensor, for the testbench only"
        files[f"{name}_sensor.v"] = verilog(design, model, f"{name}_sensor", summary)
        instances[f"{name}_sensor"] = _ports(model, SENSOR_PREFIX)
        feeds = _feeds(design, model, SENSOR_PREFIX)
        timeout_cycles = round(_SENSOR_TIMEOUT_S * design.values.clock_hz)
        if sensor.compared:
            (each,) = top.streams
            words = transfers(each, sensor.compared(design.values))
            masks[each.prefix] = _Vectors(f"{each.prefix}_mask", each.data_bits + 1, words)
    answers = [
        _Vectors(
            each.prefix,
            each.data_bits + 1,
            transfers(each, design.expected[each.member], top.packet_length),
        )
        for each in top.outputs
    ]
    tables = [*feeds, *answers, *masks.values()]
    for table in tables:
        lines = (f"{word:0{-(-table.bits // 4)}x}\n" for word in table.words)
        files[f"{name}_{table.name}.mem"] = "".join(lines)
    files[f"{name}_tb.v"] = design.render(
        "testbench.v",
        instances=instances,
        wires=sensor.wires if sensor else {},
        tables=tables,
        feeds=feeds,
        answers=answers,
        masks=masks,
        timeout_cycles=timeout_cycles,
    )
    return files


def _ports(top: AxiWrapper, prefix: str) -> list[_Port]:
    return [
        _Port(name, prefix + name, len(getattr(top, name)), member.flow == In, member.init or 0)
        for name, member in top.signature.members.items()
        if name not in ("aclk", "aresetn")
    ]


def _feeds(design: Design, top: AxiWrapper, prefix: str) -> list[_Vectors]:
    streams, feeds = {each.member: each for each in top.streams}, []
    for name, rows in design.stimulus.items():
        if each := streams.get(name):
            feeds.append(_Vectors(prefix + each.prefix, each.data_bits + 1, transfers(each, rows)))
        else:
            assert design.registers is not None
            register = design.registers[name]
            feeds.append(_Vectors(name, WORD_BITS, packed(register.fields, rows), register.offset))
    return feeds
