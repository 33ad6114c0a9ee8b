"""Corrects a beat's class by the run of ventricular beats that it follows."""

from dataclasses import dataclass

from pulsegate.design.language.program import Part
from pulsegate.design.programs.classes.beat import UNLIKE_NORMAL
from pulsegate.design.programs.classes.features import Feature, Features
from pulsegate.design.programs.classes.timing import FAST_MS
from pulsegate.design.streams.rhythms import BeatClass

# Distances between curves: correlations of about 0.75 and 0.85.
_RELATED, _DIFFERENT = 220, 200
# Recent beats are on average as far from any template as a correlation of 0.95.
_DISORDERLY = 280
# With no limit, one wrong V would make a whole supraventricular tachycardia ventricular.
_MAX_OVERRULED = 3


@dataclass
class RunContext(Part):
    """Inside a run no beat is early, so the network has less to go by.

    A fast beat like the ventricular one before it is ventricular too. And where noise has made
    shapes of every kind, a third such beat that is like neither of its neighbours is unknown.
    """

    features: Features
    run: int = 0
    overruled: int = 0

    def corrected(self, beat_class: int, interval_ms: int) -> int:
        change = self.features.values[Feature.CHANGE]
        if beat_class == BeatClass.Q:
            return BeatClass.Q
        if beat_class == BeatClass.V:
            self.overruled = 0
            if (
                self.run > 1
                and min(change, self.features.values[Feature.NEXT_CHANGE]) > _DIFFERENT
                and self.features.values[Feature.DISORDER] > _DISORDERLY
            ):
                return BeatClass.Q
        elif (
            self.run
            and self.overruled < _MAX_OVERRULED
            and 0 < interval_ms < FAST_MS
            and change < _RELATED
            and self.features.values[Feature.DISTANCE] > UNLIKE_NORMAL
        ):
            self.overruled += 1
        else:
            self.run = 0
            return beat_class
        self.run = min(self.run + 1, 2)
        return BeatClass.V
