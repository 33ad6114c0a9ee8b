"""Chooses what the digits show, and holds the one number that is needed for it."""

from enum import IntEnum

from amaranth import Const, Module, Mux, Signal, Value
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from pulsegate.design.streams.payloads import Status
from pulsegate.design.streams.sensors import SensorSample
from pulsegate.gateware.counting import plus_one
from pulsegate.gateware.display.condition import Condition, flag, follow_condition, watching_ports
from pulsegate.gateware.streams import tap

# Powers of two, so that one counter times them both.
_LABEL_MS = 1024
_SAMPLE_REFRESH_MS = 256


class DisplayMode(IntEnum):
    """In the order of the button's presses."""

    INSTANT = 0
    AVERAGE = 1
    RMSSD = 2
    STRESS = 3
    SAMPLE = 4
    MAXIMUM = 5
    MINIMUM = 6
    SPO2 = 7


class DisplayView(IntEnum):
    """What is to be shown of a mode. ``BELOW`` and ``ABOVE`` are samples out of range."""

    LABEL = 0
    NUMBER = 1
    UNKNOWN = 2
    NO_SIGNAL = 3
    PAUSE = 4
    BELOW = 5
    ABOVE = 6


# Each mode's field of the vitals, and the flag that says whether it counts.
_FIELDS = {
    DisplayMode.INSTANT: ("instant_bpm", "instant_valid"),
    DisplayMode.AVERAGE: ("average_bpm", "average_valid"),
    DisplayMode.RMSSD: ("rmssd_ms", "variability_valid"),
    DisplayMode.STRESS: ("stress", "variability_valid"),
    DisplayMode.MAXIMUM: ("max_bpm", "extremes_valid"),
    DisplayMode.MINIMUM: ("min_bpm", "extremes_valid"),
}


def readout_inputs(has_spo2: bool) -> dict[str, wiring.Member]:
    spo2 = {"spo2_percent": In(7), "spo2_valid": In(1)} if has_spo2 else {}
    return {**watching_ports(), "samples": tap(SensorSample), "next_mode": In(1), **spo2}


class ModeSelector(wiring.Component):
    """The part of :class:`SevenSegment` that knows the modes. It has the same inputs.

    Members
    -------
    mode, view
        A :class:`DisplayMode` and a :class:`DisplayView`.
    number
        The reading, while ``view`` is ``NUMBER``. A sample loses low bits to fit ``number_bits``.
    """

    def __init__(self, *, number_bits: int, sample_bits: int, has_spo2: bool) -> None:
        self._sample_bits, self._has_spo2 = sample_bits, has_spo2
        outputs = {"mode": Out(3), "view": Out(3), "number": Out(number_bits)}
        super().__init__({**readout_inputs(has_spo2), **outputs})

    def elaborate(self, platform: object) -> Module:
        m = Module()
        clock_ms = Signal(range(_LABEL_MS))
        second = self.tick & clock_ms.all()
        refresh = self.tick & clock_ms[: _SAMPLE_REFRESH_MS.bit_length() - 1].all()
        labelling = Signal()
        with m.If(self.tick):
            m.d.sync += clock_ms.eq(clock_ms + 1)
        with m.If(second):
            m.d.sync += labelling.eq(0)

        condition = follow_condition(m, self, second)
        # LABEL until the mode's first reading comes, which for a slow heart is over a second.
        held = Signal(3, init=DisplayView.UNKNOWN)
        self._hold_reading(m, held, refresh)
        with m.If(self.restarted):
            m.d.sync += held.eq(DisplayView.UNKNOWN)
        with m.If(self.next_mode):
            last = DisplayMode.SPO2 if self._has_spo2 else DisplayMode.MINIMUM
            m.d.sync += self.mode.eq(Mux(self.mode == last, 0, plus_one(self.mode)))
            m.d.sync += [clock_ms.eq(0), labelling.eq(1), held.eq(DisplayView.LABEL)]
        self._choose_view(m, labelling, held, condition)
        return m

    def _hold_reading(self, m: Module, held: Signal, refresh: Value) -> None:
        vitals, sample = self.vitals.payload, self.samples.payload
        numbers = {mode: vitals[reading] for mode, (reading, _) in _FIELDS.items()}
        flags = {mode: vitals[valid] for mode, (_, valid) in _FIELDS.items()}
        numbers[DisplayMode.SAMPLE] = sample.value[: self._sample_bits][-len(self.number) :]
        has_news = self.vitals.valid
        if self._has_spo2:
            numbers[DisplayMode.SPO2], flags[DisplayMode.SPO2] = self.spo2_percent, self.spo2_valid
            has_news |= self.mode == DisplayMode.SPO2

        wants_sample = Signal()
        takes_sample = wants_sample & self.samples.valid
        m.d.sync += wants_sample.eq(refresh | wants_sample & ~self.samples.valid)
        with m.If(Mux(self.mode == DisplayMode.SAMPLE, takes_sample, has_news)):
            m.d.sync += self.number.eq(self._of_mode(numbers))

        with m.If(self.mode != DisplayMode.SAMPLE):
            with m.If(has_news):
                m.d.sync += held.eq(
                    Mux(self._of_mode(flags), DisplayView.NUMBER, DisplayView.UNKNOWN)
                )
        with m.Elif(takes_sample):
            with m.If(sample.status != Status.PRESENT):
                m.d.sync += held.eq(DisplayView.NO_SIGNAL)
            with m.Elif(sample.value[-1]):
                m.d.sync += held.eq(DisplayView.BELOW)
            with m.Elif(sample.value[self._sample_bits :].any()):
                m.d.sync += held.eq(DisplayView.ABOVE)
            with m.Else():
                m.d.sync += held.eq(DisplayView.NUMBER)
        with m.Elif(refresh & wants_sample):
            m.d.sync += held.eq(DisplayView.UNKNOWN)

    def _of_mode(self, choices: dict[DisplayMode, Value]) -> Value:
        """Select the current mode's entry of ``choices``; a mode with no entry gets any of them.

        A tree of multiplexers takes fewer LUTs than a ``Switch``.
        """
        level = [choices.get(mode) for mode in DisplayMode]
        for bit in self.mode:
            level = [
                odd if even is None else even if odd is None else Mux(bit, odd, even)
                for even, odd in zip(level[::2], level[1::2], strict=True)
            ]
        return level[0]

    def _choose_view(self, m: Module, labelling: Value, held: Value, condition: Condition) -> None:
        pause = flag(m, self, condition, self.vitals.payload.pause)
        good = flag(m, self, condition, Const(1))
        with m.If(labelling):
            m.d.comb += self.view.eq(DisplayView.LABEL)
        with m.Elif(self.mode == DisplayMode.SAMPLE):
            m.d.comb += self.view.eq(Mux(self.fault.any(), DisplayView.NO_SIGNAL, held))
        with m.Elif(condition.no_signal):
            m.d.comb += self.view.eq(DisplayView.NO_SIGNAL)
        with m.Elif(pause):
            m.d.comb += self.view.eq(DisplayView.PAUSE)
        with m.Else():
            m.d.comb += self.view.eq(Mux(good, held, DisplayView.UNKNOWN))
