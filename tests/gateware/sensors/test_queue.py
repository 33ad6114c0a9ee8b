from support.streams import simulate

from pulsegate.design.streams.payloads import Status
from pulsegate.gateware.sensors.queue import SampleQueue


def test_samples_wait_in_order_and_a_loss_marks_the_next_one():
    queue = SampleQueue(bits=10, has_red=True)

    async def testbench(ctx):
        got = []
        for value in range(600):
            ctx.set(queue.i.payload, {"value": value, "red": 2 * value, "last": 1})
            ctx.set(queue.i.valid, value < 310)
            ctx.set(queue.o.ready, value >= 300)
            *_, taken, word = await ctx.tick().sample(
                queue.o.valid & queue.o.ready, queue.o.payload
            )
            got += [(word.value, word.red // 2, word.status)] * taken
        return got

    got = simulate(queue, testbench)
    assert got[:257] == [(value, value, Status.PRESENT) for value in range(257)]
    assert got[257][2] == Status.MISSING
    assert got[258:] == [(value, value, Status.PRESENT) for value in range(got[257][0] + 1, 310)]
