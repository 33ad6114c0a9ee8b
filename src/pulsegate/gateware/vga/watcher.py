"""Keeps the latest readings, and decides what the banner says."""

from amaranth import Cat, Module, Mux, Signal, Value
from amaranth.lib import data, wiring
from amaranth.lib.memory import WritePort
from amaranth.lib.wiring import Out

from pulsegate.design.alarms import ALARMS, Priority
from pulsegate.design.readings import SPO2
from pulsegate.design.streams.sensors import Fault
from pulsegate.design.wire.heart import Alarm, Beat, Quality
from pulsegate.design.wire.windowed import SPECTRUM_BINS, SpectrumBin, Spo2Reading
from pulsegate.gateware.display.condition import (
    Condition,
    flag,
    follow_condition,
    is_judged,
    watching_ports,
)
from pulsegate.gateware.streams import tap
from pulsegate.gateware.timing import every
from pulsegate.gateware.vga.palette import Tone
from pulsegate.gateware.vga.raster import chosen
from pulsegate.gateware.vga.snapshot import READINGS, STRESS_LEVELS, Message

_FLASH_MS = 250
_SWELL_MS = 150
# The spectrum comes each second.
_SPECTRUM_FRESH_S = 3
_HIGHEST_NUMBER = 999
_TONES = {Priority.LOW: Tone.TECHNICAL, Priority.MEDIUM: Tone.CAUTION, Priority.HIGH: Tone.DANGER}


def watched_ports(has_spo2: bool) -> dict[str, wiring.Member]:
    oximeter = {"spo2": tap(Spo2Reading)} if has_spo2 else {}
    return {**watching_ports(), "beats": tap(Beat), "bins": tap(SpectrumBin), **oximeter}


class Watcher(wiring.Component):
    """Holds the latest readings for the screen. Its inputs are as for :class:`Screen`.

    A spectrum goes into the half of the RAM behind ``bars`` that is not on show.
    """

    def __init__(self, bars: WritePort, *, has_spo2: bool) -> None:
        self._bars, self._has_spo2 = bars, has_spo2
        super().__init__({**watched_ports(has_spo2), "readings": Out(READINGS)})

    def elaborate(self, platform: object) -> Module:
        m = Module()
        shown, vitals = self.readings, self.vitals.payload
        flash_turns, is_dim = every(m, _FLASH_MS, self.tick), Signal()
        second = every(m, 1000 // _FLASH_MS, flash_turns)
        condition = follow_condition(m, self, second)
        is_good = flag(m, self, condition, Value.cast(1))

        def keep(number: data.View, value: Value, valid: Value) -> None:
            m.d.comb += number.value.eq(_latest(m, value, self.vitals.valid))
            # In a pause, the readings are of beats that have stopped.
            m.d.comb += number.known.eq(flag(m, self, condition, valid & ~vitals.pause))

        keep(shown.rate, vitals.average_bpm, vitals.average_valid)
        rmssd_ms = Mux(vitals.rmssd_ms > _HIGHEST_NUMBER, _HIGHEST_NUMBER, vitals.rmssd_ms)
        keep(shown.variability, rmssd_ms, vitals.variability_valid)
        stress = _latest(m, vitals.stress, self.vitals.valid)
        m.d.comb += shown.stress.eq(Mux(shown.variability.known, stress, STRESS_LEVELS))
        if self._has_spo2:
            spo2 = self.spo2
            is_fresh = _is_fresh(m, spo2.valid, second, self.restarted, SPO2.fresh_s)
            is_valid = _latest(m, spo2.payload.valid, spo2.valid)
            m.d.comb += shown.second.value.eq(_latest(m, spo2.payload.percent, spo2.valid))
            m.d.comb += shown.second.known.eq(is_good & is_fresh & is_valid)
        else:
            keep(shown.second, vitals.minute_bpm, vitals.minute_valid)

        bar, bank = self.bins.payload, Signal()
        is_whole = self.bins.valid & (bar.number == SPECTRUM_BINS - 1)
        m.d.sync += [bank.eq(bank ^ is_whole), is_dim.eq(is_dim ^ flash_turns)]
        swell_ms = Signal(range(_SWELL_MS + 1))
        with m.If(self.beats.valid):
            m.d.sync += swell_ms.eq(_SWELL_MS)
        with m.Elif(self.tick & (swell_ms != 0)):
            m.d.sync += swell_ms.eq(swell_ms - 1)

        message = self._message(m, condition)
        tone = chosen(message, map(_tone, Message))
        m.d.comb += [
            self._bars.addr.eq(Cat(bar.number, ~bank)),
            self._bars.data.eq(bar.level),
            self._bars.en.eq(self.bins.valid),
            shown.spectrum_bank.eq(bank),
            shown.has_spectrum.eq(
                is_good & _is_fresh(m, is_whole, second, self.restarted, _SPECTRUM_FRESH_S)
            ),
            shown.heart.eq(Mux(swell_ms != 0, 2, shown.rate.known)),
            shown.message.eq(message),
            shown.tone.eq(Mux((tone == Tone.DANGER) & is_dim, Tone.DANGER_DIM, tone)),
        ]
        return m

    def _message(self, m: Module, condition: Condition) -> Value:
        """Choose the banner: a fault, else no signal, else a pause, else the rate alarm."""
        vitals, message = self.vitals.payload, Signal(range(len(Message)))
        is_too_soon = ~is_judged(m, self.vitals) & (vitals.alarm == Alarm.NONE)
        with m.If(self.fault != Fault.NONE):
            # No chip that loads its program has room for a screen.
            faults = [Message.__members__.get(each.name, Message.WAITING) for each in Fault]
            m.d.sync += message.eq(chosen(self.fault, faults))
        with m.Elif(condition.has_lapsed):
            m.d.sync += message.eq(Message.WAITING)
        with m.Elif(self.vitals.valid):
            with m.If(vitals.quality != Quality.GOOD):
                reasons = [Message.__members__.get(each.name, 0) for each in Quality]
                m.d.sync += message.eq(chosen(vitals.quality, reasons))
            with m.Elif(vitals.pause):
                m.d.sync += message.eq(Message.PAUSE)
            with m.Elif(is_too_soon):
                m.d.sync += message.eq(Message.SETTLING)
            with m.Else():
                alarms = [Message[each.name] if each else Message.NO_ALARM for each in Alarm]
                m.d.sync += message.eq(chosen(vitals.alarm, alarms))
        # The last fault's words must not outlast it.
        with m.Elif(message >= Message.SILENT):
            m.d.sync += message.eq(Message.WAITING)
        return message


def _tone(message: Message) -> Tone:
    if alarm := ALARMS.get(message.name.lower()):
        return _TONES[alarm.priority]
    return Tone.CALM if message in (Message.SETTLING, Message.NO_ALARM) else Tone.TECHNICAL


def _latest(m: Module, value: Value, valid: Value) -> Value:
    latest = Signal(len(value))
    with m.If(valid):
        m.d.sync += latest.eq(value)
    return latest


def _is_fresh(m: Module, came: Value, second: Value, restarted: Value, fresh_s: int) -> Value:
    """High from a pulse on ``came`` until ``second`` has pulsed ``fresh_s`` times."""
    left_s = Signal(range(fresh_s + 1))
    with m.If(restarted):
        m.d.sync += left_s.eq(0)
    with m.Elif(came):
        m.d.sync += left_s.eq(fresh_s)
    with m.Elif(second & (left_s != 0)):
        m.d.sync += left_s.eq(left_s - 1)
    return left_s != 0
