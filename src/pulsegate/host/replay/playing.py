"""Plays a recording into a board, and checks what comes back against the twin."""

import heapq
from collections.abc import Callable, Iterator, Sequence
from contextlib import nullcontext
from dataclasses import astuple, dataclass, field
from itertools import zip_longest
from typing import Literal, NamedTuple

from pulsegate.design.channels import ChannelSignal
from pulsegate.design.dsp.prefilters import FILTERS
from pulsegate.design.eeg.neighbours import WindowVerdict
from pulsegate.design.readings import OPTIONAL
from pulsegate.design.settings import Settings
from pulsegate.design.signals import FrontEndFilter, SignalKind
from pulsegate.design.streams.payloads import Payload
from pulsegate.design.wire.channels import MotionSample
from pulsegate.design.wire.heart import Beat
from pulsegate.design.wire.telemetry import KINDS, Signals
from pulsegate.host.eeg.model_file import TrainedModel
from pulsegate.host.inputs.channel import Piece
from pulsegate.host.replay.line import ReplayBrokenError, ReplayLine
from pulsegate.host.replay.tracks import Played, Track
from pulsegate.host.replay.twin import InstrumentTwin, Words

_NAMES: dict[type[Payload], str] = {kind.payload: kind.name for kind in KINDS}
_NAMES |= {Beat: "beats", WindowVerdict: "verdicts", MotionSample: "samples"}


class Count(NamedTuple):
    """How many words of one kind each side gave, and how many of the twin's the board gave too."""

    twin: int
    board: int
    same: int


@dataclass
class ReplayResult:
    """Holds nothing personal. ``settings`` are those that differ from the defaults.

    The first four fields are of the first channel that was played. For a board with several,
    ``channels`` has each that was. In ``counts``, the kinds of a further channel start with its
    name.
    """

    signal: str
    rate_hz: float
    duration_s: float
    samples_sha256: str
    settings: dict[str, int]
    outcome: Literal["pass", "fail", "inconclusive"] = "inconclusive"
    reason: str | None = None
    filter: FrontEndFilter | None = None
    counts: dict[str, Count] = field(default_factory=dict)
    channels: dict[str, Played] = field(default_factory=dict)


class _Trial(NamedTuple):
    """How the board compares with a twin that has one ``filter``."""

    filter: FrontEndFilter | None
    difference: str | None
    counts: dict[str, Count]
    has_findings: bool


class Replay:
    """Feeds the board and the twin the same integers, and compares their words bit for bit.

    ``model`` goes with a track of EEG. ``total_s`` is the length of all the tracks together.
    """

    def __init__(
        self,
        line: ReplayLine,
        tracks: Sequence[Track],
        duration_s: float | None = None,
        model: TrainedModel | None = None,
    ) -> None:
        self._line, self._tracks, self._duration_s, self._model = line, tracks, duration_s, model
        self._settings = Settings(**line.build.read_back.values)
        self._played = {each.input.name: each.summary(duration_s) for each in tracks}
        self._names_channels = bool(line.status.signals & Signals.CHANNELS) and not model
        self.total_s = sum(each.duration_s for each in self._played.values())

    def run(self, progress: Callable[[float], object]) -> ReplayResult:
        """``progress`` is told the seconds in each piece that has been sent."""
        line, model, first, usual = self._line, self._model, self._tracks[0], vars(Settings())
        verdict = ReplayResult(
            first.signal,
            *self._played[first.input.name],
            {name: value for name, value in vars(self._settings).items() if value != usual[name]},
            channels=self._played if self._names_channels else {},
        )
        has_motion = any(each.signal == ChannelSignal.MOTION for each in self._tracks)
        try:
            with (
                line.holding_model(model.blocks(), len(model.channels)) if model else nullcontext(),
                line.taken_over(keeps_samples=has_motion),
            ):
                line.play(self._frames(progress))
        except ReplayBrokenError as error:
            verdict.reason = str(error)
        else:
            self._judge(verdict)
        return verdict

    def _frames(self, progress: Callable[[float], object]) -> Iterator[bytes]:
        turns = heapq.merge(*map(self._timed, self._tracks), key=lambda turn: turn[0])
        for _, track, (values, statuses, red, _) in turns:
            yield from self._line.encoder.samples(
                values,
                rate_hz=track.rate_hz,
                statuses=statuses,
                red=red,
                channel=track.input.number,
            )
            progress(len(values) / track.rate_hz)

    def _timed(self, track: Track) -> Iterator[tuple[float, Track, Piece]]:
        count = 0
        for piece in track.pieces(self._duration_s):
            yield count / track.rate_hz, track, piece
            count += len(piece.values)

    def _judge(self, verdict: ReplayResult) -> None:
        """A board does not say which filter it was built with, so each is tried."""
        has_ecg = any(each.signal == SignalKind.ECG for each in self._tracks)
        trials = []
        for name in (None, *FILTERS * has_ecg):
            trials.append(self._compare(name))
            if not trials[-1].difference:
                break
        verdict.filter, verdict.reason, verdict.counts, has_findings = max(
            trials,
            key=lambda each: (not each.difference, sum(n.same for n in each.counts.values())),
        )
        if verdict.reason:
            verdict.outcome = "fail"
        elif has_findings:
            verdict.outcome = "pass"
        else:
            what = "valid verdicts" if self._model else "beats"
            verdict.reason = f"the recording has no {what} to compare: play another, or more of it"

    def _compare(self, filter: FrontEndFilter | None) -> _Trial:
        counts: dict[str, Count] = {}
        differences, has_findings = [], False
        for track in self._tracks:
            name, number, _ = track.input
            heard = self._line.readings[number]
            expected = self._twin_words(track, filter)
            if number in self._line.silent:
                expected.pop(MotionSample, None)
            got = {kind: [each for each in heard if type(each) is kind] for kind in expected}
            prefix = f"{name}_" * (number > 0)
            counts |= {prefix + _NAMES[k]: _count(expected[k], got[k]) for k in expected}
            if difference := first_difference(expected, got):
                differences.append(f"on {name}, " * self._names_channels + difference)
            verdicts = (vars(each)["valid"] for each in expected.get(WindowVerdict, ()))
            has_findings = has_findings or bool(expected.get(Beat)) or any(verdicts)
        return _Trial(filter, next(iter(differences), None), counts, has_findings)

    def _twin_words(self, track: Track, filter: FrontEndFilter | None) -> Words:
        """What the twin gives for the replayed samples, by kind of payload."""
        # A board does not say which optional readings it has, but it sends them.
        sent = set(map(type, self._line.readings[track.input.number]))
        twin = InstrumentTwin(
            track.signal,
            track.rate_hz,
            self._settings,
            filter=filter if track.signal == SignalKind.ECG else None,
            has_spo2=track.input.has_spo2,
            groups=[group for group in OPTIONAL if group.payload in sent],
            model=self._model.core if self._model else None,
        )
        for values, statuses, red, _ in track.pieces(self._duration_s):
            twin.process(values, statuses, red)
        return twin.readings


def _count(expected: list[Payload], got: list[Payload]) -> Count:
    given = set(map(astuple, got))
    return Count(len(expected), len(got), sum(astuple(word) in given for word in expected))


def _place(word: dict[str, int]) -> str:
    if "time_ms" in word:
        return f"{word['time_ms'] / 1000:.3f} s"
    return f"window {word['window']}" if "window" in word else f"index {word['index']}"


def first_difference(expected: Words, got: Words) -> str | None:
    """Where the board first departs from the twin, in words; ``None`` if it never does."""
    for kind, words in expected.items():
        for twins, boards in zip_longest(map(vars, words), map(vars, got[kind])):
            if twins == boards:
                continue
            where = f"{_NAMES[kind]} first differ at {_place(twins or boards)}"
            if twins is None or boards is None:
                return f"{where}: only the {'twin' if twins else 'board'} gives one"
            return f"{where}: " + "; ".join(
                f"{name} is {boards[name]}, not {value}"
                for name, value in twins.items()
                if value != boards[name]
            )
    return None
