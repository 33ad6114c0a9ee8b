"""What the digits, the LEDs and the screen all need to know: whether the last vitals still hold."""

from typing import NamedTuple

from amaranth import Module, Signal, Value
from amaranth.lib import stream, wiring
from amaranth.lib.wiring import In

from pulsegate.design.readings import VITALS
from pulsegate.design.streams.sensors import Fault
from pulsegate.design.wire.heart import Quality, Vitals
from pulsegate.gateware.counting import plus_one
from pulsegate.gateware.streams import tap

# The core's own clock counts these seconds, so vitals lapse up to a second sooner.
_LAPSE_S = VITALS.fresh_s
# The average comes after 3 intervals, and a rate alarm after 8, or 6 s of them. Vitals come with
# each beat and each second without one, so this many span the difference at any rate.
_UNJUDGED_VITALS = 7


class Condition(NamedTuple):
    """Whether the last vitals can still be shown.

    ``has_lapsed`` is high when they must be dropped: after a restart or a fault, or when no more
    have come.
    """

    has_lapsed: Value
    no_signal: Value


def watching_ports() -> dict[str, wiring.Member]:
    return {
        "vitals": tap(Vitals),
        "tick": In(1),
        "fault": In(range(len(Fault))),
        "restarted": In(1),
    }


def follow_condition(m: Module, core: wiring.Component, second: Value) -> Condition:
    """Follow the :func:`watching_ports` of ``core``. ``second`` pulses once a second."""
    age_s = Signal(range(_LAPSE_S + 1))
    with m.If(core.vitals.valid):
        m.d.sync += age_s.eq(0)
    with m.Elif(second):
        m.d.sync += age_s.eq(plus_one(age_s))
    is_old = (age_s == _LAPSE_S) & ~core.vitals.valid

    faulty = core.fault != Fault.NONE
    unusable = Signal()
    with m.If(core.restarted | faulty):
        m.d.sync += unusable.eq(0)
    with m.Elif(core.vitals.valid):
        m.d.sync += unusable.eq(
            ~core.vitals.payload.quality.matches(Quality.SETTLING, Quality.GOOD)
        )
    return Condition(core.restarted | faulty | is_old, unusable | faulty)


def flag(m: Module, core: wiring.Component, condition: Condition, test: Value) -> Value:
    """Whether the last vitals were of a good signal, passed ``test``, and still hold."""
    passed = Signal()
    with m.If(condition.has_lapsed):
        m.d.sync += passed.eq(0)
    with m.Elif(core.vitals.valid):
        m.d.sync += passed.eq((core.vitals.payload.quality == Quality.GOOD) & test)
    return passed


def is_judged(m: Module, vitals: stream.Interface) -> Value:
    """Whether the word on a tap has an average that would have raised its alarm by now.

    No field tells "no alarm" from "too soon for one", so this counts the first averages.
    """
    word, count = vitals.payload, Signal(range(_UNJUDGED_VITALS + 1), init=_UNJUDGED_VITALS)
    has_waited = count == _UNJUDGED_VITALS
    with m.If(vitals.valid):
        with m.If((word.quality == Quality.GOOD) & ~word.pause & ~word.average_valid):
            m.d.sync += count.eq(0)
        with m.Elif(word.average_valid & ~has_waited):
            m.d.sync += count.eq(plus_one(count))
    return word.average_valid & has_waited
