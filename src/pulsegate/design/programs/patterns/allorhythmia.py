"""Bigeminy and trigeminy: every second or every third beat is ventricular."""

from dataclasses import dataclass

from pulsegate.design.language.program import Part
from pulsegate.design.streams.rhythms import RhythmChange, RhythmKind

# The usual definition asks for three in a row.
_MIN_VENTRICULAR_BEATS = 3
_BIGEMINY_PERIOD, _TRIGEMINY_PERIOD = 2, 3


@dataclass
class Allorhythmia(Part):
    """Counts ventricular beats that are ``period`` beats apart.

    An episode lasts from the first of them until the beat after the last. The beat that ends one
    may be the first of the next, which then starts no earlier than that end.
    """

    o: RhythmChange
    period: int = 0
    count: int = 0
    # Beats since the last ventricular one, up to one more than any period.
    since: int = _TRIGEMINY_PERIOD + 1
    onset_ms: int = 0
    end_ms: int = 0
    last_ms: int = 0

    def add(self, time_ms: int, is_ventricular: bool) -> None:
        self.since = min(self.since + 1, _TRIGEMINY_PERIOD + 1)
        if not is_ventricular:
            if self.since == 1:
                self.end_ms = time_ms
            elif self.since >= self.period:
                self._break()
            return
        if self.since != self.period or not self.count:
            self._break()
            self.period = self.since
            self.count = 1
            self.onset_ms = self.last_ms
        self.since = 0
        self.last_ms = self.end_ms = time_ms
        if _BIGEMINY_PERIOD <= self.period <= _TRIGEMINY_PERIOD:
            self.count = min(self.count + 1, _MIN_VENTRICULAR_BEATS + 1)
            if self.count == _MIN_VENTRICULAR_BEATS:
                self._announce(True, self.onset_ms)

    def end(self) -> None:
        self._break()
        self.since = _TRIGEMINY_PERIOD + 1

    def _break(self) -> None:
        if self.count >= _MIN_VENTRICULAR_BEATS:
            self._announce(False, self.end_ms)
            self.last_ms = self.end_ms
        self.count = 0

    def _announce(self, is_on: bool, time_ms: int) -> None:
        is_bigeminy = self.period == _BIGEMINY_PERIOD
        self.o.kind = RhythmKind.BIGEMINY if is_bigeminy else RhythmKind.TRIGEMINY
        self.o.is_on = is_on
        self.o.time_ms = time_ms
        self.send(self.o)
