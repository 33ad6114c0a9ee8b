"""Shows an EEG verdict's class on however many LEDs there are."""

from amaranth import Module, Signal
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from pulsegate.design.eeg.neighbours import CLASSES, WindowVerdict
from pulsegate.gateware.streams import tap

# A flash and its gap take 2**8 ms, and a round of flashes 2**12.
_FLASH_BITS, _ROUND_BITS = 8, 12


def class_meanings(count: int) -> list[str]:
    """A line for each of ``count`` LEDs. Classes count from 0, in the model's order."""
    lines = [f"EEG class {n}" if n < CLASSES else "unused" for n in range(count)]
    if count < CLASSES:
        lines[-1] = f"EEG class {count - 1} (1 flash), {count} (2 flashes), and so on"
    return lines


class ClassLeds(wiring.Component):
    """Shows the class of the latest EEG verdict, in the code that :func:`class_meanings` lists.

    All LEDs are dark if there was no valid verdict in the last 4 s.

    Members
    -------
    verdicts
        A tap: valid for the one cycle in which a word of that stream is taken.
    tick, restarted
        Pulses: each millisecond; forget the verdict.
    leds
        Active high.
    """

    def __init__(self, *, count: int) -> None:
        ports = {"tick": In(1), "restarted": In(1), "leds": Out(count)}
        super().__init__({"verdicts": tap(WindowVerdict), **ports})

    def elaborate(self, platform: object) -> Module:
        m = Module()
        verdict, count = self.verdicts.payload, len(self.leds)
        label, is_known = Signal.like(verdict.label), Signal()
        clock_ms, age_ms = Signal(_ROUND_BITS), Signal(_ROUND_BITS)
        with m.If(self.tick):
            m.d.sync += [clock_ms.eq(clock_ms + 1), age_ms.eq(age_ms + 1)]
        with m.If(self.restarted | age_ms.all()):
            m.d.sync += is_known.eq(0)
        with m.If(self.verdicts.valid):
            m.d.sync += [label.eq(verdict.label), is_known.eq(verdict.valid), age_ms.eq(0)]

        # A round shows one class, so that its flashes can be counted.
        flashed = Signal.like(label)
        with m.If(clock_ms[_FLASH_BITS - 1 :] == 0):
            m.d.sync += flashed.eq(label)
        m.d.sync += self.leds.eq(is_known << label)
        if count < CLASSES:
            is_due = clock_ms[_FLASH_BITS:] + (count - 1) <= flashed
            is_mine = is_known & (label >= count - 1)
            m.d.sync += self.leds[-1].eq(is_mine & is_due & clock_ms[_FLASH_BITS - 1])
        return m
