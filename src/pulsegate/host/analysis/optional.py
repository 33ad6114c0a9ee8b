"""Runs the optional groups of readings beside a heart monitor, and sums up what they give."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from pulsegate.design.reading_rows import OptionalGroup, Reading, ReadingValue
from pulsegate.design.readings import OPTIONAL
from pulsegate.design.settings import Settings
from pulsegate.design.signals import Engine
from pulsegate.design.streams.payloads import Readings
from pulsegate.design.streams.records import Records, payloads_in
from pulsegate.host.analysis import engines
from pulsegate.host.analysis.events import Clock, GroupEvent, group_event


class OptionalCores:
    """The core of every optional group, on one engine."""

    def __init__(self, engine: Engine, settings: Settings) -> None:
        self._cores = [
            (group, engines.optional_readings(engine, group, settings=settings), Clock())
            for group in OPTIONAL
        ]

    def process(self, readings: Readings) -> dict[OptionalGroup, Records]:
        """Each group's words that follow from these beats and vitals, with their true times."""
        return {group: clock.records(core.process(readings)) for group, core, clock in self._cores}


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
