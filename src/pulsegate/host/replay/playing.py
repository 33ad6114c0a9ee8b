"""Plays a recording into a board, and checks what comes back against the twin."""

import hashlib
import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import astuple, dataclass, field
from itertools import zip_longest
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from pulsegate.design.dsp.frontend import front_end
from pulsegate.design.dsp.prefilters import FILTERS, flush_s
from pulsegate.design.readings import OPTIONAL
from pulsegate.design.settings import Settings
from pulsegate.design.signals import FrontEndFilter, SignalKind
from pulsegate.design.streams.payloads import Payload
from pulsegate.design.wire.heart import Beat
from pulsegate.design.wire.settings import OximetryControls
from pulsegate.design.wire.telemetry import KINDS
from pulsegate.errors import InputError
from pulsegate.host.inputs.adc import fit_adc, silence
from pulsegate.host.inputs.oximeter import NoLevelError, OximeterAdc, fit_oximeter
from pulsegate.host.link.board import signal_of
from pulsegate.host.replay.line import ReplayBrokenError, ReplayLine
from pulsegate.host.replay.twin import InstrumentTwin, Words
from pulsegate.recordings.source import Source, in_pairs, in_pieces

_NAMES: dict[type[Payload], str] = {kind.payload: kind.name for kind in KINDS} | {Beat: "beats"}
_PIECE_SAMPLES = 2048


class _Piece(NamedTuple):
    values: NDArray[np.int32]
    statuses: NDArray[np.uint8]
    red: NDArray[np.int32] | None = None


class Count(NamedTuple):
    """How many words of one kind each side gave, and how many of the twin's the board gave too."""

    twin: int
    board: int
    same: int


@dataclass
class ReplayResult:
    """Holds nothing personal. ``settings`` are those that differ from the defaults."""

    signal: SignalKind
    rate_hz: float
    duration_s: float
    samples_sha256: str
    settings: dict[str, int]
    outcome: Literal["pass", "fail", "inconclusive"] = "inconclusive"
    reason: str | None = None
    filter: FrontEndFilter | None = None
    counts: dict[str, Count] = field(default_factory=dict)


def board_signal(line: ReplayLine) -> SignalKind:
    signal = signal_of(line.status)
    if signal == SignalKind.EEG:
        raise InputError("this board watches only EEG: replay needs one built for ECG or PPG")
    return signal


class Replay:
    """Feeds the board and the twin the same integers, and compares their words bit for bit."""

    def __init__(self, line: ReplayLine, source: Source, duration_s: float | None = None) -> None:
        self._line, self._source, self._rate_hz = line, source, source.rate_hz or 0.0
        front_end(source.signal).step(self._rate_hz)
        self._limit = math.ceil(duration_s * self._rate_hz) if duration_s else None
        self._settings = Settings(**line.read_back.values)
        self._adc = fit_adc(in_pieces(source.chunks), self._rate_hz)
        self._oximeter_adc: OximeterAdc | None = None
        if source.red and line.read_back.has(OximetryControls):
            with suppress(NoLevelError):
                self._oximeter_adc = fit_oximeter(source.chunks, source.red, self._rate_hz)
        digest, self.sample_count = hashlib.sha256(), 0
        for piece in self._recorded():
            digest.update(piece.values.astype("<i4").tobytes())
            self.sample_count += len(piece.values)
        self._digest = digest.hexdigest()

    def run(self, progress: Callable[[int], object]) -> ReplayResult:
        """``progress`` is told the number of samples in each piece that has been sent."""
        usual = vars(Settings())
        verdict = ReplayResult(
            self._source.signal,
            self._rate_hz,
            self.sample_count / self._rate_hz,
            self._digest,
            {name: value for name, value in vars(self._settings).items() if value != usual[name]},
        )
        try:
            with self._line.taken_over():
                self._line.play(self._frames(progress))
        except ReplayBrokenError as error:
            verdict.reason = str(error)
        else:
            self._judge(verdict)
        return verdict

    def _judge(self, verdict: ReplayResult) -> None:
        """A board does not say which filter it was built with, so each is tried."""
        trials = []
        for name in (None, *FILTERS * (self._source.signal == SignalKind.ECG)):
            expected = self._twin_words(name)
            got = {
                kind: [each for each in self._line.readings if type(each) is kind]
                for kind in expected
            }
            counts = {_NAMES[kind]: _count(expected[kind], got[kind]) for kind in expected}
            trials.append((first_difference(expected, got), name, counts))
            if expected == got:
                break
        verdict.reason, verdict.filter, verdict.counts = max(
            trials, key=lambda trial: (trial[0] is None, trial[2]["beats"].same)
        )
        if verdict.reason:
            verdict.outcome = "fail"
        elif verdict.counts["beats"].twin:
            verdict.outcome = "pass"
        else:
            verdict.reason = "the recording has no beats to compare: play another, or more of it"

    def _twin_words(self, filter: FrontEndFilter | None) -> Words:
        """What the twin gives for the replayed samples, by kind of payload."""
        # A board does not say which optional readings it has, but it sends them.
        sent = set(map(type, self._line.readings))
        twin = InstrumentTwin(
            self._source.signal,
            self._rate_hz,
            self._settings,
            filter=filter,
            has_spo2=self._oximeter_adc is not None,
            groups=[group for group in OPTIONAL if group.payload in sent],
        )
        for piece in self._pieces():
            twin.process(*piece)
        return twin.readings

    def _frames(self, progress: Callable[[int], object]) -> Iterator[bytes]:
        for values, statuses, red in self._pieces():
            yield from self._line.encoder.samples(
                values, rate_hz=self._rate_hz, statuses=statuses, red=red
            )
            progress(len(values))

    def _pieces(self) -> Iterator[_Piece]:
        yield from self._recorded()
        values, statuses = silence(self._rate_hz, max(map(flush_s, FILTERS)))
        yield _Piece(values, statuses, values if self._oximeter_adc else None)

    def _recorded(self) -> Iterator[_Piece]:
        source, left = self._source, self._limit or math.inf
        for wave, red in in_pairs(source.chunks, source.red):
            count = int(min(len(wave), left))
            for start in range(0, count, _PIECE_SAMPLES):
                span = slice(start, min(start + _PIECE_SAMPLES, count))
                if self._oximeter_adc:
                    yield _Piece(*self._oximeter_adc.convert(wave[span], red[span]))
                else:
                    yield _Piece(*self._adc.convert(wave[span]))
            if not (left := left - count):
                return


def _count(expected: list[Payload], got: list[Payload]) -> Count:
    given = set(map(astuple, got))
    return Count(len(expected), len(got), sum(astuple(word) in given for word in expected))


def first_difference(expected: Words, got: Words) -> str | None:
    """Where the board first departs from the twin, in words; ``None`` if it never does."""
    for kind, words in expected.items():
        for twins, boards in zip_longest(map(vars, words), map(vars, got[kind])):
            if twins == boards:
                continue
            word = twins or boards
            when = (
                f"{word['time_ms'] / 1000:.3f} s"
                if "time_ms" in word
                else f"window {word['window']}"
            )
            where = f"{_NAMES[kind]} first differ at {when}"
            if twins is None or boards is None:
                return f"{where}: only the {'twin' if twins else 'board'} gives one"
            return f"{where}: " + "; ".join(
                f"{name} is {boards[name]}, not {value}"
                for name, value in twins.items()
                if value != boards[name]
            )
    return None
