"""Compares what one channel of a simulated board sends, or its EEG, with the twin."""

from collections.abc import Iterator, Mapping
from typing import NoReturn, TypeVar

import numpy as np

from pulsegate.boards.layout import Layout
from pulsegate.design.channels import signal_of
from pulsegate.design.eeg.neighbours import Model, WindowVerdict
from pulsegate.design.readings import optional_groups
from pulsegate.design.signals import SignalKind
from pulsegate.design.streams.payloads import Payload, Status
from pulsegate.design.streams.sensors import Fault
from pulsegate.design.wire.channels import ChannelClock, ChannelStatus, MotionSample
from pulsegate.design.wire.heart import Beat
from pulsegate.design.wire.telemetry import KIND_OF, Sample
from pulsegate.host.replay.playing import first_difference
from pulsegate.host.replay.twin import Counts, InstrumentTwin, Words
from pulsegate.host.virtual import known_signals
from pulsegate.host.virtual.netlist_board import NetlistBoard, NetlistError

# From the sensor: a board that stops after its first beat or two must not pass.
_MIN_FRAMES = {Beat: 3, WindowVerdict: 1, ChannelClock: 2}
_INTERVAL_TOLERANCE = 0.15
# Of a channel's own time from the board's. A sensor takes a moment to start.
_CLOCK_TOLERANCE_MS = 100
# A sensor with a fault goes on sending samples, which say so.
_LONGEST_SILENCE_S = 0.7

_Kind = TypeVar("_Kind", bound=Payload)


class ChannelCheck:
    """Follows the channel ``name``, or EEG, from a restart on. Raises ``NetlistError``.

    ``rate_hz`` is that of its samples, and ``model`` is for EEG.
    """

    def __init__(
        self, layout: Layout, board: NetlistBoard, name: str, rate_hz: float, model: Model | None
    ) -> None:
        plan, signal = layout.plan, signal_of(name)
        self._layout, self._plan, self._board, self._name = layout, plan, board, name
        self._rate_hz, self._is_eeg = rate_hz, signal == SignalKind.EEG
        self.number = 0 if self._is_eeg else plan.channels.index(name)
        self._fed_samples, self._fed_at_s = 0, board.time_s
        self._twin: InstrumentTwin | None = None
        self._expected: Words = {}
        self._awaited: type[Payload] = ChannelClock
        if isinstance(signal, SignalKind):
            self._twin = InstrumentTwin(
                signal,
                rate_hz,
                plan.settings,
                filter=plan.filter_of(name),
                has_spo2=name in plan.spo2_channels,
                groups=optional_groups(plan.readings),
                method=None if self.number else plan.method,
                model=model,
            )
            self._expected = self._twin.readings
            self._awaited = WindowVerdict if self._is_eeg else Beat

    @property
    def progress(self) -> float:
        """From 0 to 1, when enough has come from the sensor."""
        return min(len(self._all(self._awaited)) / _MIN_FRAMES[self._awaited], 1)

    def give_up(self) -> NoReturn:
        kind, count = KIND_OF[self._awaited].name, len(self._all(self._awaited))
        self._fail(f"with a signal at its sensor, its {kind}s stop after {count}")

    def due(self) -> dict[type[Payload], int]:
        """How many frames of each kind one side or the other has given so far."""
        return {kind: max(len(self._all(kind)), len(had)) for kind, had in self._expected.items()}

    def follow_sensor(self, due: Mapping[type[Payload], int]) -> dict[str, int]:
        """Give the twin the samples that the board has sent, and compare the frames ``due``."""
        if self._name not in self._plan.traced:
            return {}
        if self._feed():
            self._fed_at_s = self._board.time_s
        elif self._board.time_s - self._fed_at_s > _LONGEST_SILENCE_S:
            self._fail(f"its samples stop after {self._fed_samples}")
        return self.compare(due)

    def check_sensor(self) -> None:
        """The twin would agree just as well on samples that the sensor's driver had garbled."""
        statuses = self._all(ChannelStatus)
        if (fault := (statuses[-1] if statuses else self._board.status).fault) != Fault.NONE:
            self._fail(f"its sensor has the fault {Fault(fault).name}")
        if self._awaited is Beat and self._layout.fitted_for(self._name).kind.harness:
            played_ms = 60_000 / known_signals.heart_rate_bpm(self._plan)
            found_ms = self._all(Beat)[-1].interval_ms
            if abs(found_ms / played_ms - 1) > _INTERVAL_TOLERANCE:
                self._fail(f"its beats are {found_ms} ms apart, and not about {played_ms:.0f}")
        for sample in self._all(MotionSample)[-1:]:
            if sample.status != Status.PRESENT or not sample.x < sample.y < sample.z:
                self._fail("its axes are not those of the wearer at rest")
        if self._plan.numbered:
            points = self._all(ChannelClock)
            errors_ms = [abs(each.clock_ms - 1000 * each.period / self._rate_hz) for each in points]
            if len(points) < _MIN_FRAMES[ChannelClock] or max(errors_ms) > _CLOCK_TOLERANCE_MS:
                self._fail("its clock frames do not keep time with its samples")

    def replay(self, values: Counts, red: Counts | None) -> Iterator[bytes]:
        """Give the twin these samples, and return the frames that give them to the board."""
        if self._twin:
            self._twin.process(values, np.zeros(values.shape, np.uint8), red)
        else:
            echo = self._expected.setdefault(MotionSample, [])
            echo += [
                MotionSample(x, y, z, index=n)
                for n, (x, y, z) in enumerate(values.tolist(), len(echo))
            ]
        encoder = self._board.encoder
        return encoder.samples(values, rate_hz=self._rate_hz, red=red, channel=self.number)

    def compare(self, counts: Mapping[type[Payload], int] | None = None) -> dict[str, int]:
        """The first ``counts`` frames of each kind, or all of them. Returns how many those are."""
        expected = self._expected
        got: Words = {kind: self._all(kind) for kind in expected}
        if counts is not None:
            expected, got = (
                {k: side[k][:n] for k, n in counts.items()} for side in (expected, got)
            )
        if difference := first_difference(expected, got):
            self._fail(difference)
        prefix = f"{self._name}_" * (self.number > 0)
        return {prefix + KIND_OF[k].name.removeprefix("motion_"): len(got[k]) for k in got}

    def _feed(self) -> int:
        """Give the twin the board's new, whole sample periods. Returns how many samples."""
        sensor, before = self._plan.sensors[self._name], self._fed_samples
        if not self._twin:
            self._fed_samples = len(self._all(MotionSample))
            return self._fed_samples - before
        samples = self._all(Sample)
        if samples := samples[before : len(samples) - len(samples) % sensor.channels]:
            shape = (-1, sensor.channels) if self._is_eeg else (-1,)
            values = np.array([each.value for each in samples], np.int32).reshape(shape)
            statuses = np.array([each.status for each in samples], np.uint8).reshape(shape)
            red = np.array([getattr(each, "red", 0) for each in samples], np.int32)
            self._twin.process(values, statuses, red if sensor.has_red else None)
        self._fed_samples += len(samples)
        return len(samples)

    def _all(self, kind: type[_Kind]) -> list[_Kind]:
        return self._board.words(kind, self.number)

    def _fail(self, what: str) -> NoReturn:
        raise NetlistError(f"on {self._name}, " * bool(self._plan.numbered) + what)
