"""Shows the beat, the alarms and the trend on however many LEDs a board has."""

from enum import Enum
from typing import NamedTuple

from amaranth import Const, Module, Mux, Signal, Value
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from pulsegate.design.alarms import Priority, codes_of
from pulsegate.design.wire.heart import Alarm, Trend
from pulsegate.gateware.counting import plus_one
from pulsegate.gateware.display.condition import (
    Condition,
    flag,
    follow_condition,
    is_judged,
    watching_ports,
)


class _Sign(NamedTuple):
    """A state, and how it shows on an LED that it shares: in words, and in 16 slots of 128 ms."""

    meaning: str
    look: str
    slots: str


class _State(Enum):
    BEAT = _Sign("beat", "a flash each", "################")
    BRADYCARDIA = _Sign("bradycardia", "slow blink", "########........")
    NORMAL = _Sign("normal", "steady", "################")
    TACHYCARDIA = _Sign("tachycardia", "quick blink", "##..##..##..##..")
    DANGER = _Sign("danger", "flicker", "#.#.#.#.#.#.#.#.")
    PAUSE = _Sign("pause", "2 flashes", "#.#.............")
    NO_SIGNAL = _Sign("no signal", "3 flashes", "#.#.#...........")
    RISING = _Sign("rising", "on with 1 gap", ".###############")
    FALLING = _Sign("falling", "on with 2 gaps", ".#.#############")


_BEAT, _SLOW, _NORMAL, _FAST, _DANGER, _PAUSE, _NO_SIGNAL, _RISING, _FALLING = (
    (state,) for state in _State
)
_TREND = _RISING + _FALLING
_NO_BEAT = _NO_SIGNAL + _PAUSE
_ALARM = _DANGER + _FAST + _SLOW
# The states of each LED, for each count of LEDs. An LED shows the first of its states that holds.
_LAYOUTS: dict[int, list[tuple[_State, ...]]] = {
    1: [_NO_BEAT + _ALARM + _TREND + _BEAT],
    2: [_BEAT, _NO_BEAT + _ALARM + _TREND + _NORMAL],
    3: [_BEAT, _NO_BEAT + _ALARM + _NORMAL, _TREND],
    4: [_BEAT, _ALARM + _NORMAL, _NO_BEAT, _TREND],
    5: [_BEAT, _NORMAL, _ALARM, _NO_BEAT, _TREND],
    6: [_BEAT, _SLOW, _NORMAL, _DANGER + _FAST, _NO_BEAT, _TREND],
    7: [_BEAT, _SLOW, _NORMAL, _FAST, _DANGER, _NO_BEAT, _TREND],
    8: [_BEAT, _SLOW, _NORMAL, _FAST, _DANGER, _PAUSE, _NO_SIGNAL, _TREND],
    9: [_BEAT, _SLOW, _NORMAL, _FAST, _DANGER, _PAUSE, _NO_SIGNAL, _RISING, _FALLING],
}


def _layout(count: int) -> list[tuple[_State, ...]]:
    if count < 1:
        raise ValueError(f"count must be at least 1, not {count}")
    used = _LAYOUTS[min(count, max(_LAYOUTS))]
    return used + [()] * (count - len(used))


def led_meanings(count: int) -> list[str]:
    """A line for each of ``count`` LEDs, from LED 0."""

    def line(states: tuple[_State, ...]) -> str:
        if len(states) == 1:
            return states[0].value.meaning
        return ", ".join(f"{s.value.meaning} ({s.value.look})" for s in states) or "unused"

    return [line(states) for states in _layout(count)]


class Leds(wiring.Component):
    """Nine states on ``count`` LEDs, as :func:`led_meanings` tells. All are dark while settling.

    Members
    -------
    vitals
        A tap: valid for the one cycle in which a word of that stream is taken.
    tick
        High for one cycle each millisecond.
    beat, restarted
        Pulses: flash for about 0.1 s; forget the vitals.
    fault
        The sensor's :class:`Fault`.
    leds
        Active high.
    """

    def __init__(self, *, count: int) -> None:
        self._layout = _layout(count)
        super().__init__({**watching_ports(), "beat": In(1), "leds": Out(count)})

    def elaborate(self, platform: object) -> Module:
        m = Module()
        clock_ms = Signal(11)
        slot = clock_ms[-4:]
        with m.If(self.tick):
            m.d.sync += clock_ms.eq(clock_ms + 1)
        condition = follow_condition(m, self, second=self.tick & clock_ms[:10].all())
        holds = self._follow_vitals(m, condition)
        holds[_State.BEAT] = self._flash(m, step=self.tick & clock_ms[:5].all())

        for led, states in zip(self.leds, self._layout, strict=True):
            is_lit: Value = Const(0)
            for state in reversed(states):
                pattern = Const(sum(1 << n for n, c in enumerate(state.value.slots) if c == "#"))
                blink = pattern.bit_select(slot, 1) if len(states) > 1 else 1
                is_lit = Mux(holds[state], blink, is_lit)
            m.d.comb += led.eq(is_lit)
        return m

    def _flash(self, m: Module, step: Value) -> Value:
        """High from a beat until the fourth ``step`` after it."""
        steps = Signal(3, init=4)
        with m.If(self.beat):
            m.d.sync += steps.eq(0)
        with m.Elif(step & ~steps[-1]):
            m.d.sync += steps.eq(plus_one(steps))
        return ~steps[-1]

    def _follow_vitals(self, m: Module, condition: Condition) -> dict[_State, Value]:
        vitals = self.vitals.payload
        alarm, has_trend = vitals.alarm, vitals.minute_valid
        tests = {
            _State.BRADYCARDIA: alarm == Alarm.BRADYCARDIA,
            _State.NORMAL: is_judged(m, self.vitals) & (alarm == Alarm.NONE),
            _State.TACHYCARDIA: alarm == Alarm.TACHYCARDIA,
            _State.DANGER: alarm.matches(*codes_of(Priority.HIGH)),
            _State.PAUSE: vitals.pause,
            _State.RISING: has_trend & (vitals.trend == Trend.RISING),
            _State.FALLING: has_trend & (vitals.trend == Trend.FALLING),
        }
        holds = {state: flag(m, self, condition, test) for state, test in tests.items()}
        return {**holds, _State.NO_SIGNAL: condition.no_signal}
