"""Runs a build's netlist from its pins to its serial line, and compares it with the twin.

First the board powers up with a made-up patient at its sensor's pins, and the twin gets the samples
that the board sends. Then the host replays a longer stretch into both, which a serial line does
many times faster than real time, so that the slower readings are compared too.
"""

from collections import Counter
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import numpy as np

from pulsegate.boards.layout import Layout
from pulsegate.design.channels import ChannelSignal, signal_of
from pulsegate.design.eeg.neighbours import Model, model_blocks
from pulsegate.design.signals import SignalKind
from pulsegate.design.wire.telemetry import SetVitalsOnly
from pulsegate.errors import InputError, ToolError
from pulsegate.host.link.upload import upload_model
from pulsegate.host.virtual import known_signals
from pulsegate.host.virtual.channel_check import ChannelCheck
from pulsegate.host.virtual.netlist_board import NetlistBoard, NetlistError

# Longer than the gateware takes over a sample, and than its frames then wait for the line.
_LAG_S = 0.25

# What is being done, and how much of that is done, from 0 to 1.
Progress = Callable[[str, float], object]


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

    def run(self) -> Verification:
        board, plan = self._board, self._plan
        motion = [name for name in plan.channels if signal_of(name) == ChannelSignal.MOTION]
        for port, rows in known_signals.at_the_sensors(self._layout).items():
            board.play(rows, port)
        if plan.signal == SignalKind.EEG:
            self._load_model()
            board.restart(from_host=False)
        elif motion:
            # A bridge's first frame restarts the board, so let that pass.
            board.wait(_LAG_S)
            board.restart(from_host=False)
        self._watch_sensors()
        if SignalKind.EEG in plan.sensors and not self._model:
            self._set_vitals_only(True)
            self._load_model()
        for name in plan.sensors:
            # Motion gives no readings, so its samples must come back.
            if name not in motion or name in plan.traced:
                self._set_vitals_only(name not in motion)
                self._replay(name)
        return Verification(round(board.time_s, 1), dict(self._same))

    def _set_vitals_only(self, is_on: bool) -> None:
        self._board.send([self._board.encoder.encode(SetVitalsOnly(on=is_on))])

    def _load_model(self) -> None:
        self._progress("Loading an EEG model", 0)
        channels = self._plan.sensors[SignalKind.EEG].channels
        self._model = known_signals.eeg_model(channels)
        try:
            upload_model(self._board, model_blocks(self._model), channels, int)
        except (InputError, ToolError) as error:
            # Its advice is about cables.
            raise NetlistError("it does not take an EEG model") from error

    def _watch_sensors(self) -> None:
        board, plan = self._board, self._plan
        checks = [
            ChannelCheck(self._layout, board, name, plan.sensors[name].rate_hz, self._model)
            for name in plan.channels or [plan.signal]
        ]
        deadline_s = board.time_s + known_signals.SENSOR_S
        while (slowest := min(checks, key=lambda each: each.progress)).progress < 1:
            self._progress("Playing a signal at the sensor's pins", slowest.progress)
            if board.time_s > deadline_s:
                slowest.give_up()
            self._run_beside(checks)
        self._same.update(self._run_beside(checks))
        for check in checks:
            check.check_sensor()

    def _run_beside(self, checks: list[ChannelCheck]) -> dict[str, int]:
        """Run on, until each side must have given what the other has so far, and compare that.

        Either may be ahead, as samples and readings share the line.
        """
        due = {check: check.due() for check in checks}
        self._board.wait(_LAG_S)
        return {k: n for check in checks for k, n in check.follow_sensor(due[check]).items()}

    def _replay(self, name: str) -> None:
        board = self._board
        rate_hz, values, red = known_signals.for_replay(self._plan, name)
        board.restart(from_host=True)
        check = ChannelCheck(self._layout, board, name, rate_hz, self._model)
        for piece in np.array_split(np.arange(len(values)), 10):
            self._progress(f"Replaying {name.upper()} from the host", piece[0] / len(values))
            board.send(check.replay(values[piece], None if red is None else red[piece]))
        board.wait(_LAG_S)
        self._same.update(check.compare())
