"""What each of a board's words means, wherever in time it belongs."""

from collections.abc import Sequence
from typing import Any

from pulsegate.design.eeg.bands import WINDOW_S
from pulsegate.design.eeg.neighbours import CLASSES, WindowVerdict
from pulsegate.design.readings import EEG, OPTIONAL, RATE, all_groups
from pulsegate.design.streams.payloads import TIME_BITS, Payload, Status
from pulsegate.design.wire.channels import MotionSample
from pulsegate.design.wire.heart import Beat, Vitals
from pulsegate.design.wire.telemetry import RedSample, Sample
from pulsegate.design.wire.windowed import RateReading, Spo2Reading
from pulsegate.host.analysis.events import Event, beat_event, group_event, spo2_event, vitals_event
from pulsegate.host.link.events import RateEvent, VerdictEvent
from pulsegate.host.link.runs import Period


def period_of(samples: Sequence[Sample | MotionSample]) -> Period:
    """The values of one sample period, from its frames."""
    if status := max(each.status for each in samples):
        return "sensor_off" if status == Status.SENSOR_OFF else "missing"
    first = samples[0]
    if isinstance(first, MotionSample):
        return first.x, first.y, first.z
    red = (first.red,) if isinstance(first, RedSample) else ()
    return (*(each.value for each in samples if isinstance(each, Sample)), *red)


def is_reading(word: Payload) -> bool:
    """Whether it is a beat or a group of readings."""
    return isinstance(word, Beat) or any(type(word) is group.payload for group in all_groups())


def time_ms_of(reading: Payload) -> int:
    """Its time by the samples that its core has counted. It wraps."""
    if isinstance(reading, WindowVerdict):
        return (reading.window + 1) * WINDOW_S * 1000 % (1 << TIME_BITS)
    return int(vars(reading)["time_ms"])


def event_of(reading: Payload) -> Event | RateEvent | VerdictEvent:
    """The event of a beat or of a group of readings. The caller sets its time.

    Raises ``ValueError`` for a code that has no meaning, in a frame that passed its check.
    """
    if isinstance(reading, Beat):
        return beat_event(reading)
    if isinstance(reading, Vitals):
        return vitals_event(reading)
    if isinstance(reading, Spo2Reading):
        return spo2_event(reading)
    if isinstance(reading, RateReading):
        rate: dict[str, Any] = RATE.values_in(reading)
        return RateEvent(0, **rate)
    if isinstance(reading, WindowVerdict):
        verdict: dict[str, Any] = EEG.values_in(reading)
        votes = tuple(getattr(reading, f"votes_{number}") for number in range(CLASSES))
        return VerdictEvent(0, **verdict, votes=votes)
    return group_event(next(each for each in OPTIONAL if each.payload is type(reading)), reading)
