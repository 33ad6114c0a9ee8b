"""Finds the readings on the host, for a sender that gives only samples."""

import math
from collections import deque
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from pulsegate.design.settings import Settings
from pulsegate.design.signals import SignalKind
from pulsegate.host.analysis.events import BeatEvent, Event
from pulsegate.host.analysis.monitor import Monitor
from pulsegate.host.inputs.adc import Adc
from pulsegate.host.link.events import SessionEvent, event_name
from pulsegate.host.link.runs import Period, runs_of

# Enough for the longest window of variability, at a resting rate.
_HISTORY_S = 300


class HostTwin:
    """Runs the twin on a sender's samples, with settings that can change.

    A twin's settings are fixed, so a change makes a new twin and replays the last 5 minutes into
    it.
    """

    def __init__(
        self,
        signal: SignalKind,
        rate_hz: float,
        adc: Adc,
        settings: Settings,
        *,
        has_red: bool = False,
    ) -> None:
        self._signal, self._rate_hz, self._adc, self._has_red = signal, rate_hz, adc, has_red
        self._history: deque[Period] = deque(maxlen=round(_HISTORY_S * rate_hz))
        self._count = 0
        self._latest_s: dict[str, float] = {}
        self.change(settings)

    def change(self, settings: Settings) -> None:
        self._settings, adc = settings, self._adc
        self._monitor = Monitor(
            self._rate_hz,
            self._signal,
            offset=adc.offset,
            counts_per_unit=adc.counts_per_unit,
            settings=settings,
        )
        self._start_s = (self._count - len(self._history)) / self._rate_hz
        self._readings(list(self._history))

    def push(self, periods: Sequence[Period]) -> list[SessionEvent]:
        events: list[SessionEvent] = [
            *runs_of(periods, self._count, self._rate_hz, has_red=self._has_red)
        ]
        self._count += len(periods)
        self._history.extend(periods)
        for reading in self._readings(periods):
            time_s, kind = round(self._start_s + reading.time_s, 3), event_name(reading)
            # A new twin may come late to a beat that the old one gave.
            min_gap_s = self._settings.refractory_ms / 2000 if isinstance(reading, BeatEvent) else 0
            if time_s >= self._latest_s.get(kind, -math.inf) + min_gap_s:
                self._latest_s[kind] = time_s
                events.append(replace(reading, time_s=time_s))
        return events

    def _readings(self, periods: Sequence[Period]) -> list[Event]:
        if not periods:
            return []
        absent = (math.nan,) * (1 + self._has_red)
        table = np.array([absent if isinstance(each, str) else each for each in periods], float)
        return self._monitor.push(table[:, 0], table[:, 1] if self._has_red else None)
