# amaranth: UnusedElaboratable=no
import pytest
from support.streams import simulate

from pulsegate.errors import InputError
from pulsegate.gateware.links.uart import UartReceiver, UartTransmitter

BYTES = [0x00, 0xFF, 0x55, 0x80, 0x01, 0xA6]


def levels(byte, stop=1):
    return [0, *(byte >> bit & 1 for bit in range(8)), stop]


def received(cycles, bits, cycles_a_sent_bit):
    core = UartReceiver(clock_hz=cycles * 1000, baud=1000)

    async def testbench(ctx):
        line, got = [1, 1, *bits, 1, 1], []
        for cycle in range(int(len(line) * cycles_a_sent_bit)):
            ctx.set(core.rx, line[int(cycle / cycles_a_sent_bit)])
            await ctx.tick()
            got += [ctx.get(core.o.payload)] * ctx.get(core.o.valid)
        return got

    return simulate(core, testbench)


@pytest.mark.parametrize("cycles", [4, 5, 6, 7, 16])
@pytest.mark.parametrize("stretch", [0.98, 1, 1.02])
def test_receiver_takes_bytes_back_to_back(cycles, stretch):
    bits = [level for byte in BYTES for level in levels(byte)]
    assert received(cycles, bits, cycles * stretch) == BYTES


def test_receiver_ignores_a_glitch_and_a_break():
    bits = [level for level in [*levels(0x12, stop=0), *[0] * 25, 1, *levels(7)] for _ in range(8)]
    assert received(8, [0, *[1] * 12, *bits], 1) == [7]


@pytest.mark.parametrize("cycles", [4, 5, 13])
def test_transmitter_leaves_no_gap(cycles):
    core = UartTransmitter(clock_hz=cycles * 1000, baud=1000)

    async def testbench(ctx):
        left, line = list(BYTES), []
        for _ in range(cycles * (10 * len(BYTES) + 4)):
            ctx.set(core.i.valid, bool(left))
            ctx.set(core.i.payload, left[0] if left else 0)
            left = left[ctx.get(core.i.ready) :]
            line.append(ctx.get(core.tx))
            await ctx.tick()
        return "".join(map(str, line))

    expected = "".join(str(level) * cycles for byte in BYTES for level in levels(byte))
    assert simulate(core, testbench).strip("1") == expected.strip("1")


@pytest.mark.parametrize(
    ("core", "baud"), [(UartReceiver, 0), (UartReceiver, 4_000_000), (UartTransmitter, 1_250_000)]
)
def test_a_baud_rate_that_the_clock_cannot_make_is_refused(core, baud):
    with pytest.raises(InputError, match=f"cannot make {baud} baud"):
        core(clock_hz=12e6, baud=baud)
