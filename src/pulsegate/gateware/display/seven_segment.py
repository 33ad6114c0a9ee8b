"""Drives a multiplexed seven-segment display."""

import string

from amaranth import Cat, Module, Mux, Signal, Value
from amaranth.lib import wiring
from amaranth.lib.wiring import Out

from pulsegate.design.streams.payloads import SAMPLE_BITS
from pulsegate.gateware.counting import plus_one
from pulsegate.gateware.display.bcd import BcdConverter
from pulsegate.gateware.display.font import shape, shape_at
from pulsegate.gateware.display.readout import (
    DisplayMode,
    DisplayView,
    ModeSelector,
    readout_inputs,
)

_WORD_DIGITS = 4
# The widest number that always fits four digits. Every reading of the vitals is narrower.
_WORD_BITS = 13
# Long enough for the widest number to be converted in the dark.
_MIN_DARK_CYCLES = 32

_LABELS: dict[int, str] = {
    DisplayMode.INSTANT: "InSt",
    DisplayMode.AVERAGE: "AuG",
    DisplayMode.RMSSD: "Hru",
    DisplayMode.STRESS: "StrS",
    DisplayMode.SAMPLE: "AdC",
    DisplayMode.MAXIMUM: "HI",
    DisplayMode.MINIMUM: "Lo",
    DisplayMode.SPO2: "SPO2",
}
_MESSAGES: dict[int, str] = {
    DisplayView.UNKNOWN: "Proc",
    DisplayView.NO_SIGNAL: "Err",
    DisplayView.PAUSE: "PAUS",
    DisplayView.BELOW: "____",
    DisplayView.ABOVE: "^^^^",
}
_UNCALIBRATED = "u"
_NO_DIGIT = 15


class SevenSegment(wiring.Component):
    """Shows one reading at a time, lighting each digit in turn for a millisecond.

    Parameters
    ----------
    digits : 4 or 8
    sample_bits : int
        The sensor's samples run from 0 to below ``2 ** sample_bits``. Four digits show the top 13.
    has_spo2 : bool
        Adds the SpO2 mode and its two inputs.
    dark_cycles : int
        No segment is lit for this long around each change of ``selects``, so that a slow driver
        leaves no ghost. It is rounded up to a power of two, from 32. Ticks must be further apart.

    Members
    -------
    vitals, samples
        Taps: valid for the one cycle in which a word of that stream is taken.
    tick
        High for one cycle each millisecond.
    next_mode, restarted
        Pulses: step to the next mode; forget the readings and keep the mode.
    fault
        The sensor's :class:`Fault`.
    spo2_percent, spo2_valid
        Steady levels.
    segments, selects
        Registered and active high. Segment a is bit 0, and so is the rightmost digit.
    """

    def __init__(
        self,
        *,
        digits: int = 4,
        sample_bits: int,
        has_spo2: bool = False,
        dark_cycles: int = _MIN_DARK_CYCLES,
    ) -> None:
        if digits not in (4, 8):
            raise ValueError(f"digits must be 4 or 8, not {digits}")
        if not 1 <= sample_bits <= SAMPLE_BITS:
            raise ValueError(f"sample_bits must be from 1 to {SAMPLE_BITS}, not {sample_bits}")
        self._digits, self._sample_bits, self._has_spo2 = digits, sample_bits, has_spo2
        self._dark_bits = (max(dark_cycles, _MIN_DARK_CYCLES) - 1).bit_length()
        super().__init__({**readout_inputs(has_spo2), "segments": Out(7), "selects": Out(digits)})

    def elaborate(self, platform: object) -> Module:
        m = Module()
        bits = _WORD_BITS if self._digits == _WORD_DIGITS else max(_WORD_BITS, self._sample_bits)
        m.submodules.converter = converter = BcdConverter(bits=bits)
        m.submodules.readout = readout = ModeSelector(
            number_bits=bits, sample_bits=self._sample_bits, has_spo2=self._has_spo2
        )
        for name, member in readout_inputs(self._has_spo2).items():
            outer, inner = getattr(self, name), getattr(readout, name)
            if member.is_signature:
                wiring.connect(m, wiring.flipped(outer), inner)
            else:
                m.d.comb += inner.eq(outer)

        place = Signal(range(self._digits))
        dark_cycles = Signal(self._dark_bits + 1)
        is_lit, is_halfway = dark_cycles[-1], dark_cycles[-2]
        with m.If(self.tick):
            m.d.sync += [place.eq(plus_one(place)), dark_cycles.eq(0)]
        with m.Elif(~is_lit):
            m.d.sync += dark_cycles.eq(plus_one(dark_cycles))
        with m.If(is_halfway):
            m.d.sync += self.selects.eq(1 << place)

        # All that a scan shows is fixed at its start, so it never mixes two readings.
        mode, view = Signal.like(readout.mode), Signal.like(readout.view)
        m.d.comb += [converter.i.valid.eq(1), converter.i.payload.eq(readout.number)]
        m.d.comb += converter.o.ready.eq(self.tick & place.all())
        with m.If(converter.i.ready):
            m.d.sync += [mode.eq(readout.mode), view.eq(readout.view)]

        drawn = self._draw(m, mode, view, place, _numeral(m, converter.o.payload, place))
        m.d.sync += self.segments.eq(Mux(is_lit, drawn, 0))
        return m

    def _draw(self, m: Module, mode: Value, view: Value, place: Value, numeral: Value) -> Value:
        labels = {k: text for k, text in _LABELS.items() if k != DisplayMode.SPO2 or self._has_spo2}
        is_number = view == DisplayView.NUMBER
        if self._digits == _WORD_DIGITS:
            in_label = view == DisplayView.LABEL
        else:
            # A sample may need the label's digits too.
            in_label = place[-1] & ~(is_number & (mode == DisplayMode.SAMPLE))
        drawn = Signal(7)
        with m.If(in_label):
            m.d.comb += drawn.eq(_letter(mode, labels, place))
        with m.Elif(~is_number):
            m.d.comb += drawn.eq(_letter(view, _MESSAGES, place))
        if self._has_spo2:
            with m.Elif((mode == DisplayMode.SPO2) & (place == _WORD_DIGITS - 1)):
                m.d.comb += drawn.eq(shape(_UNCALIBRATED))
        with m.Else():
            m.d.comb += drawn.eq(numeral)
        return drawn


def _letter(key: Value, words: dict[int, str], place: Value) -> Value:
    """The shape at ``place`` in the word that ``key`` picks."""
    text = "".join(words.get(n, "").ljust(_WORD_DIGITS)[::-1] for n in range(1 << len(key)))
    return shape_at(text, Cat(place[:2], key))


def _numeral(m: Module, decimal: Value, place: Value) -> Value:
    """The shape of the digit at ``place``, or none for a leading zero."""
    is_shown = Cat(1, (decimal[at:].any() for at in range(4, len(decimal), 4))).bit_select(place, 1)
    digit = Signal(4)
    # The dark lasts long enough for this step, which shortens the longest path.
    m.d.sync += digit.eq(Mux(is_shown, decimal.word_select(place, 4), _NO_DIGIT))
    return shape_at(string.digits, digit)
