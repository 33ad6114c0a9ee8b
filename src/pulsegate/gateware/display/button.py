"""A push button, debounced."""

from amaranth import Module, Signal, Value
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from pulsegate.gateware.counting import plus_one
from pulsegate.gateware.timing import synchronised

# A power of two, so that one bit of the count says when it is over.
DEBOUNCE_MS = 16


class Button(wiring.Component):
    """Debounces a button: a new level counts once it has held for 16 ms.

    A button that is already down at reset gives no press.

    Members
    -------
    pin
        High while the button is down. It need not be synchronised.
    tick
        High for one cycle each millisecond.
    pressed
        High for one cycle at each press.
    """

    def __init__(self) -> None:
        super().__init__({"pin": In(1), "tick": In(1), "pressed": Out(1)})

    def elaborate(self, platform: object) -> Module:
        m = Module()
        level = synchronised(m, self.pin)
        is_down = Signal(init=1)
        changed_ms = Signal(range(DEBOUNCE_MS + 1))
        believed = changed_ms[-1]
        with m.If((level == is_down) | believed):
            m.d.sync += changed_ms.eq(0)
        with m.Elif(self.tick):
            m.d.sync += changed_ms.eq(plus_one(changed_ms))
        m.d.sync += [is_down.eq(is_down ^ believed), self.pressed.eq(believed & ~is_down)]
        return m


def pressed(m: Module, pin: Value, tick: Value) -> Value:
    """Add a :class:`Button` on ``pin``, and return its pulse."""
    button = Button()
    m.submodules += button
    m.d.comb += [button.pin.eq(pin), button.tick.eq(tick)]
    return button.pressed
