# amaranth: UnusedElaboratable=no
import numpy as np
import pytest
from amaranth import ResetInserter, Signal
from support.streams import STALLS, exchange, simulate

from pulsegate.design.eeg.neighbours import MAP_VERSION, Header, Metric, Model, model_rows
from pulsegate.design.streams.records import to_rows
from pulsegate.gateware.eeg.classifier import Classifier
from pulsegate.model.eeg import classifier as twin
from pulsegate.sim.eeg_engine import feature_rows

SMALL = {"lanes": 4, "examples": 16, "features": 6, "most_neighbours": 7}
READY = (Header.READY, MAP_VERSION)
# Few values make ties, and these are also the ends of the arithmetic.
VALUES = np.array([0, 1, 2, 128, 254, 255], np.uint8)


def table(rows, features, seed=0):
    return np.random.default_rng(seed).choice(VALUES, (rows, features))


def model_of(examples=9, features=3, neighbours=4, metric=Metric.CANBERRA):
    labels = np.random.default_rng(examples).integers(0, 8, examples, np.uint8)
    return Model(table(examples, features, seed=1), labels, neighbours, metric)


async def load(ctx, core, rows):
    for address, byte in rows:
        ctx.set(core.load.payload, {"address": int(address), "byte": int(byte)})
        ctx.set(core.load.valid, 1)
        await ctx.tick().until(core.load.ready)
    ctx.set(core.load.valid, 0)


async def ask(ctx, core, queries, usable=None, stalls=(0.0, 0.0)):
    rows = feature_rows(queries, usable)
    return (await exchange(ctx, core, rows, stalls=stalls, quiet_cycles=55))["o"]


async def start_query(ctx, core, query, last=True):
    for number, value in enumerate(query, 1):
        word = {"value": int(value), "usable": 1, "last": int(last and number == len(query))}
        ctx.set(core.i.payload, word)
        ctx.set(core.i.valid, 1)
        await ctx.tick().until(core.i.ready)
    ctx.set(core.i.valid, 0)


@pytest.mark.parametrize(
    ("parameters", "metric", "stalls"),
    [
        (SMALL, Metric.CANBERRA, STALLS[0]),
        (SMALL, Metric.MANHATTAN, STALLS[1]),
        (
            SMALL | {"lanes": 8, "examples": 8, "metrics": [Metric.MANHATTAN]},
            Metric.MANHATTAN,
            STALLS[2],
        ),
        (
            SMALL | {"lanes": 1, "examples": 4, "metrics": [Metric.CANBERRA]},
            Metric.CANBERRA,
            (0, 0),
        ),
    ],
)
def test_classifier_matches_its_twin_as_one_model_replaces_another(parameters, metric, stalls):
    core, most = Classifier(**parameters), parameters["examples"]

    async def testbench(ctx):
        for sizes in (most, 6, 7), (most - 1, 3, 2), (1, 1, 7):
            model = model_of(*sizes, metric)
            queries = table(6, model.features)
            usable = np.random.default_rng(2).random(queries.shape) < 0.7
            await load(ctx, core, model_rows(model))
            expected = to_rows(twin.Classifier(model).process(queries, usable))
            assert expected[:, 0].any()
            np.testing.assert_array_equal(await ask(ctx, core, queries, usable, stalls), expected)

    simulate(core, testbench)


def test_no_verdict_without_a_whole_fitting_model_and_a_fitting_query():
    core, model, query = (
        Classifier(**SMALL, metrics=[Metric.MANHATTAN]),
        model_of(metric=1),
        table(1, 3),
    )
    nothing, rows = [[0] * 10], model_rows(model)
    spoilers = [
        [(0, model.examples[0, 0])],
        [(Header.READY, MAP_VERSION + 1)],
        [(Header.EXAMPLES_LOW, 17), READY],
        [(Header.EXAMPLES_LOW, 3), READY],
        [(Header.EXAMPLES_HIGH, 1), READY],
        [(Header.NEIGHBOURS, 0), READY],
        [(Header.NEIGHBOURS, 8), READY],
        [(Header.METRIC, Metric.CANBERRA), READY],
    ]

    async def testbench(ctx):
        assert (await ask(ctx, core, query)).tolist() == nothing
        await load(ctx, core, rows[:-1])
        assert (await ask(ctx, core, query)).tolist() == nothing
        for writes in spoilers:
            await load(ctx, core, writes)
            assert (await ask(ctx, core, query)).tolist() == nothing, writes
            await load(ctx, core, [*rows[:5], READY])
        # 11 would pass for 3 if the count wrapped.
        for features in (2, 4, 11):
            assert (await ask(ctx, core, table(1, features))).tolist() == nothing
        await load(ctx, core, [(Header.FEATURES, 7), READY])
        assert (await ask(ctx, core, table(1, 7))).tolist() == nothing
        await load(ctx, core, [*rows[:5], READY])
        assert (await ask(ctx, core, query))[0, 0] == 1

    simulate(core, testbench)


def test_a_load_at_any_moment_of_a_query_gives_nothing_or_the_old_verdict():
    core, model, query = Classifier(**SMALL), model_of(), table(1, 3)
    (right,) = to_rows(twin.Classifier(model).process(query)).tolist()

    async def verdict(ctx):
        await ctx.tick().until(core.o.valid)
        row = [ctx.get(core.o.payload[name]) for name in core.o.payload.shape().members]
        ctx.set(core.o.ready, 1)
        await ctx.tick()
        ctx.set(core.o.ready, 0)
        return row

    async def testbench(ctx):
        await load(ctx, core, model_rows(model))
        change, undo = [(Header.NEIGHBOURS, 2), READY], [(Header.NEIGHBOURS, 4), READY]
        await start_query(ctx, core, query[0, :1], last=False)
        await load(ctx, core, undo)
        await start_query(ctx, core, query[0, 1:])
        rows = [await verdict(ctx)]
        for delay in range(1, 32):
            await start_query(ctx, core, query[0])
            await ctx.tick().repeat(delay)
            await load(ctx, core, change)
            rows.append(await verdict(ctx))
            await load(ctx, core, undo)
        return rows

    rows = simulate(core, testbench)
    spoiled = rows.index(right)
    assert spoiled > 20
    assert rows == [[0] * 10] * spoiled + [right] * (len(rows) - spoiled)


def test_reset_drops_the_query_and_keeps_the_model():
    core, reset, model, queries = Classifier(**SMALL), Signal(), model_of(), table(2, 3)

    async def testbench(ctx):
        await load(ctx, core, model_rows(model))
        for delay, last in (1, False), (12, True), (23, True), (40, True):
            await start_query(ctx, core, queries[1], last)
            await ctx.tick().repeat(delay)
            ctx.set(reset, 1)
            await ctx.tick()
            ctx.set(reset, 0)
            got = await ask(ctx, core, queries)
            np.testing.assert_array_equal(got, to_rows(twin.Classifier(model).process(queries)))
            ctx.set(core.o.ready, 0)

    simulate(ResetInserter(reset)(core), testbench)


@pytest.mark.parametrize(
    "wrong",
    [{"lanes": 3}, {"examples": 2048}, {"features": 0}, {"most_neighbours": 64}, {"metrics": []}],
)
def test_a_parameter_out_of_range_is_named(wrong):
    with pytest.raises(ValueError, match=f"^{next(iter(wrong))} must"):
        Classifier(**wrong)
