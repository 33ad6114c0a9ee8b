"""Ratings of valence and arousal as five classes: the four quadrants and a neutral centre."""

import math
import re
from dataclasses import dataclass

from pulsegate.errors import InputError

NEUTRAL = "neutral"
# By whether valence, and whether arousal, is high.
QUADRANTS = {
    (True, True): "excited",
    (True, False): "calm",
    (False, True): "stressed",
    (False, False): "sad",
}
# From the middle, as a share of the scale: 4 to 6 on a scale of 1 to 9.
_NEUTRAL_REACH = 1 / 8
_NUMBER = r"\s*([-+]?\d*\.?\d+)\s*"


@dataclass(frozen=True)
class RatingScale:
    """The ends of the scale. The default is the nine-point Self-Assessment Manikin."""

    lowest: float = 1.0
    highest: float = 9.0

    @classmethod
    def parse(cls, text: str) -> "RatingScale":
        """Read ``"1:5"``, or ``"1-5"``."""
        found = re.fullmatch(f"{_NUMBER}[-:,]{_NUMBER}", text)
        if not found or not -math.inf < float(found[1]) < float(found[2]) < math.inf:
            raise InputError(f"{text!r} is no rating scale; give its ends, as in --ratings 1:5")
        return cls(float(found[1]), float(found[2]))

    def __str__(self) -> str:
        return f"{self.lowest:g} to {self.highest:g}"

    def holds(self, rating: float) -> bool:
        return self.lowest <= rating <= self.highest

    def emotion(self, valence: float, arousal: float) -> str:
        """Return the class of two ratings. Outside the centre, the middle counts as high."""
        middle = (self.lowest + self.highest) / 2
        reach = _NEUTRAL_REACH * (self.highest - self.lowest)
        if abs(valence - middle) <= reach and abs(arousal - middle) <= reach:
            return NEUTRAL
        return QUADRANTS[valence >= middle, arousal >= middle]
