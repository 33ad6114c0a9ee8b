"""Runs a build's netlist from its pins to its serial line, and compares it with the twin.

First the board powers up with a made-up patient at its sensor's pins, and the twin gets the samples
that the board sends. Then the host replays a longer stretch into both, which a serial line does
many times faster than real time, so that the slower readings are compared too.
"""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import NamedTuple, TypeVar

import numpy as np

from pulsegate.boards.layout import Layout
from pulsegate.design.eeg.neighbours import Model, WindowVerdict, model_blocks
from pulsegate.design.readings import optional_groups
from pulsegate.design.signals import SignalKind
from pulsegate.design.streams.payloads import Payload
from pulsegate.design.streams.sensors import Fault
from pulsegate.design.wire.heart import Beat
from pulsegate.design.wire.telemetry import KIND_OF, Sample, SetVitalsOnly
from pulsegate.errors import InputError, ToolError
from pulsegate.host.link.upload import upload_model
from pulsegate.host.replay.playing import first_difference
from pulsegate.host.replay.twin import InstrumentTwin, Words
from pulsegate.host.virtual import known_signals
from pulsegate.host.virtual.netlist_board import NetlistBoard, NetlistError

# From the sensor: a board that stops after its first beat or two must not pass.
_MIN_FRAMES = {Beat: 3, WindowVerdict: 1}
_INTERVAL_TOLERANCE = 0.15
# Longer than the gateware takes over a sample, and than its frames then wait for the line.
_LAG_S = 0.25
# A sensor with a fault goes on sending samples, which say so.
_LONGEST_SILENCE_S = 0.7

# What is being done, and how much of that is done, from 0 to 1.
Progress = Callable[[str, float], object]
_Kind = TypeVar("_Kind", bound=Payload)


class Verification(NamedTuple):
    """The board's seconds that were simulated, and the frames that were the twin's, by kind."""

    simulated_s: float
    frames: dict[str, int]


def verify(layout: Layout, folder: Path, progress: Progress) -> Verification:
    """Raises ``NetlistError`` at the first thing that the board does wrong."""
    progress("Turning the netlist into gates", 0)
    return _Verifier(layout, folder, progress).run()


class _Verifier:
    def __init__(self, layout: Layout, folder: Path, progress: Progress) -> None:
        self._layout, self._plan, self._progress = layout, layout.plan, progress
        self._board = NetlistBoard(layout, folder)
        self._same: Counter[str] = Counter()
        self._model: Model | None = None
        self._fed_samples, self._fed_at_s = 0, 0.0

    def run(self) -> Verification:
        board, plan = self._board, self._plan
        if (rows := known_signals.at_the_sensor(self._layout)) is not None:
            board.play(rows)
        if plan.signal == SignalKind.EEG:
            self._load_model()
            board.restart(from_host=False)
        self._watch_sensor()
        board.send([board.encoder.encode(SetVitalsOnly(on=1))])
        if SignalKind.EEG in plan.sensors and not self._model:
            self._load_model()
        for signal in plan.sensors:
            self._replay(signal)
        return Verification(round(board.time_s, 1), dict(self._same))

    def _load_model(self) -> None:
        self._progress("Loading an EEG model", 0)
        channels = self._plan.sensors[SignalKind.EEG].channels
        self._model = known_signals.eeg_model(channels)
        try:
            upload_model(self._board, model_blocks(self._model), channels, int)
        except (InputError, ToolError) as error:
            # Its advice is about cables.
            raise NetlistError("it does not take an EEG model") from error

    def _twin(self, signal: SignalKind, rate_hz: float) -> InstrumentTwin:
        plan = self._plan
        return InstrumentTwin(
            signal,
            rate_hz,
            plan.settings,
            filter=plan.filter,
            has_spo2=plan.has_spo2,
            groups=optional_groups(plan.readings),
            method=plan.method,
            model=self._model,
        )

    def _watch_sensor(self) -> None:
        board, plan = self._board, self._plan
        twin = self._twin(plan.signal, plan.sensor.rate_hz)
        kind = WindowVerdict if plan.signal == SignalKind.EEG else Beat
        self._fed_at_s, deadline_s = board.time_s, board.time_s + known_signals.SENSOR_S
        while (count := len(self._all(kind))) < _MIN_FRAMES[kind]:
            self._progress("Playing a signal at the sensor's pins", count / _MIN_FRAMES[kind])
            if board.time_s > deadline_s:
                raise NetlistError(
                    f"with a signal at its sensor, its {KIND_OF[kind].name}s stop after {count}"
                )
            self._run_beside(twin)
        self._same.update(self._run_beside(twin))
        if board.status.fault != Fault.NONE:
            raise NetlistError(f"its sensor has the fault {Fault(board.status.fault).name}")
        if kind is Beat and self._layout.sensor_kind.harness:
            self._check_intervals()

    def _run_beside(self, twin: InstrumentTwin) -> dict[str, int]:
        """Run on, until each side must have given what the other has so far, and compare that.

        Either may be ahead, as samples and readings share the line.
        """
        due = {kind: max(len(self._all(kind)), len(had)) for kind, had in twin.readings.items()}
        self._board.wait(_LAG_S)
        if self._plan.vitals_only:
            return {}
        if self._feed(twin):
            self._fed_at_s = self._board.time_s
        elif self._board.time_s - self._fed_at_s > _LONGEST_SILENCE_S:
            raise NetlistError(f"its samples stop after {self._fed_samples}")
        return self._compare(twin.readings, due)

    def _feed(self, twin: InstrumentTwin) -> int:
        """Give the twin the board's new, whole sample periods. Returns how many samples."""
        sensor, samples = self._plan.sensor, self._all(Sample)
        samples = samples[self._fed_samples : len(samples) - len(samples) % sensor.channels]
        if samples:
            shape = (-1, sensor.channels) if self._plan.signal == SignalKind.EEG else (-1,)
            values = np.array([each.value for each in samples], np.int32).reshape(shape)
            statuses = np.array([each.status for each in samples], np.uint8).reshape(shape)
            red = np.array([getattr(each, "red", 0) for each in samples], np.int32)
            twin.process(values, statuses, red if sensor.has_red else None)
        self._fed_samples += len(samples)
        return len(samples)

    def _check_intervals(self) -> None:
        """The twin would agree just as well on samples that the sensor's driver had garbled."""
        played_ms = 60_000 / known_signals.heart_rate_bpm(self._plan)
        found_ms = self._all(Beat)[-1].interval_ms
        if abs(found_ms / played_ms - 1) > _INTERVAL_TOLERANCE:
            raise NetlistError(f"its beats are {found_ms} ms apart, and not about {played_ms:.0f}")

    def _replay(self, signal: SignalKind) -> None:
        board = self._board
        rate_hz, values, red = known_signals.for_replay(self._plan, signal)
        twin = self._twin(signal, rate_hz)
        twin.process(values, np.zeros(values.shape, np.uint8), red)
        board.restart(from_host=True)
        for piece in np.array_split(np.arange(len(values)), 10):
            self._progress(f"Replaying {signal.upper()} from the host", piece[0] / len(values))
            reds = None if red is None else red[piece]
            board.send(board.encoder.samples(values[piece], rate_hz=rate_hz, red=reds))
        board.wait(_LAG_S)
        self._same.update(self._compare(twin.readings, None))

    def _all(self, kind: type[_Kind]) -> list[_Kind]:
        return [frame for frame in self._board.frames if isinstance(frame, kind)]

    def _got(self, kinds: Iterable[type[Payload]]) -> Words:
        return {kind: self._all(kind) for kind in kinds}

    def _compare(
        self, expected: Words, counts: Mapping[type[Payload], int] | None
    ) -> dict[str, int]:
        """The first ``counts`` frames of each kind, or all of them. Returns how many those are."""
        got = self._got(expected)
        if counts is not None:
            expected, got = (
                {k: side[k][:n] for k, n in counts.items()} for side in (expected, got)
            )
        if difference := first_difference(expected, got):
            raise NetlistError(difference)
        return {KIND_OF[kind].name: len(rows) for kind, rows in got.items()}
