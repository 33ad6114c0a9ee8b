"""The twin, fed a piece at a time."""

import math

from numpy.typing import ArrayLike

from pulsegate.design.dsp.frontend import front_end
from pulsegate.design.settings import Settings, checked_settings
from pulsegate.design.signals import Engine, SignalKind
from pulsegate.design.wire.heart import Beat, Vitals
from pulsegate.design.wire.windowed import Spo2Reading
from pulsegate.errors import InputError
from pulsegate.host.analysis.events import (
    BeatEvent,
    Clock,
    Event,
    beat_event,
    spo2_event,
    vitals_event,
)
from pulsegate.host.analysis.optional import OptionalCores, events_in
from pulsegate.host.inputs.adc import (
    Adc,
    Counts,
    Signal,
    as_number,
    as_signal,
    silence,
    silent_from_s,
)
from pulsegate.host.inputs.oximeter import OximeterAdc
from pulsegate.model.monitor import HeartMonitor
from pulsegate.model.oximetry.spo2 import Spo2
from pulsegate.recordings.contents import pieces


class Monitor:
    """Says what the hardware would say, as the samples arrive.

    Parameters
    ----------
    rate : float
        Samples a second.
    signal : "ecg" or "ppg"
    offset, counts_per_unit : float
        A sample becomes ``(sample - offset) * counts_per_unit`` counts of a 24-bit ADC. Beats
        should swing by 10 to 100,000 counts, so an ECG in mV needs about 1000 counts a unit.
        SpO2 needs the DC level of each channel, so there the offset is left out.
    settings : Settings
    """

    def __init__(
        self,
        rate: float,
        signal: SignalKind | str = SignalKind.ECG,
        *,
        offset: float = 0.0,
        counts_per_unit: float = 1.0,
        settings: Settings | None = None,
    ) -> None:
        self._rate_hz = as_number(rate, "rate")
        self._adc = Adc(as_number(offset, "offset"), as_number(counts_per_unit, "counts_per_unit"))
        if not counts_per_unit:
            raise InputError("counts_per_unit must not be 0: give the counts in one unit of signal")
        self._settings = checked_settings(settings)
        self._signal = front_end(signal).signal
        self._twin = HeartMonitor(
            signal=self._signal, rate_hz=self._rate_hz, settings=self._settings
        )
        self._beat_clock, self._vitals_clock = Clock(), Clock()
        self._optional = OptionalCores(Engine.MODEL, self._settings)
        self._oximeter: _Oximeter | None = None
        self._sample_count = 0
        self._finished = False

    def push(self, chunk: ArrayLike, red: ArrayLike | None = None) -> list[Event]:
        """Take more samples, NaN where one is missing, and return the events that they settle.

        For SpO2, ``chunk`` holds infrared counts and ``red`` the red ones, in every call.
        """
        if self._finished:
            raise InputError("this Monitor has finished: make a new one for more samples")
        signal = as_signal(chunk, "chunk")
        self._take_red(signal, None if red is None else as_signal(red, "red"))
        self._sample_count += len(signal)
        counts = map(self._adc.convert, pieces(signal))
        events = [event for each in counts for event in self._feed(each)]
        return (
            self._oximeter.among(events, events[-1].time_s) if self._oximeter and events else events
        )

    def finish(self) -> list[Event]:
        """End the signal, and return the events that were still waiting for what might follow."""
        if self._finished:
            return []
        self._finished = True
        end_s = silent_from_s(self._sample_count, self._rate_hz)
        events = [
            event
            for event in self._feed(silence(self._rate_hz))
            if event.time_s < end_s or isinstance(event, BeatEvent)
        ]
        return self._oximeter.among(events, math.inf) if self._oximeter else events

    def _take_red(self, infrared: Signal, red: Signal | None) -> None:
        if red is not None and (self._signal != SignalKind.PPG or len(red) != len(infrared)):
            raise InputError("red must be as long as chunk, and goes with signal='ppg'")
        if not len(infrared):
            return
        if self._sample_count and (red is None) != (self._oximeter is None):
            raise InputError("red must come with every chunk or with none: pass NaN for a gap")
        if red is not None:
            self._oximeter = self._oximeter or _Oximeter(self._rate_hz, self._adc, self._settings)
            self._oximeter.push(infrared, red)

    def _feed(self, counts: Counts) -> list[Event]:
        readings = self._twin.process(*counts)
        beat_events = map(beat_event, self._beat_clock.words(readings.beats, Beat))
        vitals_events = map(vitals_event, self._vitals_clock.words(readings.vitals, Vitals))
        # No vitals precede a beat of the same time, so any chunking gives this order.
        events: list[Event] = [*beat_events, *vitals_events]
        for group, records in self._optional.process(readings).items():
            events += events_in(group, records)
        return sorted(events, key=lambda event: event.time_s)


class _Oximeter:
    """Runs the SpO2 twin, and holds its events back until the beats before them are decided."""

    def __init__(self, rate_hz: float, adc: Adc, settings: Settings) -> None:
        with_level = Adc(counts_per_unit=abs(adc.counts_per_unit))
        self._adc = OximeterAdc(with_level, with_level)
        self._twin = Spo2(rate_hz=rate_hz, settings=settings)
        self._clock = Clock()
        self._waiting: list[Event] = []

    def push(self, infrared: Signal, red: Signal) -> None:
        for pair in zip(pieces(infrared), pieces(red), strict=True):
            records = self._twin.process(*self._adc.convert(*pair))
            self._waiting += map(spo2_event, self._clock.words(records, Spo2Reading))

    def among(self, events: list[Event], until_s: float) -> list[Event]:
        """Merge the held events up to ``until_s`` into ``events``, in time order."""
        due = [event for event in self._waiting if event.time_s <= until_s]
        del self._waiting[: len(due)]
        return sorted(due + events, key=lambda event: event.time_s)
