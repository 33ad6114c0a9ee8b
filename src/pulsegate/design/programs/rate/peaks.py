"""Places a peak between bins or lags, and keeps the best of a window."""

from dataclasses import dataclass

from pulsegate.design.language.program import Part

FRACTION_BITS = 8
ONE = 1 << FRACTION_BITS
HALF = ONE // 2

_NO_SCORE = -(1 << 29)


def vertex(before: int, top: int, after: int) -> int:
    """Parabolic interpolation: how far after the highest of three points they peak, in 256ths."""
    offset = (abs(after - before) << (FRACTION_BITS - 1)) // max(top - before + top - after, 1)
    return offset if after > before else -offset


def is_near(place: int, other: int) -> bool:
    """Whether ``place`` is within 3/16 of ``other``."""
    return abs(place - other) <= (other >> 3) + (other >> 4)


@dataclass
class Shortlist(Part):
    """The places of two peaks: the ``best`` of all, and the best ``near`` the tracked rate."""

    best: int = 0
    near: int = 0
    best_score: int = 0
    near_score: int = 0

    def clear(self) -> None:
        self.best = self.near = 0
        self.best_score = self.near_score = _NO_SCORE

    def offer(self, place: int, score: int, track: int) -> None:
        if score > self.best_score:
            self.best = place
            self.best_score = score
        if score > self.near_score and is_near(place, track):
            self.near = place
            self.near_score = score
