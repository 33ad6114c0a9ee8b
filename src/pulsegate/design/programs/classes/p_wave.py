"""What comes before the patient's normal beats: a P wave, if there is one."""

from dataclasses import dataclass, field

from pulsegate.design.language.program import Part
from pulsegate.design.programs.classes.beat import (
    P_POINTS,
    P_WAVE,
    BeatValues,
    distance_of,
)
from pulsegate.design.programs.classes.timing import moved

_MEAN_BEATS = 16


@dataclass
class PWaveTemplate(Part):
    """The mean curve, and the usual distance from it, both times 256.

    In atrial fibrillation and in noise the usual distance is large, and so no beat stands out.
    """

    beat: BeatValues
    means: list[int] = field(default_factory=lambda: [0] * (P_POINTS))
    usual_distance: int = 0
    count: int = 0
    step: int = 0

    def forget(self) -> None:
        self.count = 0

    def distance(self) -> int:
        squares = 0
        for point in range(P_POINTS):
            difference = self.beat.values[P_WAVE + point] - (self.means[point] >> 8)
            squares += difference * difference
        return distance_of(squares)

    def learn(self, distance: int) -> None:
        if self.count:
            self.usual_distance = moved(self.usual_distance, distance, self.step)
        if self.count < _MEAN_BEATS:
            self.count += 1
            self.step = 256 // self.count
        for point in range(P_POINTS):
            value = self.beat.values[P_WAVE + point]
            self.means[point] = moved(self.means[point], value, self.step)
