"""A virtual oximeter board on a real port, for the host's commands. All share one compiled core."""

import functools
import threading
from contextlib import contextmanager

import numpy as np
import pytest

from pulsegate.host.virtual.channel_stimulus import channel_stimulus
from pulsegate.host.virtual.ports import LoopbackSocket, PseudoTerminal
from pulsegate.host.virtual.running import (
    RunningBoard,
    compile_board,
    virtual_channels_layout,
    virtual_layout,
)
from pulsegate.host.virtual.stimulus import HeartStimulus
from pulsegate.recordings.source import Source
from pulsegate.recordings.synthetic import Patient


@functools.cache
def _compiled():
    layout = virtual_layout("max30102", "ppg")
    return layout, compile_board(layout)


def _finger(patient):
    record = patient.record(120, 100)
    infrared, red = (lambda: iter([record.infrared_counts])), (lambda: iter([record.red_counts]))
    return Source("patient", "infrared", "ppg", 100, infrared, red=red)


def oximeter_board(**traits):
    """A board just powered up, with the finger of ``Patient(**traits)`` on it for ever."""
    layout, core = _compiled()
    stimulus = HeartStimulus(layout, _finger(Patient(**traits)))
    return RunningBoard(layout, core, stimulus.rows(loop=True))


def ecg_and_ppg_board(**traits):
    """A ULX3S with the electrodes and the finger of one patient on it."""
    layout, patient = virtual_channels_layout((), ("ecg", "ppg")), Patient(**traits)
    lead = Source(
        "patient", "II", "ecg", 250, lambda: iter([patient.record(120, 250).ecg_mv]), "mV"
    )
    rows, _ = channel_stimulus(layout, {"ecg": lead, "ppg": _finger(patient)}, None, loop=True)
    return RunningBoard(layout, compile_board(layout), rows)


@functools.cache
def recorded_bytes(seconds=12):
    """What that board sends from power-up, in slices of 10 ms."""
    board = oximeter_board()
    return tuple(board.run() for _ in range(100 * seconds))


def damaged(data, rng, share=0.001):
    """``data`` with a share of its bytes changed or dropped."""
    spoiled = bytearray(data)
    for place in np.flatnonzero(rng.random(len(data)) < share)[::-1]:
        wrong = bytes([data[place] ^ rng.integers(1, 256)])
        spoiled[place : place + 1] = wrong if rng.random() < 0.5 else b""
    return bytes(spoiled)


class Cable:
    """A pseudo-terminal whose ``name``, a link in ``folder``, outlasts a replug as a device's does.

    With no folder it is a loopback socket. ``to_host`` and ``to_board`` may change what passes.
    """

    def __init__(self, folder=None):
        self._link = folder and folder / "ttyBOARD"
        self._lock, self._end, self._port = threading.Lock(), None, 0
        self.to_host = self.to_board = bytes
        self.plug()

    def plug(self):
        if self._link:
            end, self.name = PseudoTerminal(), str(self._link)
            self._link.symlink_to(end.name)
        else:
            end = LoopbackSocket(self._port)
            self.name, self._port = end.name, int(end.name.rpartition(":")[2])
        self._end = end

    def unplug(self):
        with self._lock:
            if self._end:
                self._end.close()
                if self._link:
                    self._link.unlink()
            self._end = None

    close = unplug

    def has_client(self):
        with self._lock:
            return bool(self._end and self._end.has_client())

    def receive(self, most=4096):
        with self._lock:
            return self.to_board(self._end.receive(most)) if self._end else b""

    def send(self, data):
        with self._lock:
            if self._end:
                self._end.send(self.to_host(data))


class VirtualPort(Cable):
    """A cable with the board running behind it, in a thread."""

    def __init__(self, folder=None, speed=1, make_board=oximeter_board, **traits):
        super().__init__(folder)
        self._make_board = make_board
        self._speed, self._traits, self._thread = speed, traits, None
        self.power_on()

    def power_on(self):
        self.board, self._stop = self._make_board(**self._traits), threading.Event()
        self._switches = {}
        self._thread = threading.Thread(
            target=self.board.serve, args=(self, self._speed, self._stop), daemon=True
        )
        self._thread.start()

    def power_off(self):
        """The port stays, and falls silent."""
        self._stop.set()
        self._thread.join()

    def switch(self, **levels):
        """Set inputs of ``VirtualBoard``, such as ``no_finger=1`` or ``reset_button=1``."""
        self._switches = {**self._switches, **levels}

    def send(self, data):
        self.board.simulation.set_controls(self._switches)
        super().send(data)

    def close(self):
        self.power_off()
        self.unplug()


@contextmanager
def running_port(folder=None, speed=1, **traits):
    port = VirtualPort(folder, speed, **traits)
    try:
        yield port
    finally:
        port.close()


@pytest.fixture
def virtual_port(tmp_path):
    """In real time, at 72 bpm. Import this into a test module to use it."""
    with running_port(tmp_path) as port:
        yield port
