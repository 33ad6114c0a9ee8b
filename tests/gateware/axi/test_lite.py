import numpy as np
import pytest
from amaranth import Value
from support.streams import simulate

from pulsegate.design.wire.registers import Access, Port, Register, RegisterMap, flags, number
from pulsegate.gateware.axi.lite import RegisterBridge, Response

OKAY, SLVERR = Response
TABLE = RegisterMap(
    "Test",
    (
        Register("fixed", 0, Access.READ, number(32), "", 0xCAFEF00D),
        Register("wide", 4, Access.SETTING, number(32), ""),
        Register("limited", 8, Access.SETTING, number(10), "", 250, (200, 1000)),
        Register("command", 12, Access.COMMAND, flags("a", "b"), ""),
        Register("push", 16, Access.PUSH, number(20), ""),
        Register("events", 24, Access.FLAGS, flags("a", "b"), ""),
    ),
    Port("in", ()),
    Port("out", ()),
    addr_width=6,
)


async def play(ctx, bus, requests, stall=0.0, seed=0):
    """Offer the words of each request channel independently; return the answers of both kinds."""
    rng = np.random.default_rng(seed)
    left = {name: list(requests.get(name, [])) for name in ("aw", "w", "ar")}
    parts = {"aw": ["addr"], "w": ["data", "strb"], "ar": ["addr"], "b": ["resp"]}
    parts["r"] = ["resp", "data"]
    offered, answers, waiting = set(), {"b": [], "r": []}, {"b": None, "r": None}

    def outputs():
        names = [name for name, port in bus.signature.members.items() if port.flow.name == "Out"]
        return [ctx.get(getattr(bus, name)) for name in names]

    for _ in range(round(6 * max(map(len, left.values())) / (1 - stall) ** 2) + 4):
        before = outputs()
        for name, words in left.items():
            if words and rng.random() >= stall:
                offered.add(name)
            word = words[0] if name in offered else rng.integers(0, 16, len(parts[name])).tolist()
            for part, value in zip(parts[name], word, strict=True):
                ctx.set(getattr(bus, name + part), value)
            ctx.set(getattr(bus, name + "valid"), name in offered)
        for name in answers:
            ctx.set(getattr(bus, name + "ready"), rng.random() >= stall)
        assert outputs() == before, "an input reaches an output within the cycle"
        for name, got in answers.items():
            word = tuple(ctx.get(getattr(bus, name + part)) for part in parts[name])
            word = word if ctx.get(getattr(bus, name + "valid")) else None
            assert waiting[name] in (None, word), "an answer changed before it was taken"
            waiting[name] = word
            if word and ctx.get(getattr(bus, name + "ready")):
                got.append(word)
                waiting[name] = None
        for name in [name for name in offered if ctx.get(getattr(bus, name + "ready"))]:
            offered.remove(name)
            del left[name][0]
        await ctx.tick()
    return answers


async def write(ctx, bus, address, word, strobes=0xF):
    [(response,)] = (await play(ctx, bus, {"aw": [(address,)], "w": [(word, strobes)]}))["b"]
    return response


async def read(ctx, bus, address):
    [answer] = (await play(ctx, bus, {"ar": [(address,)]}))["r"]
    return answer


@pytest.mark.parametrize("stall", [0.0, 0.5])
def test_each_request_is_answered_once_in_order_whichever_channel_leads(stall):
    bridge, rng = RegisterBridge(TABLE), np.random.default_rng(1)
    addresses = rng.choice([0, 4, 4, 6, 20, 60], 40).tolist()
    data = rng.integers(0, [1 << 32, 16], (40, 2)).tolist()
    reads = rng.choice([0, 3, 16, 20, 32], 40).tolist()
    wide = np.zeros(4, np.uint8)
    for address, (word, strobes) in zip(addresses, data, strict=True):
        for lane in range(4):
            if address // 4 == 1 and strobes >> lane & 1:
                wide[lane] = word >> 8 * lane & 0xFF

    async def testbench(ctx):
        requests = {"aw": [(a,) for a in addresses], "w": data, "ar": [(a,) for a in reads]}
        answers = await play(ctx, bridge.bus, requests, stall)
        assert answers["b"] == [(OKAY if a // 4 == 1 else SLVERR,) for a in addresses]
        known = {0: (OKAY, 0xCAFEF00D), 4: (OKAY, 0)}
        assert answers["r"] == [known.get(a // 4, (SLVERR, 0)) for a in reads]
        assert await read(ctx, bridge.bus, 4) == (OKAY, int.from_bytes(wide, "little"))

    simulate(bridge, testbench)


def test_a_setting_refuses_what_would_leave_its_limits():
    bridge = RegisterBridge(TABLE)
    writes = [
        (199, 0xF, SLVERR, 250),
        (1001, 0xF, SLVERR, 250),
        (0x10000 + 300, 0xF, SLVERR, 250),
        (0x00, 0x1, SLVERR, 250),
        (0xFFFF01FF, 0x2, OKAY, 256 + 250),
        (1000, 0xF, OKAY, 1000),
        (200, 0xF, OKAY, 200),
    ]

    async def testbench(ctx):
        for word, strobes, response, after in writes:
            assert await write(ctx, bridge.bus, 8, word, strobes) == response
            assert await read(ctx, bridge.bus, 8) == (OKAY, after)

    simulate(bridge, testbench)


def test_commands_and_pushes_act_once_and_only_if_accepted():
    bridge, acts = RegisterBridge(TABLE), []

    async def watcher(ctx):
        watched = Value.cast(bridge.command.value), bridge.push.strobe, bridge.push.value.value
        async for *_, command, strobe, pushed in ctx.tick().sample(*watched):
            acts.extend([command] * bool(command) + [pushed] * strobe)

    async def testbench(ctx):
        assert await write(ctx, bridge.bus, 12, 3, 0xE) == OKAY
        assert await write(ctx, bridge.bus, 12, 2) == OKAY
        assert await write(ctx, bridge.bus, 16, 111, 0x7) == SLVERR
        assert await write(ctx, bridge.bus, 16, 222) == OKAY
        ctx.set(bridge.push.full, 1)
        assert await write(ctx, bridge.bus, 16, 333) == SLVERR

    simulate(bridge, testbench, watcher)
    assert acts == [2, 222]


def test_a_one_clears_its_flag_alone_and_a_new_event_wins():
    bridge, lows = RegisterBridge(TABLE), []

    async def watcher(ctx):
        async for *_, due, flag in ctx.tick().sample(bridge.events.set.b, bridge.events.value.b):
            lows.extend([1] * (due and not flag))

    async def testbench(ctx):
        ctx.set(bridge.events.set, {"a": 1, "b": 1})
        await ctx.tick()
        ctx.set(bridge.events.set.a, 0)
        for ones, after in ((2, 3), (1, 2)):
            assert await write(ctx, bridge.bus, 24, ones) == OKAY
            assert await read(ctx, bridge.bus, 24) == (OKAY, after)

    simulate(bridge, testbench, watcher)
    assert lows == [1]


@pytest.mark.parametrize("order", [("aw", "w"), ("w", "aw")])
def test_half_a_write_waits_for_the_other_half_and_holds_up_no_read(order):
    bridge, halves = RegisterBridge(TABLE), {"aw": [(4,)], "w": [(77, 0xF)]}
    first, second = ({name: halves[name]} for name in order)

    async def testbench(ctx):
        assert (await play(ctx, bridge.bus, first))["b"] == []
        assert await read(ctx, bridge.bus, 4) == (OKAY, 0)
        assert (await play(ctx, bridge.bus, second))["b"] == [(OKAY,)]
        assert await read(ctx, bridge.bus, 4) == (OKAY, 77)

    simulate(bridge, testbench)
