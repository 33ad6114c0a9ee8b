"""Several inputs, and one stream that feeds several programs."""

import numpy as np
import pytest
from support.programs import Answer, Knobs, Narrow, Pair, pairs
from support.streams import simulate

from pulsegate.design.language.checker import run_checked
from pulsegate.design.language.network import Network
from pulsegate.design.language.program import Program, RingBuffer
from pulsegate.design.language.rom.assembler import assemble
from pulsegate.gateware.sequencer.core import Sequencer
from pulsegate.model.sequencer import Sequencer as Twin


class Splitter(Program):
    """Its values overflow their fields."""

    def __init__(self):
        self.i, self.o = Pair(), Narrow()

    def step(self):
        self.o.unsigned = self.i.a
        self.o.signed = self.i.b
        self.send(self.o)


class Adder(Program):
    def __init__(self):
        self.i, self.controls, self.o = Narrow(), Knobs(), Answer()
        self.total = 7

    def step(self):
        self.total += min(self.i.signed, self.controls.limit)
        self.o.value = self.total
        self.send(self.o)


class Mixer(Program):
    """Holds what came on one input until a word comes on the other."""

    def __init__(self):
        self.i, self.i_offset, self.controls, self.o = Narrow(), Pair(), Knobs(), Answer()
        self.total = 0

    def step(self):
        self.o.value = self.total + self.i.signed + self.controls.limit
        self.send(self.o)

    def step_offset(self):
        self.total = self.i_offset.a


PROGRAMS = {"splitter": Splitter, "adder": Adder, "mixer": Mixer}
WIRES = {"adder.i": "splitter.o", "mixer.i": "splitter.o", "mixer.i_offset": "offsets"}
WIRES |= {"split": "splitter.o", "sums": "adder.o", "mixed": "mixer.o"}
NETWORK = Network(PROGRAMS, WIRES)
LIMIT = 3
# Each row starts with the place of its input.
ROWS = np.c_[np.random.default_rng(0).integers(0, 2, 40), pairs(40)]


def expected():
    sent, total, offset = {"split": [], "sums": [], "mixed": []}, 7, 0
    for is_offset, a, b in ROWS.tolist():
        if is_offset:
            offset = a
            continue
        signed = (b + 16) % 32 - 16
        total += min(signed, LIMIT)
        sent["split"].append([a % 32, signed])
        sent["sums"].append([total])
        sent["mixed"].append([offset + signed + LIMIT])
    return sent


async def serve(ctx, core, offers, rng):
    """Offer each input its rows at once, until all are taken. Returns what is sent and taken."""
    outputs, events = core.image.ir.outputs, []
    for _ in range(200 * sum(map(len, offers.values())) + 200):
        for name, rows in offers.items():
            port = getattr(core, name)
            ctx.set(port.valid, bool(rows))
            ctx.set(port.payload, vars(Pair(*(rows[0] if rows else rng.integers(0, 99, 2)))))
        for name, layout in outputs.items():
            port = getattr(core, name)
            ctx.set(port.ready, rng.random() < 0.5)
            if ctx.get(port.valid & port.ready):
                events.append((name, [ctx.get(port.payload[field.name]) for field in layout]))
        for name, rows in offers.items():
            if ctx.get(getattr(core, name).ready):
                events.append((name, rows.pop(0)))
        await ctx.tick()
        if not any(offers.values()):
            return events
    raise AssertionError("the sequencer hung")


def test_the_gateware_runs_a_network():
    core, rng = Sequencer(NETWORK), np.random.default_rng(1)

    async def testbench(ctx):
        ctx.set(core.limit, LIMIT)
        events = []
        for place, *row in ROWS.tolist():
            offers = {"i": [], "offsets": []} | {("i", "offsets")[place]: [row]}
            events += await serve(ctx, core, offers, rng)
        return events

    events = simulate(core, testbench)
    assert {
        port: [row for name, row in events if name == port] for port in expected()
    } == expected()
    assert [name for name, _ in events if name in expected()][:3] == ["split", "sums", "mixed"]


def test_a_busy_input_does_not_starve_another():
    core, offers = Sequencer(NETWORK), {name: pairs(5).tolist() for name in ("i", "offsets")}
    events = simulate(core, lambda ctx: serve(ctx, core, offers, np.random.default_rng(2)))
    assert [name for name, _ in events if name in offers] == ["i", "offsets"] * 5


def test_the_twin_and_the_checker_run_a_network():
    twin = Twin(NETWORK, controls=[Knobs(LIMIT)])
    sent = twin.process(ROWS)
    assert twin.inputs == ["i", "offsets"]
    for name, rows in expected().items():
        assert sent[sent[:, 0] == twin.outputs.index(name), 1 : 1 + len(rows[0])].tolist() == rows
    run_checked([NETWORK], [Knobs(LIMIT)], ROWS)


def test_a_word_that_leaves_costs_ram_only_for_the_fields_that_a_program_reads():
    scalars = assemble(NETWORK).ir.scalars
    assert [name for name in scalars if "__o__" in name] == ["splitter__o__signed"]


class Watcher(Program):
    def __init__(self):
        self.i, self.past, self.o = Pair(), RingBuffer(8, 4), Answer()

    def step(self):
        self.o.value = self.past[self.i.a]
        self.send(self.o)


@pytest.mark.parametrize(
    ("wires", "buffers"), [({}, ["past"]), ({"two.past": "other"}, ["past", "other"])]
)
def test_ports_of_one_name_are_shared_unless_a_wire_renames_one(wires, buffers):
    ir = assemble(Network({"one": Watcher, "two": Watcher}, {"second": "two.o"} | wires)).ir
    assert (list(ir.steps), list(ir.ring_buffers)) == (["i"], buffers)


class Namesake(Program):
    def __init__(self):
        self.i, self.o = Pair(), Answer()
        self.a = self.value = 5

    def step(self):
        self.a += self.i.a
        self.o.value = self.a + self.value
        self.send(self.o)


@pytest.mark.parametrize("wires", [{"same": "same.o"}, {"same.i": "same"}])
def test_a_port_may_have_a_programs_name_and_its_fields_those_of_variables(wires):
    core = Sequencer(Network({"same": Namesake}, wires))
    offers = {name: [[1, 0], [20, 0]] for name in core.image.ir.steps}
    events = simulate(core, lambda ctx: serve(ctx, core, offers, np.random.default_rng(0)))
    assert [row for name, row in events if name not in offers] == [[11], [31]]


class Echo(Adder):
    def __init__(self):
        self.i, self.o = Narrow(), Narrow()

    def step(self):
        self.o.signed = 1
        self.send(self.o)


@pytest.mark.parametrize("engine", [assemble, Twin])
@pytest.mark.parametrize(
    ("programs", "wires", "blamed"),
    [
        (PROGRAMS, WIRES | {"adder.i": "splitter.out"}, "no such output or input"),
        (PROGRAMS, WIRES | {"adder.in": "splitter.o"}, "no such output or input"),
        (PROGRAMS, WIRES | {"adder.in": "more"}, "no such output or input"),
        (PROGRAMS, WIRES | {"out": "offsets"}, "no such output or input"),
        (PROGRAMS, WIRES | {"mixer.i_offset": "splitter.o"}, "fields differ"),
        (PROGRAMS, WIRES | {"again": "adder.o"}, "two outputs"),
        (PROGRAMS, WIRES | {"mixer.i_offset": "sums"}, "two ports named sums"),
        ({"one": Watcher, "one__two": Watcher}, {}, "call a program"),
        ({"one": Watcher, "two": Watcher}, {}, "two ports named o"),
        ({"one": Watcher, "two": Adder}, {"sums": "two.o"}, "declare it differently"),
        ({"one": Echo, "two": Echo}, {"one.i": "two.o", "two.i": "one.o"}, "follow from its own"),
    ],
)
def test_refuses_wires_that_do_not_fit(programs, wires, blamed, engine):
    with pytest.raises(SyntaxError, match=blamed):
        engine(Network(programs, wires))
