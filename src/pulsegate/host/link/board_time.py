"""Puts a board's samples and readings on one clock, whatever was lost between them."""

from pulsegate.design.dsp.frontend import resampler_step
from pulsegate.design.streams.payloads import TIME_BITS
from pulsegate.design.wire.telemetry import INDEX_BITS
from pulsegate.host.telemetry import rate_hz_of, whole_index

INDEXES, _TIMES_MS = 1 << INDEX_BITS, 1 << TIME_BITS
# How far the wall clock and the count of samples may disagree about a break.
_SLACK_S, _SLACK_SHARE = 1.0, 0.05
# Lets the drift between the two clocks fade.
_ARREARS_KEPT = 0.99


def plain_rate_hz(step: int) -> float:
    """The rate with the fewest decimals that has this step."""
    exact = rate_hz_of(step)
    rounded = (round(exact, decimals) for decimals in range(7))
    return next((hz for hz in rounded if 1 <= hz < 2000 and resampler_step(hz) == step), exact)


class BoardTime:
    """The time since one restart. A sample's index wraps, so its count may be short by whole
    wraps; the readings are moved back by as much. ``next_period`` is ``None`` before any sample.
    """

    def __init__(self, step: int) -> None:
        self.step, self.rate_hz = step, plain_rate_hz(step)
        self.next_period: int | None = None
        self._arrears_s = 0.0
        self._shift_s, self._is_shift_known = 0.0, False
        self._latest_ms: dict[type, int] = {}

    def wait(self, seconds: float) -> None:
        """Count wall time that samples have yet to account for."""
        self._arrears_s = self._arrears_s * _ARREARS_KEPT + seconds

    def skip_to(self, index: int, frames_lost: int) -> int | None:
        """How many periods were passed over before ``index``; ``None`` if only a restart fits."""
        if self.next_period is None:
            self.next_period, self._arrears_s = index, 0.0
            if self._latest_ms:
                time_ms = max(self._latest_ms.values())
                self.next_period = whole_index(index, time_ms=time_ms, step=self.step)
            return 0
        skipped = (index - self.next_period) % INDEXES
        if skipped > frames_lost or (skipped and self._arrears_s * self.rate_hz > INDEXES):
            wraps = round((self._arrears_s * self.rate_hz - skipped) / INDEXES)
            skipped += max(wraps, 0) * INDEXES
            error_s = abs(skipped / self.rate_hz - self._arrears_s)
            if error_s > _SLACK_S + _SLACK_SHARE * self._arrears_s:
                return None
            self._is_shift_known = False
        self.advance(skipped)
        return skipped

    def advance(self, periods: int) -> None:
        self.next_period = (self.next_period or 0) + periods
        self._arrears_s = max(self._arrears_s - periods / self.rate_hz, 0)

    def place(self, kind: type, time_ms: int, *, has_samples: bool) -> float | None:
        """A reading's time; ``None`` if it is before the last of its kind, as after a restart."""
        if self._latest_ms:
            near_ms = max(self._latest_ms.values()) - _TIMES_MS // 2
            time_ms = near_ms + (time_ms - near_ms) % _TIMES_MS
        if time_ms < self._latest_ms.get(kind, 0):
            return None
        self._latest_ms[kind] = time_ms
        if has_samples and not self._is_shift_known and self.next_period is not None:
            whole = whole_index(self.next_period % INDEXES, time_ms=time_ms, step=self.step)
            self._shift_s = (whole - self.next_period) / self.rate_hz
            self._is_shift_known = True
        return round(time_ms / 1000 - self._shift_s, 3)
