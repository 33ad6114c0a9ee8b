import pytest
from support.streams import simulate

from pulsegate.sim.digits import DigitsWatcher, shown_text

ONE, SEVEN, FOUR = 0b0000110, 0b0000111, 0b1100110


def seen(cycles):
    """The texts for pairs of selects and segments, on two digits."""
    eye = DigitsWatcher(digits=2)

    async def testbench(ctx):
        texts = []
        ctx.set(eye.o.ready, 1)
        for selects, segments in [*cycles, (1, 0)]:
            ctx.set(eye.selects, selects)
            ctx.set(eye.segments, segments)
            await ctx.tick()
            if ctx.get(eye.o.valid):
                texts.append(shown_text(ctx.get(eye.o.payload[f"digit_{n}"]) for n in range(2)))
        return texts

    return simulate(eye, testbench)


def test_only_whole_scans_that_differ_are_told():
    scans = [(2, FOUR), *[(1, 0), (1, ONE), (2, FOUR)] * 3, (1, SEVEN), (0, FOUR), (2, 0)]
    assert seen(scans) == ["41", " 7"]


def test_a_ghost_of_one_cycle_spoils_a_digit():
    assert seen([(1, SEVEN), (2, SEVEN), (2, FOUR), (2, FOUR)]) == ["?7"]


@pytest.mark.parametrize(
    ("from_the_left", "text"),
    [(b"\x6d\x73\x3f\x5b\x1c\x00\x6f\x6d", "SPO2u 95"), (b"\x00\x06\x3f\x6d", " 105")],
)
def test_like_shapes_are_letters_in_words_and_digits_in_numbers(from_the_left, text):
    assert shown_text(reversed(from_the_left)) == text
