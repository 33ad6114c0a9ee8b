from support.streams import simulate

from pulsegate.gateware.display.button import Button


def presses_ms(levels):
    """When presses are reported, for pairs of a level and how many ms it lasts."""
    button = Button()

    async def testbench(ctx):
        found = []
        for now_ms, level in enumerate(level for level, ms in levels for _ in range(ms)):
            ctx.set(button.pin, level)
            for cycle in range(4):
                ctx.set(button.tick, cycle == 3)
                if (await ctx.tick().sample(button.pressed))[-1]:
                    found.append(now_ms)
        return found

    return simulate(button, testbench)


def test_a_bouncing_press_counts_once_and_its_release_never():
    bounce = [(1, 2), (0, 1), (1, 3), (0, 4)]
    press = [(0, 30), *bounce, (1, 50), *reversed(bounce)]
    assert presses_ms([*press, *press, (0, 30)]) == [56, 156]


def test_glitches_do_not_add_up_to_a_press():
    assert presses_ms([(0, 30), *[(1, 15), (0, 1)] * 5]) == []


def test_a_button_held_from_the_start_must_be_let_go_first():
    assert presses_ms([(1, 60), (0, 20), (1, 20)]) == [96]
