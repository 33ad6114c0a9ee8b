"""Plays both ends of a core's streams in Amaranth's simulator, and checks the handshake."""

import numpy as np
from amaranth import ResetInserter, Signal, Value
from amaranth.lib import data
from amaranth.sim import Simulator

from pulsegate.model.dsp.samples import Samples

# The chances, each cycle, that the source holds back and that a sink is not ready.
STALLS = [(0.0, 0.0), (0.6, 0.1), (0.1, 0.7)]


def _fields(payload):
    shape = payload.shape()
    return (
        [payload[name] for name in shape.members] if isinstance(shape, data.Layout) else [payload]
    )


def _packed(fields, row):
    word = 0
    for field, value in reversed(list(zip(fields, row, strict=True))):
        word = word << len(field) | int(value) & ((1 << len(field)) - 1)
    return word


async def exchange(ctx, core, rows, *, outputs=("o",), stalls=(0.0, 0.0), quiet_cycles=60):
    """Feed ``rows`` to ``core.i``; return the rows of each output once nothing moves any more."""
    rng = np.random.default_rng(len(rows))
    word, in_fields = Value.cast(core.i.payload), _fields(core.i.payload)
    sinks = {name: getattr(core, name) for name in outputs}
    fields = {name: _fields(sink.payload) for name, sink in sinks.items()}
    received = {name: [] for name in outputs}
    waiting = dict.fromkeys(outputs)
    taken = quiet = 0
    offered = False
    while quiet < quiet_cycles:
        quiet += 1
        if not offered:
            offered = taken < len(rows) and rng.random() >= stalls[0]
            # What lies on an idle stream means nothing, so a core must not look at it.
            noise = int.from_bytes(rng.bytes(16)) % (1 << len(word))
            ctx.set(word, _packed(in_fields, rows[taken]) if offered else noise)
            ctx.set(core.i.valid, offered)
        for sink in sinks.values():
            ctx.set(sink.ready, rng.random() >= stalls[1])
        for name, sink in sinks.items():
            row = [ctx.get(field) for field in fields[name]] if ctx.get(sink.valid) else None
            assert waiting[name] in (None, row), f"{name} changed before it was taken"
            waiting[name] = row
            if row is not None and ctx.get(sink.ready):
                received[name].append(row)
                waiting[name], quiet = None, 0
                assert len(received[name]) <= 100 * len(rows), f"{name} never stops"
        if offered and ctx.get(core.i.ready):
            taken, offered, quiet = taken + 1, False, 0
        await ctx.tick()
    assert taken == len(rows), f"the core hung after {taken} words"
    return {
        name: np.array(received[name], np.int64).reshape(-1, len(fields[name])) for name in outputs
    }


def simulate(design, testbench, *watchers):
    """Run ``testbench`` to its end, and return what it returns."""
    results = []

    async def keep_result(ctx):
        results.append(await testbench(ctx))

    simulator = Simulator(design)
    simulator.add_clock(1e-6)
    simulator.add_testbench(keep_result)
    for watcher in watchers:
        simulator.add_testbench(watcher, background=True)
    simulator.run()
    return results[0]


def stream_through(core, rows, stalls=(0.0, 0.0), quiet_cycles=60):
    """The rows that ``core.o`` gives for ``rows``."""
    return simulate(
        core, lambda ctx: exchange(ctx, core, rows, stalls=stalls, quiet_cycles=quiet_cycles)
    )["o"]


def assert_reset_forgets(core, rows, outputs=("o",), busy_cycles=(7, 30), quiet_cycles=60):
    """After a reset in the midst of its work, the core answers as it did when it was new."""
    reset = Signal()

    async def testbench(ctx):
        fresh = await exchange(ctx, core, rows, outputs=outputs, quiet_cycles=quiet_cycles)
        for cycles in busy_cycles:
            ctx.set(Value.cast(core.i.payload), _packed(_fields(core.i.payload), rows[-1]))
            ctx.set(core.i.valid, 1)
            await ctx.tick().repeat(cycles)
            ctx.set(reset, 1)
            await ctx.tick()
            ctx.set(reset, 0)
            again = await exchange(ctx, core, rows, outputs=outputs, quiet_cycles=quiet_cycles)
            np.testing.assert_equal(again, fresh)

    simulate(ResetInserter(reset)(core), testbench)


def hard_samples(bits, count=240, seed=0):
    """Stretches at either rail, swings between them, noise large and small, and absent samples."""
    rng = np.random.default_rng(seed)
    low, high = -(1 << (bits - 1)), (1 << (bits - 1)) - 1
    part = count // 6
    values = np.r_[
        np.full(part, low),
        np.full(part, high),
        rng.choice([low, high], part),
        rng.integers(-2, 2, part),
        rng.integers(low, high + 1, count - 4 * part),
    ]
    statuses = np.where(rng.random(count) < 0.06, rng.integers(1, 3, count), 0)
    statuses[count - part : count - part + 12] = 1
    return Samples(values.astype(np.int32), statuses.astype(np.uint8))


def present(values):
    return Samples(np.rint(values).astype(np.int32), np.zeros(len(values), np.uint8))


def as_rows(samples):
    return np.column_stack(samples).astype(np.int64)


def assert_matches_twin(core, twin, samples, stalls):
    got = stream_through(core, as_rows(samples), stalls)
    np.testing.assert_array_equal(got, as_rows(twin.process(samples)))


def in_chunks(samples, seed=0):
    """``samples`` cut at random, with empty and one-sample pieces among the rest."""
    count = len(samples.values)
    cuts = np.sort(np.r_[0, 1, 2, 2, np.random.default_rng(seed).integers(0, count, 25)])
    return [Samples(*piece) for piece in zip(*(np.split(a, cuts) for a in samples), strict=True)]


def assert_same_in_chunks(make_twin, samples):
    twin = make_twin()
    pieces = [as_rows(twin.process(chunk)) for chunk in in_chunks(samples)]
    np.testing.assert_array_equal(np.concatenate(pieces), as_rows(make_twin().process(samples)))


def gain_at(twin, hz, rate_hz, seconds=40):
    """The size of a twin's settled answer to a sine, over the size of the sine."""
    turns = 2j * np.pi * hz * np.arange(seconds * rate_hz) / rate_hz
    out = twin.process(present(100_000 * np.exp(turns).real)).values
    settled = slice(len(out) // 2, None)
    return abs(2 * np.mean(out[settled] * np.exp(-turns[settled]))) / 100_000
