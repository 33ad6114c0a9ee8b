"""Classifies the windows of a recording, or the rows of a table of features."""

from collections import Counter
from dataclasses import dataclass, replace
from typing import Any

from pulsegate.design.eeg.bands import WINDOW_S, BandQuality
from pulsegate.design.signals import Engine
from pulsegate.host.eeg.features import as_levels, feature_values
from pulsegate.host.eeg.model_file import TrainedModel
from pulsegate.host.eeg.playing import NO_CLASS, Verdicts, classify_levels, play
from pulsegate.recordings.eeg import open_eeg
from pulsegate.recordings.eeg_tables import read_table
from pulsegate.recordings.names import listed


@dataclass(frozen=True)
class ClassifiedWindow:
    """The class of one window of a recording, or of one row of a table.

    ``confidence`` is the winner's share of the votes. It, ``label`` and ``votes`` are ``None`` if
    too little was usable. A table's row has its ``line`` in the file instead of ``start_s``.
    """

    start_s: float | None
    label: str | None
    confidence: float | None
    votes: dict[str, int] | None
    line: int | None = None


@dataclass(frozen=True)
class Classification:
    """The classified windows of one file, and the names of the model's classes."""

    file: str
    classes: tuple[str, ...]
    windows: list[ClassifiedWindow]
    notices: tuple[str, ...] = ()

    @property
    def counts(self) -> dict[str, int]:
        """The number of windows that each class won."""
        counts = Counter(window.label for window in self.windows)
        return {name: counts[name] for name in self.classes}

    @property
    def label(self) -> str | None:
        """The class of most windows, and the first among equals."""
        counts = self.counts
        return max(counts, key=counts.__getitem__) if any(counts.values()) else None

    def to_dict(self) -> dict[str, Any]:
        windows = [vars(window) for window in self.windows]
        return {"file": self.file, "label": self.label, "counts": self.counts, "windows": windows}


def classify_file(
    file: str,
    model: TrainedModel,
    *,
    rate: float | None = None,
    unit: str | None = None,
    engine: Engine = Engine.MODEL,
) -> Classification:
    """Classify each window of a recording or, if the model was trained on a table, each row.

    Channels or columns are matched to the model's by name. ``rate`` in Hz and ``unit`` replace a
    recording's own. ``engine`` is ``"model"`` for the twin or ``"rtl"`` for the gateware.
    """
    if model.columns:
        table = read_table(file, why="the model was trained on a table of features")
        values = feature_values(table, [column.name for column in model.columns])
        verdicts = classify_levels(as_levels(values, model.columns), model.core, engine=engine)
        rows = zip(_windows(verdicts, model, is_timed=False), table.lines, strict=True)
        windows = [replace(row, line=line) for row, line in rows]
        return Classification(file, model.classes, windows, table.notices)

    source = open_eeg(file, channels=model.channels, rate=rate, unit=unit)
    powers, verdicts = play(source, model.core, engine=engine)
    is_flagged = (powers.qualities != BandQuality.GOOD).any(axis=0)
    notices = list(source.notices)
    if flagged := [name for name, flag in zip(powers.channels, is_flagged, strict=True) if flag]:
        notices.append(f"Left out of the windows where flat, railed or missing: {listed(flagged)}.")
    if not len(powers.levels):
        notices.append(f"The recording is shorter than one window of {WINDOW_S} s.")
    windows = _windows(verdicts, model, is_timed=True)
    return Classification(file, model.classes, windows, tuple(notices))


def _windows(verdicts: Verdicts, model: TrainedModel, *, is_timed: bool) -> list[ClassifiedWindow]:
    windows = []
    for number, winner in enumerate(verdicts.winners.tolist()):
        start_s = float(number * WINDOW_S) if is_timed else None
        if winner == NO_CLASS:
            windows.append(ClassifiedWindow(start_s, None, None, None))
            continue
        votes = verdicts.votes[number].tolist()
        confidence = round(votes[winner] / sum(votes), 4)
        by_class = dict(zip(model.classes, votes, strict=False))
        windows.append(ClassifiedWindow(start_s, model.classes[winner], confidence, by_class))
    return windows
