"""Twin of the refractory guard."""

import numpy as np

from pulsegate.design.programs.detector.intervals import REFRACTORY_RELIEF_MS
from pulsegate.design.streams.payloads import TIME_BITS, DetectorControls
from pulsegate.design.streams.records import Records

# A beat up to this long before the last one is too near as well. Any earlier, time has wrapped.
_BEFORE_MS = 1 << next(f.bits for f in DetectorControls.layout() if f.name == "refractory_ms")
_WRAPPED_MS = (1 << TIME_BITS) - _BEFORE_MS


class RefractoryGuard:
    def __init__(self, *, refractory_ms: int) -> None:
        self._min_gap_ms = int(refractory_ms) - REFRACTORY_RELIEF_MS
        self._last_ms: int | None = None

    def process(self, beats: Records) -> Records:
        # The detector keeps the rule itself, so mostly only the first beat needs a look.
        times_ms = beats["time_ms"]
        gaps_ms = times_ms[1:] - times_ms[:-1]
        are_apart = ((gaps_ms >= self._min_gap_ms) & (gaps_ms < _WRAPPED_MS)).all()
        if len(beats) and are_apart and self._passes(int(times_ms[0])):
            self._last_ms = int(times_ms[-1])
            return beats
        return np.compress([self._passes(each) for each in times_ms.tolist()], beats)

    def _passes(self, time_ms: int) -> bool:
        if self._last_ms is not None:
            gap_ms = (time_ms - self._last_ms + _BEFORE_MS) % (1 << TIME_BITS) - _BEFORE_MS
            if gap_ms < self._min_gap_ms:
                return False
        self._last_ms = time_ms
        return True
