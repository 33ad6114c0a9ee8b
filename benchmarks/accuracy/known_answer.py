"""A signal whose beats, dead spans and alarms are known, and what an analysis gets wrong of it."""

from dataclasses import dataclass, replace

import numpy as np

START_S = 1.5
RECOVERY_S = 3
_MISJUDGED_S = 0.1


@dataclass(frozen=True)
class Case:
    """A signal whose every beat must be found, and no other, outside ``excused`` and ``dead``.

    ``dead`` spans must read as no signal; the rest, but for ``excused``, as good signal.
    """

    signal: str
    rate_hz: float
    samples: np.ndarray
    beats_s: np.ndarray
    excused: tuple = ()
    dead: tuple = ()
    alarms: frozenset = frozenset()

    @property
    def times_s(self):
        return np.arange(len(self.samples)) / self.rate_hz

    @property
    def height(self):
        """The typical swing of one beat."""
        whole = len(self.samples) // int(2 * self.rate_hz) * int(2 * self.rate_hz)
        return np.median(np.ptp(self.samples[:whole].reshape(-1, int(2 * self.rate_hz)), axis=1))

    def plus(self, added, **changes):
        return replace(self, samples=self.samples + added, **changes)

    def overwritten(self, start_s, end_s, values, *, margin_s=0.4, recovery_s=RECOVERY_S):
        """The signal replaced by ``values`` for a while, which must read as no signal."""
        inside = (start_s <= self.times_s) & (self.times_s < end_s)
        return replace(
            self,
            samples=np.where(inside, values, self.samples),
            dead=(*self.dead, (start_s, end_s)),
            excused=(
                *self.excused,
                (start_s - margin_s, start_s + margin_s),
                (end_s - margin_s, end_s + recovery_s),
            ),
        )

    def wrong_beats_s(self, found_s):
        """The times of false and of missed beats."""

        def unmatched(these, others):
            distance = np.abs(these[:, None] - np.r_[others, -9.0]).min(axis=1)
            return these[(distance > 0.08) & self._is_judged(these)]

        visible_s = self.beats_s[~within(self.beats_s, self.dead)]
        return np.r_[unmatched(found_s, visible_s), unmatched(visible_s, found_s)]

    def misjudged_s(self, unusable):
        """For how long the signal was called good when it was not, or the other way round."""
        times_s = np.arange(0.005, len(self.samples) / self.rate_hz, 0.01)
        times_s = times_s[self._is_judged(times_s)]
        return 0.01 * np.sum(within(times_s, unusable) != within(times_s, self.dead))

    def faults(self, result):
        """What is wrong with an analysis of this signal, and how much of each. Empty if nothing."""
        unusable = [(span.start_s, span.end_s) for span in result.unusable]
        has_interval = np.isfinite(result.intervals_ms)
        ends_s = result.beats[has_interval]
        starts_s = ends_s - result.intervals_ms[has_interval] / 1000
        vitals = (result.mean_hr_bpm, result.min_hr_bpm, result.sdnn_ms)
        is_all_dead = self.dead == ((0, result.duration_s),)
        amounts = {
            "wrong beats": len(self.wrong_beats_s(result.beats)),
            "misjudged seconds": max(self.misjudged_s(unusable) - _MISJUDGED_S, 0),
            "wrong alarms": len({alarm.kind for alarm in result.alarms} ^ self.alarms),
            "intervals across a dead span": sum(
                np.sum((starts_s < start_s) & (ends_s > end_s)) for start_s, end_s in self.dead
            ),
            "vitals of no signal": is_all_dead * sum(each is not None for each in vitals),
        }
        return {fault: float(amount) for fault, amount in amounts.items() if amount}

    def _is_judged(self, times_s):
        # The last tenth of a second may hold only the first half of a beat.
        end_s = len(self.samples) / self.rate_hz
        return ~within(times_s, [(0, START_S), (end_s - 0.1, end_s + 1), *self.excused])


def within(times_s, spans):
    inside = np.zeros(len(times_s), bool)
    for start_s, end_s in spans:
        inside |= (start_s <= times_s) & (times_s <= end_s)
    return inside
