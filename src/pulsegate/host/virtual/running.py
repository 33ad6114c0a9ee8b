"""Runs a whole board in compiled RTL, with a recording at its sensor and a port at its UART."""

import time
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from threading import Event

import numpy as np

from pulsegate.boards.known import find_board
from pulsegate.boards.layout import Layout, lay_out
from pulsegate.boards.options import Options
from pulsegate.boards.sensors import find_sensor
from pulsegate.boards.virtual import SCALED_CLOCK_HZ, VirtualBoard
from pulsegate.design.channels import signal_of
from pulsegate.design.eeg.bands import eeg_step
from pulsegate.design.signals import SignalKind
from pulsegate.errors import InputError
from pulsegate.host.virtual.ports import FarEnd
from pulsegate.host.virtual.stimulus import ROWS_PER_FEED
from pulsegate.recordings.eeg import EegSource
from pulsegate.recordings.names import listed
from pulsegate.sim.build import CompiledCore, compile_core
from pulsegate.sim.sensors.serial import byte_rows
from pulsegate.sim.simulation import Rows, Simulation

_ROOMY_BOARD = "ulx3s"
_EEG_SENSOR = "mcp3008"
# With more, a board sends no samples, and one that runs slowly would seem to have fallen silent.
_MAX_EEG_CHANNELS = 4
_USUAL_SENSORS = {SignalKind.ECG: "mcp3008", SignalKind.PPG: "max30102"}
# A higher baud rate would need a faster clock, and so slow the simulation down.
_SLOWER_RATES_HZ = (200, 125, 100)
_SLICE_S = 0.01
_MAX_BYTES_WAITING = 1024
# After a longer hold-up the board goes on at its pace, and does not race to catch up.
_MAX_LAG_S = 0.25
# Time for the last beats to be decided and sent.
_TAIL_S = 2

Stimulus = Iterator[Rows] | Mapping[str, Iterator[Rows]] | None


def virtual_layout(sensor: str | None, signal: SignalKind | None) -> Layout:
    """Lay out a heart monitor for simulation, with the signal's usual sensor if none is named."""
    sensor = sensor or _USUAL_SENSORS[signal or SignalKind.PPG]
    options = Options(sensors=(sensor,), signals=(signal,) if signal else ())
    board = find_board(find_sensor(sensor).virtual_board)
    return lay_out(board, options, SCALED_CLOCK_HZ)


def virtual_channels_layout(sensors: Sequence[str], names: Sequence[str]) -> Layout:
    """Lay out several channels for simulation, on a board that has room for them.

    With no sensor named, each PPG has an oximeter, and the others share an ADC. Sensors whose
    samples would not all fit the line run slower, if they can.
    """
    if not sensors:
        pulses = [name for name in names if signal_of(name) == SignalKind.PPG]
        first_other = [name for name in names if name not in pulses][:1]
        sensors = [
            _USUAL_SENSORS[SignalKind.PPG if name in pulses else SignalKind.ECG]
            for name in names
            if name in (*pulses, *first_other)
        ]
    on_chip = [kind.virtual_board for kind in map(find_sensor, sensors) if kind.is_on_chip]
    options = Options(sensors=tuple(sensors), signals=tuple(names))
    board = find_board((*on_chip, _ROOMY_BOARD)[0])
    layout = lay_out(board, options, SCALED_CLOCK_HZ)
    if any("--rate" in find_sensor(sensor).flags for sensor in sensors):
        for rate_hz in _SLOWER_RATES_HZ:
            if len(layout.plan.traced) < len(names):
                layout = lay_out(board, replace(options, rate_hz=rate_hz), SCALED_CLOCK_HZ)
    return layout


def virtual_eeg_layout(sensor: str | None, source: EegSource) -> Layout:
    """A board with as many channels as ``source``."""
    if sensor not in (None, _EEG_SENSOR):
        raise InputError(f"a virtual EEG board has only the {_EEG_SENSOR}: leave out --sensor")
    try:
        eeg_step(source.rate_hz)
    except InputError as error:
        raise InputError(f"{source.file}: {error}") from None
    if (count := len(source.channels)) > _MAX_EEG_CHANNELS:
        raise InputError(
            f"{source.file}: has {count} EEG channels and a virtual board {_MAX_EEG_CHANNELS}; "
            f"choose with --channels from {listed(source.channels)}"
        )
    options = Options(sensors=(_EEG_SENSOR,), signals=(SignalKind.EEG,), channels=count)
    return lay_out(find_board(_ROOMY_BOARD), options, SCALED_CLOCK_HZ)


def compile_board(layout: Layout) -> CompiledCore:
    """Compile the board, with models of its sensor and serial line, to native code."""
    return compile_core(VirtualBoard(layout))


class RunningBoard:
    """A compiled board in simulation, which advances a slice of time at each call of ``run``.

    ``rows`` is the stimulus for the sensor's model, or ``None`` for a sensor that has no pins.
    For several sensors, it maps each model's stream to its stimulus.
    """

    def __init__(self, layout: Layout, core: CompiledCore, rows: Stimulus) -> None:
        self.simulation = Simulation(core)
        self._playing = {"i": rows} if isinstance(rows, Iterator) else dict(rows or {})
        self._clock_hz = layout.plan.clock_hz
        self._ends_s: float | None = None

    @property
    def time_s(self) -> float:
        return self.simulation.cycle / self._clock_hz

    @property
    def has_ended(self) -> bool:
        """Whether the stimulus is used up, and the last beats have had time to come out."""
        return self._ends_s is not None and self.time_s >= self._ends_s

    def run(self, received: bytes = b"", seconds: float = _SLICE_S) -> bytes:
        """Queue bytes for the board's UART, let a moment pass, and return what it sent."""
        self._refill_stimulus()
        if received:
            self.simulation.feed(byte_rows(received), "from_host")
        sent = self.simulation.run_for(round(seconds * self._clock_hz))["to_host"]
        return sent.astype(np.uint8).tobytes()

    def serve(self, end: FarEnd, speed: float, stop: Event) -> None:
        """Run at ``speed`` times real time, or at 0 as fast as it goes, until stopped or ended."""
        due_s = time.monotonic()
        while not stop.is_set() and not self.has_ended:
            has_room = self.simulation.waiting("from_host") < _MAX_BYTES_WAITING
            end.send(self.run(end.receive(_MAX_BYTES_WAITING) if has_room else b""))
            if speed:
                now_s = time.monotonic()
                due_s = max(due_s + _SLICE_S / speed, now_s - _MAX_LAG_S)
                time.sleep(max(due_s - now_s, 0))

    def _refill_stimulus(self) -> None:
        for port, batches in list(self._playing.items()):
            if (waiting := self.simulation.waiting(port)) >= ROWS_PER_FEED:
                continue
            if (rows := next(batches, None)) is not None:
                self.simulation.feed(rows, port)
            elif not waiting:
                del self._playing[port]
                self._ends_s = None if self._playing else self.time_s + _TAIL_S
