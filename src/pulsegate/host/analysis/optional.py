"""Sums up what the optional groups of readings give."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from pulsegate.design.reading_rows import OptionalGroup, Reading, ReadingValue
from pulsegate.design.streams.records import Records, payloads_in
from pulsegate.host.analysis.events import GroupEvent, group_event


def events_in(group: OptionalGroup, records: Records) -> list[GroupEvent]:
    return [group_event(group, word) for word in payloads_in(records, group.payload)]


def typical(reading: Reading, records: Records) -> ReadingValue:
    """The median of a reading's valid values, or its most frequent code; ``None`` with none."""
    known = records[reading.field][records[reading.valid] != 0]
    if not len(known):
        return None
    if reading.codes:
        return reading.value_of(int(np.bincount(known).argmax()))
    return float(np.median(known)) / (1 << reading.fraction_bits)


def result_keys(group: OptionalGroup) -> Iterable[str]:
    """What a group adds to ``analyze --json``: the name of each reading, then of its track."""
    return (*(reading.name for reading in group.readings), f"{group.name}_track")


def result_for(key: str, group: OptionalGroup, records: Records) -> Any:
    """The value of one of the :func:`result_keys`."""
    for reading in group.readings:
        if reading.name == key:
            return typical(reading, records)
    return [{"time_s": event.time_s, **event.values} for event in events_in(group, records)]
