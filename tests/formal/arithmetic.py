"""The serial arithmetic gives right answers, and the neighbour chain stays sorted."""

from functools import partial
from itertools import pairwise

from amaranth import Cat, Signal, Value
from formal.handshakes import outputs_hold
from formal.model import Model
from formal.proof import Proof

from pulsegate.design.eeg.neighbours import DISTANCE_BITS
from pulsegate.gateware.display.bcd import BcdConverter
from pulsegate.gateware.dsp.serial_math import Divider, SquareRoot
from pulsegate.gateware.eeg.chain import InsertionChain

_DIVIDEND_BITS, _DIVISOR_BITS, _ROOT_BITS, _BCD_BITS = 8, 6, 6, 12
_SHORT_CHAIN = 5


def _answers(core, turns):
    """Each question is answered once, after ``turns`` cycles. Return the model and the question."""
    model, i, o = Model(core), core.i, core.o
    question, is_open, age = Signal.like(i.payload), Signal(), Signal(range(turns + 1))
    with model.m.If(i.valid & i.ready):
        model.m.d.sync += [question.eq(i.payload), is_open.eq(1), age.eq(0)]
    with model.m.Elif(o.valid & o.ready):
        model.m.d.sync += is_open.eq(0)
    with model.m.Elif(age < turns):
        model.m.d.sync += age.eq(age + 1)
    model.check(i.ready == ~is_open)
    model.check(o.valid == is_open & (age >= turns))
    outputs_hold(model, core)
    return model, question


def _divider():
    core = Divider(dividend_bits=_DIVIDEND_BITS, divisor_bits=_DIVISOR_BITS)
    model, question = _answers(core, _DIVIDEND_BITS)
    valid, quotient, by_zero = core.o.valid, core.o.payload, question.divisor == 0
    rest = question.dividend - quotient * question.divisor
    model.check((rest >= 0) & (rest < question.divisor), when=valid & ~by_zero)
    model.check(quotient.all(), when=valid & by_zero)
    model.cover("a remainder", valid & ~by_zero & (quotient > 1) & (rest > 0))
    model.cover("division by zero", valid & by_zero)
    return model


def _square_root():
    core = SquareRoot(root_bits=_ROOT_BITS)
    model, number = _answers(core, _ROOT_BITS)
    root = core.o.payload
    model.check((root * root <= number) & (number < (root + 1) * (root + 1)), when=core.o.valid)
    model.cover("the largest number", core.o.valid & number.all())
    return model


def _bcd():
    core = BcdConverter(bits=_BCD_BITS)
    model, number = _answers(core, _BCD_BITS)
    model.check(~model["busy"], when=core.o.valid)
    digits = [core.o.payload.word_select(place, 4) for place in range(core.digits)]
    total = sum(digit * 10**place for place, digit in enumerate(digits))
    model.check(Cat(digit < 10 for digit in digits).all() & (total == number), when=core.o.valid)
    model.cover("the largest number", core.o.valid & number.all())
    return model


def _chain(length, distance_bits):
    core = InsertionChain(length=length, distance_bits=distance_bits)
    model, places = Model(core), list(core.nearest)
    for near, far in pairwise(places):
        model.check(near.distance <= far.distance)

    # A chain that never changed would be sorted too.
    new = model.past(core.i.payload)
    belongs = core.i.valid & ~core.clear & (core.i.payload.distance < places[-1].distance)
    entered = model.past(belongs)
    model.check(Cat(Value.cast(place) == new for place in places).any(), when=entered)
    first = places[:_SHORT_CHAIN]
    rising = Cat(near.distance < far.distance for near, far in pairwise(first)).all()
    model.cover(
        f"the middle of {_SHORT_CHAIN} unlike candidates comes last",
        rising & ~first[-1].distance.all() & entered & (Value.cast(first[len(first) // 2]) == new),
    )
    return model


# Induction has to span a whole sum, from the cycle in which its question is taken.
PROOFS = (
    Proof(
        "divider",
        "Hold, Right",
        f"`Divider`, {_DIVIDEND_BITS} by {_DIVISOR_BITS} bits",
        _divider,
        depth=_DIVIDEND_BITS + 2,
    ),
    Proof(
        "square-root",
        "Hold, Right",
        f"`SquareRoot`, {2 * _ROOT_BITS} bits to {_ROOT_BITS}",
        _square_root,
        depth=_ROOT_BITS + 2,
    ),
    Proof("bcd", "Hold, Right", f"`BcdConverter`, {_BCD_BITS} bits", _bcd, depth=_BCD_BITS + 2),
    # At full length and full width at once, the solver is too slow.
    *(
        Proof(
            name,
            "Sorted",
            f"`InsertionChain`, {length} places of {bits} bits",
            partial(_chain, length, bits),
            depth=1,
        )
        for name, length, bits in (
            ("wide-chain", _SHORT_CHAIN, DISTANCE_BITS),
            ("long-chain", 15, 6),
        )
    ),
)
