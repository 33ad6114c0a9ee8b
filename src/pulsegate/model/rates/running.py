"""Runs a rate program over windows."""

import numpy as np

from pulsegate.design.streams.payloads import Payload
from pulsegate.model.rates.window import WindowBatch
from pulsegate.model.sequencer import Rows, Sequencer


def run_windows(program: Sequencer, windows: WindowBatch, *histories: Rows) -> Rows:
    """Give ``program`` each window's summary, with that window's rows in its ring buffers."""
    taps = [history.astype(np.int32).ravel() for history in histories]
    return program.process(windows.summaries, windows.ends, taps)


def words_of(program: Sequencer, sent: list[Rows], port: str, payload: type[Payload]) -> Rows:
    """The words among ``sent`` that went to one output."""
    number, width = program.outputs.index(port), len(payload.layout())
    words = [rows[rows[:, 0] == number, 1 : 1 + width] for rows in sent]
    return np.concatenate([np.zeros((0, width), np.int64), *words])
