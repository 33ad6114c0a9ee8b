"""The labelled beats that the network learns from, and how much each of them counts."""

from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from benchmarks.fit.classes.altering import altered_excerpts
from benchmarks.fit.classes.features import Described, describe
from benchmarks.fit.classes.records import DS1, Labelled, names_in, open_record
from benchmarks.rhythms.tape import record_tape
from pulsegate.design.programs.classes.features import Feature
from pulsegate.design.streams.rhythms import BeatClass
from pulsegate.host.scoring.matching import is_scored, pair_ecg
from pulsegate.model.sequencer import Rows
from pulsegate.recordings.labels import RhythmLabel
from pulsegate.recordings.references import Reference

UNLABELLED = -1
_SECOND_LEAD, _ALTERED = "mitdb, second lead", "altered"
# The poorer signals have many times the errors, and would otherwise decide the fit.
_GROUP_WEIGHTS = {"mitdb": 1, "svdb": 1, _SECOND_LEAD: 0.3, _ALTERED: 0.3, "vfdb": 0.15}
# By class. F1 is highest if a rare class is given at less than even odds.
_CLASS_WEIGHTS = (1, 1.5, 1.3, 1)
# Beyond this many ectopic beats of a class, a record's weight grows only with their root.
_MANY_BEATS = 300
# Below this distance from the normal template, the lead does not show that a beat is ventricular.
_UNLIKE_NORMAL = 150
_VENTRICULAR_ONSET_S = 30


class Examples(NamedTuple):
    """One recording. ``labels`` has a :class:`BeatClass` or ``UNLABELLED`` for each beat."""

    patient: str
    group: str
    beats: Described
    reference: Reference
    labels: Rows
    weights: NDArray[np.float64]


def load_examples(data: Path) -> Iterator[Examples]:
    """DS1, svdb, and every other record of vfdb."""
    for name in [*(f"mitdb/{number}" for number in DS1), *names_in(data, "svdb")]:
        database = name.partition("/")[0]
        yield _examples(name, database, open_record(data, name))
        if database == "mitdb":
            yield _examples(name, _SECOND_LEAD, open_record(data, name, 1))
        for excerpt in altered_excerpts(data, name):
            yield _examples(name, _ALTERED, excerpt)
    for name in names_in(data, "vfdb")[::2]:
        yield _examples(name, "vfdb", open_record(data, name))


def _examples(patient: str, group: str, record: Labelled) -> Examples:
    beats, reference = describe(record_tape(record.source)), record.reference
    labels = (_labels_by_rhythm if group == "vfdb" else _labels_by_beat)(beats, reference)
    weights = np.full(len(labels), float(_GROUP_WEIGHTS[group]))
    for beat_class in (BeatClass.S, BeatClass.V, BeatClass.Q):
        members = labels == beat_class
        weights[members] *= _CLASS_WEIGHTS[beat_class]
        weights[members] *= np.sqrt(_MANY_BEATS / max(members.sum(), _MANY_BEATS))
    if group == _ALTERED:
        # The runs that were written in would outnumber the real ones.
        weights[np.isin(labels, (BeatClass.S, BeatClass.V)) & (labels == np.roll(labels, 1))] *= 0.3
        is_hidden = beats.features[:, Feature.DISTANCE] < _UNLIKE_NORMAL
        weights[(labels == BeatClass.V) & is_hidden] *= 0.2
    return Examples(patient, group, beats, reference, labels, weights)


def _labels_by_beat(beats: Described, reference: Reference) -> Rows:
    """A false detection is Q. Beats that are labelled as fusion or Q teach nothing."""
    assert reference.classes is not None
    of_labelled, of_detected = pair_ecg(beats.times_s, reference)
    labels = np.full(len(beats.times_s), int(BeatClass.Q))
    labels[of_detected] = ["NSV".find(each) for each in reference.classes[of_labelled]]
    return np.where(is_scored(beats.times_s, reference), labels, UNLABELLED)


def _labels_by_rhythm(beats: Described, reference: Reference) -> Rows:
    """Beats of an unusual shape, early in a ventricular tachycardia or fibrillation, are V."""
    is_ventricular = np.zeros(len(beats.times_s), bool)
    for kind in (RhythmLabel.VENTRICULAR_TACHYCARDIA, RhythmLabel.VENTRICULAR_FIBRILLATION):
        for start_s, end_s in reference.spans_of(kind):
            stop_s = min(end_s, start_s + _VENTRICULAR_ONSET_S)
            is_ventricular |= (start_s < beats.times_s) & (beats.times_s < stop_s)
    is_ventricular &= beats.features[:, Feature.DISTANCE] >= _UNLIKE_NORMAL
    return np.where(is_ventricular, BeatClass.V, UNLABELLED)
