"""Measures how late a core answers the testbench's words: in signal, and in cycles."""

from bisect import bisect_left
from collections.abc import Mapping
from functools import cache
from itertools import chain, pairwise
from statistics import median_low
from typing import Any, NamedTuple

from amaranth import Cat
from amaranth.sim import Simulator

from pulsegate.export.design import Design
from pulsegate.export.vectors import packed, transfers
from pulsegate.gateware.axi.stream import AxiStream

# Amaranth's simulator needs no compiler, but runs only some thousands of cycles a second.
MAX_CYCLES = 150_000
# Some cores are quicker until their delay lines have filled.
_SETTLED_CYCLES = 40_000


class Answer(NamedTuple):
    """The measured latency of one output stream.

    An output's first word needs ``words`` words of input, which are ``signal_ms`` long.

    ``cycles`` are the least and the most from starting on an input to offering an answer to it.
    ``ages_ms`` are the least, the median and the most by which a word trails its ``time_ms``.
    """

    prefix: str
    words: int
    signal_ms: float | None
    cycles: tuple[int, int] | None
    ages_ms: tuple[int, int, int] | None


class Latency(NamedTuple):
    answers: list[Answer]
    cycles_per_word: int | None


def measure_latency(design: Design) -> Latency:
    rows, rate_hz = design.stimulus["i"], design.core.input_hz(design.values)
    source, outputs = design.top.streams[0], design.top.outputs
    # A sample period ends where a block does. Without blocks, each word is one.
    ends = [word >> source.data_bits for word in transfers(source, rows)]

    @cache
    def counts(words: int) -> dict[str, int]:
        return {
            name: len(given)
            for name, given in design.core.twin(design.values, rows[:words]).items()
        }

    def needed(each: AxiStream, place: int) -> int:
        return bisect_left(range(len(rows)), place + 1, 1, key=lambda n: counts(n)[each.member])

    def signal_ms(words: int) -> float:
        return 1000 * sum(ends[:words]) / (rate_hz or 1)

    def ages_ms(each: AxiStream) -> tuple[int, int, int] | None:
        if not rate_hz or each.layout[0].name != "time_ms":
            return None
        times_ms = design.expected[each.member][:, 0].tolist()
        ages = [round(signal_ms(needed(each, n))) - time for n, time in enumerate(times_ms)]
        return min(ages), median_low(ages), max(ages)

    firsts = {each.prefix: needed(each, 0) for each in outputs}
    taken, came = _simulate(design, firsts)
    # For each answer: the place of the input that completed it, and the cycle in which it came.
    causes = {
        each.prefix: [(needed(each, n) - 1, cycle) for n, cycle in enumerate(came[each.prefix])]
        for each in outputs
    }
    # A sequencer works on a word while that is on offer, and takes it only when it is done.
    takes_late = any(at >= len(taken) or cycle < taken[at] for at, cycle in chain(*causes.values()))
    starts = [0, *(cycle + 1 for cycle in taken)] if takes_late else taken
    answers = []
    for each in outputs:
        words = firsts[each.prefix]
        waits = [cycle - starts[at] for at, cycle in causes[each.prefix]]
        cycles = (min(waits), max(waits)) if waits else None
        answers.append(
            Answer(each.prefix, words, rate_hz and signal_ms(words), cycles, ages_ms(each))
        )
    gaps = [later - earlier for earlier, later in pairwise(taken[len(taken) // 2 :])]
    return Latency(answers, median_low(gaps) if gaps else None)


def _simulate(design: Design, firsts: Mapping[str, int]) -> tuple[list[int], dict[str, list[int]]]:
    """With nothing held back: the cycle in which each word is taken, and each answer comes."""
    top = design.core.wrapped(design.values)
    source, outputs = top.streams[0], top.outputs
    data, valid, ready, last = top.axis(source)
    words = transfers(source, design.stimulus["i"])
    taken: list[int] = []
    came: dict[str, list[int]] = {each.prefix: [] for each in outputs}

    async def testbench(ctx: Any) -> None:
        ctx.set(Cat(top.aresetn, *(top.axis(each)[2] for each in outputs)), -1)
        await _load(ctx, design, top)
        ctx.set(Cat(data, last), words[0])
        ctx.set(valid, 1)
        watched = ctx.tick().sample(valid & ready, *(top.axis(each)[1] for each in outputs))
        for cycle in range(MAX_CYCLES):
            _, _, is_taken, *are_valid = await watched
            for each, is_valid in zip(outputs, are_valid, strict=True):
                if is_valid:
                    came[each.prefix].append(cycle)
            if is_taken:
                taken.append(cycle)
                ctx.set(Cat(data, last), words[len(taken) % len(words)])
                ctx.set(valid, len(taken) < len(words))
            if all(len(came[each.prefix]) == len(design.expected[each.member]) for each in outputs):
                return
            if cycle > _SETTLED_CYCLES:
                reach = len(taken) * MAX_CYCLES / cycle
                if all(came[prefix] or need > reach for prefix, need in firsts.items()):
                    return

    simulator = Simulator(top)
    simulator.add_clock(1e-6)
    simulator.add_testbench(testbench)
    simulator.run()
    return taken, came


async def _load(ctx: Any, design: Design, top: Any) -> None:
    """Send what comes before the words on ``i``."""
    streams = {each.member: each for each in top.streams}
    for name, rows in design.stimulus.items():
        if name not in streams:
            assert design.registers is not None
            register = design.registers[name]
            ctx.set(top.s_axi_awaddr, register.offset)
            ctx.set(Cat(top.s_axi_wstrb, top.s_axi_bready), -1)
            for word in packed(register.fields, rows):
                ctx.set(top.s_axi_wdata, word)
                ctx.set(Cat(top.s_axi_awvalid, top.s_axi_wvalid), -1)
                await ctx.tick().until(top.s_axi_awready & top.s_axi_wready)
                ctx.set(Cat(top.s_axi_awvalid, top.s_axi_wvalid), 0)
                await ctx.tick().until(top.s_axi_bvalid)
        elif name != "i":
            data, valid, ready, last = top.axis(streams[name])
            for word in transfers(streams[name], rows):
                ctx.set(Cat(data, last, valid), 1 << len(data) + 1 | word)
                await ctx.tick().until(ready)
            ctx.set(valid, 0)
    await ctx.tick()
