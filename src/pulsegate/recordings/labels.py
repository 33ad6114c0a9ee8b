"""What the labels of a WFDB annotation file mean: classes of beats, and rhythms."""

from collections.abc import Sequence
from enum import StrEnum

import numpy as np
from numpy.typing import NDArray

from pulsegate.recordings.spans import Spans, union, without

# ANSI/AAMI EC57, as de Chazal et al. (2004) apply it: atrial and nodal escape beats are N.
_SYMBOLS_OF_CLASS = {"N": "NLRBej", "S": "AaJSn", "V": "VrE", "F": "F", "Q": "/fQ?"}
AAMI_CLASSES = {
    symbol: aami_class for aami_class, symbols in _SYMBOLS_OF_CLASS.items() for symbol in symbols
}


class RhythmLabel(StrEnum):
    """What a span of a recording is labelled as. Sinus rhythm and the rest have no member.

    ``VENTRICULAR_FIBRILLATION`` includes flutter. The rhythm before ``NOISE`` goes on during it.
    ``UNLABELLED`` is the time for which no rhythm is named.
    """

    ASYSTOLE = "asystole"
    VENTRICULAR_FIBRILLATION = "ventricular_fibrillation"
    VENTRICULAR_TACHYCARDIA = "ventricular_tachycardia"
    ATRIAL_FIBRILLATION = "atrial_fibrillation"
    BIGEMINY = "bigeminy"
    TRIGEMINY = "trigeminy"
    ATRIAL_FLUTTER = "atrial_flutter"
    NOISE = "noise"
    UNLABELLED = "unlabelled"


_NOISE_NOTE = "(NOISE"
_RHYTHM_NOTES = {
    RhythmLabel.ASYSTOLE: ("(ASYS",),
    RhythmLabel.VENTRICULAR_FIBRILLATION: ("(VF", "(VFIB", "(VFL"),
    RhythmLabel.VENTRICULAR_TACHYCARDIA: ("(VT",),
    RhythmLabel.ATRIAL_FIBRILLATION: ("(AFIB", "(AF"),
    RhythmLabel.BIGEMINY: ("(B",),
    RhythmLabel.TRIGEMINY: ("(T",),
    RhythmLabel.ATRIAL_FLUTTER: ("(AFL",),
    RhythmLabel.UNLABELLED: ("", "("),
}


def rhythm_spans(
    changes_s: NDArray[np.float64], notes: Sequence[str], flutter_s: Spans, end_s: float
) -> dict[str, Spans]:
    """Return the spans of each :class:`RhythmLabel`.

    Each of ``notes`` holds from its time in ``changes_s`` until the next. ``flutter_s`` has the
    spans between ``[`` and ``]``, by which some databases mark fibrillation without a note.
    """
    edges_s = np.concatenate([[0.0], changes_s, [end_s]])
    spans_s = np.column_stack([edges_s[:-1], edges_s[1:]])
    texts = np.array(["", *(note.strip("\0 ") for note in notes)])
    is_noise = texts == _NOISE_NOTE
    rhythms = texts[np.maximum.accumulate(np.where(is_noise, 0, np.arange(len(texts))))]
    found: dict[str, Spans] = {RhythmLabel.NOISE: union(spans_s[is_noise])}
    for label, label_notes in _RHYTHM_NOTES.items():
        noted_s = spans_s[np.isin(rhythms, label_notes)]
        combine = union if label == RhythmLabel.VENTRICULAR_FIBRILLATION else without
        found[label] = combine(noted_s, flutter_s)
    return found
