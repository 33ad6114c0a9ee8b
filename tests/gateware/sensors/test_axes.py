from amaranth.sim import Simulator

from pulsegate.design.streams.payloads import Status
from pulsegate.gateware.sensors.axes import AxesGatherer


def gathered(*periods):
    """Each period is a list of values, or of a value and its status."""
    core, words = AxesGatherer(), []

    async def bench(ctx):
        for period in periods:
            for count, sample in enumerate(period, 1):
                value, status = sample if isinstance(sample, tuple) else (sample, 0)
                last = count == len(period)
                ctx.set(core.i.payload, {"value": value, "status": status, "last": last})
                ctx.set(core.i.valid, 1)
                await ctx.tick().until(core.i.ready)
            ctx.set(core.i.valid, 0)
            ctx.set(core.o.ready, 1)
            (word,) = await ctx.tick().sample(core.o.payload).until(core.o.valid)
            ctx.set(core.o.ready, 0)
            words.append(word.status or (word.x, word.y, word.z))

    simulator = Simulator(core)
    simulator.add_clock(1e-6)
    simulator.add_testbench(bench)
    simulator.run()
    return words


def test_a_period_of_the_wrong_length_is_missing_and_the_next_is_whole():
    words = gathered([1, -2, 3], [4, 5], [6, 7, 8, 9], [1] * 6, [10, 11, -12])
    assert words == [(1, -2, 3), *[Status.MISSING] * 3, (10, 11, -12)]


def test_one_absent_axis_flags_its_period():
    off = (0, Status.SENSOR_OFF)
    assert gathered([off, 2, 3], [off], [4, 5, 6]) == [*[Status.SENSOR_OFF] * 2, (4, 5, 6)]
