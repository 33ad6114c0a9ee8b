from support.streams import simulate

from pulsegate.gateware.vga.navigator import Navigator


def windows(*steps):
    """The window after each step: a button's name, or a number of samples."""
    core = Navigator()

    async def testbench(ctx):
        seen = []
        for step in steps:
            pulse, cycles = (
                (getattr(core, step), 1) if isinstance(step, str) else (core.stored, step)
            )
            ctx.set(pulse, 1)
            await ctx.tick().repeat(cycles)
            ctx.set(pulse, 0)
            ctx.set(core.end, ctx.get(core.end) + (0 if isinstance(step, str) else step))
            seen.append(ctx.get(core.window))
        return seen

    return simulate(core, testbench)


def test_back_steps_the_speed_of_a_running_trace():
    seen = windows(2400, "back", "back", "speed")
    assert [(w.speed, w.swept) for w in seen] == [(0, 900), (1, 150), (2, 2400), (0, 900)]


def test_scrolling_goes_30_s_back_and_wraps_round():
    seen = windows(9000, "freeze", 100, *["back"] * 11, "forward", "freeze")
    assert [w.end for w in seen[2:]] == [*range(9000, 1499, -750), 9000, 9000, 9100]
    assert {w.speed for w in seen} == {0}


def test_freezing_and_the_large_spectrum_end_each_other():
    seen = windows("view", "freeze", "view", "view")
    assert [(w.large_spectrum, w.frozen) for w in seen] == [(1, 0), (0, 1), (1, 0), (0, 0)]
