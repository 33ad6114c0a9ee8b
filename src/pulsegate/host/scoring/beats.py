"""Run a detector over labelled recordings and count what it got right."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any

from pulsegate.design.signals import SignalKind
from pulsegate.errors import InputError
from pulsegate.host.analysis.result import Analysis
from pulsegate.host.scoring.matching import match_ecg, match_ppg
from pulsegate.host.scoring.score import DetectionScore
from pulsegate.recordings.reading import open_source
from pulsegate.recordings.references import LATEST_TIME_S, Reference, load_reference, record_name
from pulsegate.recordings.source import Source
from pulsegate.recordings.wfdb_files import find_header


@dataclass(frozen=True)
class RecordScore:
    """The detection score of one channel of one recording."""

    record: str
    channel: str | None
    signal: SignalKind
    detection: DetectionScore

    def to_dict(self) -> dict[str, Any]:
        """Return the record's row of the score table, ready for JSON."""
        names = {"record": self.record, "channel": self.channel, "signal": self.signal}
        return names | self.detection.to_dict()


@dataclass(frozen=True)
class Skipped:
    """A recording that cannot be scored, with a line that tells the user why."""

    record: str
    notice: str

    def to_dict(self) -> dict[str, Any]:
        """Return the record and the notice, ready for JSON."""
        return {"record": self.record, "notice": self.notice}


def score_record(
    record_path: str | PathLike[str],
    analyze: Callable[[Source], Analysis],
    *,
    signal: SignalKind | None = None,
    channel: str | None = None,
    rate: float | None = None,
    start_s: float = 0.0,
) -> RecordScore | Skipped:
    """Analyse a whole recording and score its beats from ``start_s`` on.

    With neither ``signal`` nor ``channel``, the signal is the one that the labels were made for.
    """
    check_start(start_s)
    opened = open_labelled(record_path, signal=signal, channel=channel, rate=rate)
    if isinstance(opened, Skipped):
        return opened
    name, source, reference = opened
    analysis = analyze(source)
    if source.signal == SignalKind.PPG:
        detection = match_ppg(analysis.beats, reference, analysis.duration_s, start_s)
    else:
        detection = match_ecg(analysis.beats, reference, start_s)
    return RecordScore(name, source.channel, source.signal, detection)


def open_labelled(
    record_path: str | PathLike[str],
    *,
    signal: SignalKind | None,
    channel: str | None,
    rate: float | None,
) -> tuple[str, Source, Reference] | Skipped:
    """Return a recording's name, the channel to score and its labels."""
    if signal not in (None, SignalKind.ECG, SignalKind.PPG):
        raise InputError(f"a signal of kind {signal!r} cannot be scored; pass --signal ecg or ppg")
    name = record_name(record_path)
    reference = load_reference(record_path)
    if reference is None:
        if not Path(record_path).exists() and not find_header(Path(record_path)):
            raise InputError(f"{record_path}: no such file or folder; check the path")
        return Skipped(name, f"{name} skipped: it has no .atr, .ecgbeats.csv or .rr.txt labels")

    if signal is None and channel is None:
        signal = SignalKind.PPG if reference.from_other_sensor else SignalKind.ECG
    source = open_source(Path(record_path), channel=channel, signal=signal, rate=rate)
    if cause := _why_labels_do_not_apply(reference, source):
        return Skipped(name, f"{name} skipped: {cause}")
    return name, source, reference


def check_start(start_s: float) -> None:
    if not 0 <= start_s <= LATEST_TIME_S:
        raise InputError(f"scoring cannot start at {start_s} s; pass a --start within the record")


def total(results: Iterable[RecordScore | Skipped]) -> DetectionScore:
    """Pool the records that were scored."""
    return DetectionScore.total(
        result.detection for result in results if isinstance(result, RecordScore)
    )


def _why_labels_do_not_apply(reference: Reference, source: Source) -> str | None:
    if source.signal == SignalKind.PPG:
        return None
    if not reference.has_start_time:
        return "its labels have no start time, so only a PPG can be scored against them"
    if reference.lead and reference.lead.casefold() != (source.channel or "").casefold():
        return f"it was labelled from lead {reference.lead}, not {source.channel}"
    return None
