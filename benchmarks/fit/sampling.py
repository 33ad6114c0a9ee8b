"""Ranks a generation's trials at a fraction of the cost of running every case on each."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

_Floats = NDArray[np.float64]

# Of the cost of all cases, the share that a generation draws.
_SHARE = 0.25
_MIN_CHANCE = 0.05
# A rare case stands for those that were not drawn, but for no more than this: it would be noise.
_MAX_MULTIPLE = 3
# Once this share of the drawn cost is spent, only this share of the trials goes on. The better
# half are the next generation's parents, so the order of the others matters little.
_HEATS = ((0.25, 0.75), (0.5, 0.5))


class CaseSampler:
    """Importance sampling: draws most often the cases on which recent trials differed most.

    Most recordings are easy for any sensible weights, and say nothing about which are better. All
    trials of a generation run on the same cases, so the draw adds little noise to their order.
    """

    def __init__(self, costs: _Floats, random: np.random.Generator) -> None:
        self._costs, self._random = costs, random
        # NaN until a case has run.
        self._spreads = np.full(len(costs), np.nan)

    def race(self, loss: Callable[[int, int], float], trials: int) -> tuple[list[int], _Floats]:
        """The trials, best first, and each ``loss(trial, case)``: NaN where it was not run."""
        chances = self._chances()
        drawn = np.flatnonzero(self._random.random(len(chances)) < chances)
        drawn = drawn[np.argsort(-(self._spreads / self._costs)[drawn], kind="stable")]
        spent = np.cumsum(self._costs[drawn]) / self._costs[drawn].sum()
        losses, totals = np.full((trials, len(chances)), np.nan), np.zeros(trials)
        order, running = list(range(trials)), trials
        for case, share_spent in zip(drawn.tolist(), spent, strict=True):
            alive = order[:running]
            losses[alive, case] = found = np.array([loss(trial, case) for trial in alive])
            totals[alive] += found * min(1 / chances[case], _MAX_MULTIPLE)
            order[:running] = sorted(alive, key=totals.__getitem__)
            spread = np.abs(found - np.median(found)).mean()
            self._spreads[case] = np.nanmean([self._spreads[case], spread])
            kept = min((kept for after, kept in _HEATS if share_spent >= after), default=1)
            running = int(np.ceil(kept * trials))
        return order, losses

    def insist_on(self, case: int, spread: float) -> None:
        """Draw a case as if trials had differed by at least ``spread`` on it."""
        self._spreads[case] = max(self._spreads[case], spread)

    def _chances(self) -> _Floats:
        """In proportion to spread over the root of cost, which gives the least variance."""
        merits = self._spreads / np.sqrt(self._costs)
        if np.isnan(merits).any() or not merits.any():
            return np.ones(len(merits))
        scales = np.geomspace(1, 1e6, 300)[:, np.newaxis] / merits.max()
        chances = np.clip(scales * merits, _MIN_CHANCE, 1)
        enough = np.searchsorted(chances @ self._costs, _SHARE * self._costs.sum())
        return chances[min(enough, len(chances) - 1)]
