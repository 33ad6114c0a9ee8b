"""Score one kind of rhythm by episode and by duration, in the manner of ANSI/AAMI EC57."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from pulsegate.host.scoring.score import joined, percent
from pulsegate.recordings.labels import RhythmLabel
from pulsegate.recordings.references import Reference
from pulsegate.recordings.spans import overlap_s, total_s, union, without

_SECONDS_PER_HOUR = 3600
# Running sums of times leave this much where the true overlap is none.
_ROUNDING_S = 1e-6


@dataclass(frozen=True, eq=False)
class RhythmScore:
    """How the detected episodes of a rhythm compare with the labelled ones.

    Any overlap is a hit. A figure with no basis is ``None``.

    Attributes
    ----------
    delays_s
        For each labelled episode that was hit, the time from its onset until a detected one is
        on; 0 if one already was. Score an alarm's spans to get the delay of the alarm.
    missed_s, false_s
        Onsets of the labelled and of the detected episodes that overlap none of the others.
    detected_count
        Detected episodes, true and false.
    labelled_s, detected_s, overlap_s, scored_s
        The time that is labelled as the rhythm, detected as it, both, and scored at all.
    """

    delays_s: NDArray[np.float64] = field(repr=False)
    missed_s: NDArray[np.float64] = field(repr=False)
    false_s: NDArray[np.float64] = field(repr=False)
    detected_count: int
    labelled_s: float
    detected_s: float
    overlap_s: float
    scored_s: float

    @classmethod
    def total(cls, scores: Iterable["RhythmScore"]) -> "RhythmScore":
        """Pool many records, so that every episode, and every second, weighs the same."""
        parts = list(scores)
        return cls(
            delays_s=joined(part.delays_s for part in parts),
            missed_s=joined(part.missed_s for part in parts),
            false_s=joined(part.false_s for part in parts),
            detected_count=sum(part.detected_count for part in parts),
            labelled_s=sum(part.labelled_s for part in parts),
            detected_s=sum(part.detected_s for part in parts),
            overlap_s=sum(part.overlap_s for part in parts),
            scored_s=sum(part.scored_s for part in parts),
        )

    @property
    def reference_count(self) -> int:
        return len(self.delays_s) + len(self.missed_s)

    @property
    def false_count(self) -> int:
        return len(self.false_s)

    @property
    def episode_sensitivity_percent(self) -> float | None:
        return percent(len(self.delays_s), self.reference_count)

    @property
    def episode_positive_predictivity_percent(self) -> float | None:
        return percent(self.detected_count - self.false_count, self.detected_count)

    @property
    def duration_sensitivity_percent(self) -> float | None:
        return percent(self.overlap_s, self.labelled_s)

    @property
    def duration_positive_predictivity_percent(self) -> float | None:
        return percent(self.overlap_s, self.detected_s)

    @property
    def duration_specificity_percent(self) -> float | None:
        other_s = self.scored_s - self.labelled_s
        return percent(other_s - (self.detected_s - self.overlap_s), other_s)

    @property
    def median_delay_s(self) -> float | None:
        return float(np.median(self.delays_s)) if len(self.delays_s) else None

    @property
    def false_per_hour(self) -> float | None:
        return _SECONDS_PER_HOUR * self.false_count / self.scored_s if self.scored_s else None

    def percent_within(self, delay_s: float) -> float | None:
        """The share of the labelled episodes that were hit no later than ``delay_s``."""
        return percent(int(np.sum(self.delays_s <= delay_s)), self.reference_count)

    def to_dict(self) -> dict[str, Any]:
        """Return the counts and figures, ready for JSON."""
        names = (
            "reference_count",
            "detected_count",
            "false_count",
            "episode_sensitivity_percent",
            "episode_positive_predictivity_percent",
            "duration_sensitivity_percent",
            "duration_positive_predictivity_percent",
            "duration_specificity_percent",
            "median_delay_s",
            "false_per_hour",
        )
        return {name: getattr(self, name) for name in names}


def match_episodes(
    detected_s: ArrayLike,
    labelled_s: ArrayLike,
    span_s: tuple[float, float],
    ignored_s: ArrayLike = (),
) -> RhythmScore:
    """Compare two sets of episodes, each rows of start and end, within ``span_s``.

    Time in ``ignored_s`` counts neither way, nor does an episode that lies wholly in it. A
    detected episode that overlaps it and no labelled one is false only by what lies outside.
    """
    unscored = union(ignored_s, [(-np.inf, span_s[0]), (span_s[1], np.inf)])
    detected_time, labelled_time = without(detected_s, unscored), without(labelled_s, unscored)
    both = without(detected_time, without(detected_time, labelled_time))
    detected, labelled = union(detected_s), union(labelled_s)
    detected = detected[overlap_s(detected, detected_time) > _ROUNDING_S]
    labelled = labelled[overlap_s(labelled, labelled_time) > _ROUNDING_S]
    is_hit = overlap_s(labelled, both) > _ROUNDING_S
    onsets_s = np.maximum(labelled[is_hit, 0], span_s[0])
    first_on_s = detected[np.searchsorted(detected[:, 1], onsets_s, side="right"), 0]
    return RhythmScore(
        delays_s=np.maximum(first_on_s - onsets_s, 0),
        missed_s=labelled[~is_hit, 0],
        false_s=detected[overlap_s(detected, both) <= _ROUNDING_S, 0],
        detected_count=len(detected),
        labelled_s=total_s(labelled_time),
        detected_s=total_s(detected_time),
        overlap_s=total_s(both),
        scored_s=total_s(without(span_s, unscored)),
    )


def match_rhythm(
    detected_s: ArrayLike, reference: Reference, kind: str, span_s: tuple[float, float]
) -> RhythmScore:
    """Score the episodes of one :class:`RhythmLabel` against a recording's labels.

    Time with no rhythm label is left out, and so is atrial flutter for atrial fibrillation.
    Noise is scored, as the rhythm that goes on during it.
    """
    ignored_s = reference.spans_of(RhythmLabel.UNLABELLED)
    if kind == RhythmLabel.ATRIAL_FIBRILLATION:
        ignored_s = union(ignored_s, reference.spans_of(RhythmLabel.ATRIAL_FLUTTER))
    return match_episodes(detected_s, reference.spans_of(kind), span_s, ignored_s)
