"""Score the classes of beats against labelled ones, in the manner of ANSI/AAMI EC57."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from pulsegate.host.scoring.matching import is_scored, pair_ecg
from pulsegate.host.scoring.score import percent
from pulsegate.recordings.references import Reference

# The label of a false detection, and the class of a missed beat.
NO_BEAT = "-"
LABELS = ("N", "S", "V", "F", "Q", NO_BEAT)
CLASSES = ("N", "S", "V", "Q", NO_BEAT)
SCORED_CLASSES = ("V", "S")
_COUNTING_LABELS = [LABELS.index(label) for label in ("N", "S", "V", NO_BEAT)]


@dataclass(frozen=True, eq=False)
class ClassScore:
    """How the classes of beats compare with their labels. A figure with no basis is ``None``.

    ``counts`` has a row for each of ``LABELS`` and a column for each of ``CLASSES``. A missed or
    false beat counts against its class. Beats labelled F (fusion) or Q count neither way.
    """

    counts: NDArray[np.int64]

    @classmethod
    def total(cls, scores: Iterable["ClassScore"]) -> "ClassScore":
        """Pool many records, so that every beat weighs the same."""
        none = np.zeros((len(LABELS), len(CLASSES)), np.int64)
        return cls(sum((score.counts for score in scores), none))

    def hits(self, beat_class: str) -> int:
        return int(self.counts[LABELS.index(beat_class), CLASSES.index(beat_class)])

    def reference_count(self, beat_class: str) -> int:
        return int(self.counts[LABELS.index(beat_class)].sum())

    def detected_count(self, beat_class: str) -> int:
        return int(self.counts[_COUNTING_LABELS, CLASSES.index(beat_class)].sum())

    def figures(self, beat_class: str) -> dict[str, Any]:
        """Return the counts and figures of N, S or V, ready for JSON."""
        hits = self.hits(beat_class)
        labelled, detected = self.reference_count(beat_class), self.detected_count(beat_class)
        return {
            "reference_count": labelled,
            "hits": hits,
            "false_count": detected - hits,
            "missed_count": labelled - hits,
            "sensitivity_percent": percent(hits, labelled),
            "positive_predictivity_percent": percent(hits, detected),
            "f1_percent": percent(2 * hits, labelled + detected),
        }

    def to_dict(self) -> dict[str, Any]:
        """Return the figures of V and S, and the counts by label and class, ready for JSON."""
        rows = (dict(zip(CLASSES, row, strict=True)) for row in self.counts.tolist())
        figures = {beat_class: self.figures(beat_class) for beat_class in SCORED_CLASSES}
        return figures | {"confusion": dict(zip(LABELS, rows, strict=True))}


def match_classes(
    detected_s: ArrayLike,
    classes: Sequence[str] | NDArray[np.str_],
    reference: Reference,
    start_s: float = 0.0,
) -> ClassScore | None:
    """Score the class, N, S, V or Q, of each detected beat. The times are in rising order.

    Beats pair up, and count or not, as in ``match_ecg``. Return ``None`` if the reference has no
    labelled classes.
    """
    labels, times_s = reference.classes, np.asarray(detected_s, np.float64)
    if len(classes) != len(times_s):
        raise ValueError(f"{len(times_s)} beats need as many classes, not {len(classes)}")
    if labels is None or len(labels) == 0:
        return None
    rows = np.array([LABELS.index(label) for label in labels.tolist()])
    columns = np.array([CLASSES.index(each) for each in classes], np.intp)
    of_beats, of_detected = pair_ecg(times_s, reference)
    given = np.full(len(labels), CLASSES.index(NO_BEAT))
    given[of_beats] = columns[of_detected]
    counted = is_scored(reference.beats_s, reference, start_s)
    is_false = is_scored(times_s, reference, start_s)
    is_false[of_detected] = False
    counts = np.zeros((len(LABELS), len(CLASSES)), np.int64)
    np.add.at(counts, (rows[counted], given[counted]), 1)
    np.add.at(counts[LABELS.index(NO_BEAT)], columns[is_false], 1)
    return ClassScore(counts)
