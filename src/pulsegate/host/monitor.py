"""The twin, fed a piece at a time."""

from numpy.typing import ArrayLike

from pulsegate.design.errors import InputError
from pulsegate.design.payloads import Beat, Vitals
from pulsegate.design.settings import Settings, checked_settings
from pulsegate.host.adc import Adc, Counts, as_number, as_signal, silence, silent_from_s
from pulsegate.host.events import BeatEvent, Clock, Event, beat_event, vitals_event
from pulsegate.model.monitor import HeartMonitor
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
    settings : Settings
    """

    def __init__(
        self,
        rate: float,
        signal: str = "ecg",
        *,
        offset: float = 0.0,
        counts_per_unit: float = 1.0,
        settings: Settings | None = None,
    ) -> None:
        self._rate_hz = as_number(rate, "rate")
        self._adc = Adc(as_number(offset, "offset"), as_number(counts_per_unit, "counts_per_unit"))
        if not counts_per_unit:
            raise InputError("counts_per_unit must not be 0: give the counts in one unit of signal")
        self._twin = HeartMonitor(
            signal=signal, rate_hz=self._rate_hz, settings=checked_settings(settings)
        )
        self._beat_clock, self._vitals_clock = Clock(), Clock()
        self._sample_count = 0
        self._finished = False

    def push(self, chunk: ArrayLike) -> list[Event]:
        """Take more samples, NaN where one is missing, and return the events that they settle."""
        if self._finished:
            raise InputError("this Monitor has finished: make a new one for more samples")
        signal = as_signal(chunk, "chunk")
        self._sample_count += len(signal)
        return [event for piece in pieces(signal) for event in self._feed(self._adc.convert(piece))]

    def finish(self) -> list[Event]:
        """End the signal, and return the events that were still waiting for what might follow."""
        if self._finished:
            return []
        self._finished = True
        end_s = silent_from_s(self._sample_count, self._rate_hz)
        return [
            event
            for event in self._feed(silence(self._rate_hz))
            if event.time_s < end_s or isinstance(event, BeatEvent)
        ]

    def _feed(self, counts: Counts) -> list[Event]:
        beats, vitals = self._twin.process(*counts)
        beat_events = [beat_event(Beat(*row)) for row in self._beat_clock.unwrapped(beats).tolist()]
        vitals_events = [
            vitals_event(Vitals(*row)) for row in self._vitals_clock.unwrapped(vitals).tolist()
        ]
        # No vitals precede a beat of the same time, so any chunking gives this order.
        events: list[Event] = [*beat_events, *vitals_events]
        return sorted(events, key=lambda event: event.time_s)
