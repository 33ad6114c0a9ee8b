"""Pulsegate and its peers on the same recordings, scored by the same code."""

import hashlib
import inspect
import time
import warnings
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

import pulsegate
from benchmarks.accuracy import measures, peers
from benchmarks.accuracy.peers import PEERS, Wave
from benchmarks.hardware import synthesis
from benchmarks.remembering import remembered
from pulsegate.gateware import HeartMonitor
from pulsegate.host.analysis.analyzing import analyze_source
from pulsegate.recordings.contents import whole
from pulsegate.recordings.references import find_records
from pulsegate.recordings.source import Source

OURS = "Pulsegate"


class Database(NamedTuple):
    folder: str
    signal: str
    ending: str = ""
    start_s: float = 0.0


DATABASES = {
    "mitdb": Database("mitdb", "ecg"),
    **{f"nstdb, {db} dB": Database("nstdb", "ecg", f"e{db:02}", 300) for db in (24, 12, 6)},
    "bidmc": Database("bidmc", "ppg"),
    "welltory": Database("welltory", "ppg"),
}
MAIN_DATABASES = {"ecg": "mitdb", "ppg": "bidmc"}


class _NotMeasuredError(Exception):
    pass


def peer_run(signal: str, name: str, wave: Wave, rate_hz: float) -> dict[str, Any] | None:
    """A peer's beats as sample numbers, and the CPU time that it took to find them."""
    peer = PEERS[signal][name]
    if peer.version is None:
        return None

    def run() -> dict[str, Any]:
        # The peers take no gaps, and some take only a whole rate.
        whole_hz = round(rate_hz)
        known = np.flatnonzero(np.isfinite(wave))
        filled = np.interp(np.arange(len(wave)), known, wave[known])
        with warnings.catch_warnings(action="ignore"):
            peer.find(filled[: int(30 * rate_hz)].copy(), whole_hz)  # Its imports are not timed.
            started_s = time.process_time()
            beats = peer.find(filled, whole_hz)
            return {"cpu_s": time.process_time() - started_s, "beats": list(map(int, beats))}

    digest = hashlib.sha256(wave.tobytes()).hexdigest()
    return remembered(
        run, signal, name, peer.version, inspect.getsource(peers), digest, f"{rate_hz}"
    )


def _score(data: Path, database: Database, name: str) -> dict[str, Any] | None:
    def by_peer(source: Source) -> pulsegate.Analysis:
        wave, rate_hz = whole(source.chunks), source.rate_hz or 0
        run = peer_run(database.signal, name, wave, rate_hz)
        if run is None:
            raise _NotMeasuredError
        empty = pulsegate.analyze([], rate_hz, source.signal)
        return replace(empty, beats=np.sort(run["beats"]) / rate_hz, duration_s=len(wave) / rate_hz)

    analyze = analyze_source if name == OURS else by_peer
    try:
        result = measures.score(
            data / database.folder, analyze, ending=database.ending, start_s=database.start_s
        )
    except _NotMeasuredError:
        return None
    is_ppg = database.signal == "ppg"
    error_ms = result.interval_error_mean_ms if is_ppg else result.timing_error_p95_ms
    return {
        "f1_percent": round(result.f1_percent or 0, 2),
        "false": result.false_count,
        "missed": result.missed_count,
        "error_ms": error_ms and round(error_ms, 1),
    }


def accuracy(data: Path) -> dict[str, Any]:
    scores: dict[str, Any] = {signal: {} for signal in PEERS}
    for title, database in DATABASES.items():
        names = (OURS, *PEERS[database.signal])
        scores[database.signal][title] = {name: _score(data, database, name) for name in names}
    versions = {peer.package: peer.version for each in PEERS.values() for peer in each.values()}
    return {"scores": scores, "versions": versions}


def delay(data: Path) -> dict[str, Any]:
    return {signal: _delay(data / folder, signal) for signal, folder in MAIN_DATABASES.items()}


def _delay(folder: Path, signal: str) -> dict[str, Any] | None:
    # The twin gives the gateware's bits, so the netlist stands for it.
    netlist = synthesis.netlist_of(HeartMonitor(signal=signal, rate_hz=250))
    delays_ms = remembered(
        lambda: [measures.delays_ms(path, 60).tolist() for path in find_records(folder)],
        netlist,
        inspect.getsource(measures.delays_ms),
        *map(str, find_records(folder.resolve())),
    )
    return delays_ms and measures.delay_figures(delays_ms)
