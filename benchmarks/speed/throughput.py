"""CPU time of the twin, the RTL engine and a whole process, by turns with the peers'."""

import os
import platform
import resource
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

import pulsegate
from benchmarks.accuracy.contest import MAIN_DATABASES, OURS, peer_run
from benchmarks.accuracy.eeg import SAM40_HZ, as_words
from benchmarks.accuracy.peers import PEERS, Wave
from pulsegate.gateware import BandPower
from pulsegate.recordings.contents import whole
from pulsegate.recordings.reading import open_source
from pulsegate.recordings.references import find_records
from pulsegate.sim.build import compile_core
from pulsegate.sim.simulation import Simulation
from pulsegate.toolchain.cache import cache_folder

_ROUNDS = 5
_PROCESS_ROUNDS = 3
_RTL_S, _EEG_S = 480, 8
# The least that gives beats, rate and variability. `ecg_process` would take far longer.
_PEER_SCRIPT = """
import sys, neurokit2, wfdb
samples, header = wfdb.rdsamp(sys.argv[1], channels=[0])
cleaned = neurokit2.ecg_clean(samples[:, 0], header["fs"])
peaks = neurokit2.ecg_findpeaks(cleaned, header["fs"])
print(neurokit2.hrv_time(peaks, header["fs"]))
"""


def speed(data: Path) -> dict[str, Any]:
    figures: dict[str, Any] = {"processor": _processor(), "twin": {}, "rtl": {}}
    for signal, folder in MAIN_DATABASES.items():
        sources = [open_source(path, signal=signal) for path in find_records(data / folder)]
        waves, rate_hz = [whole(source.chunks) for source in sources], sources[0].rate_hz or 0
        figures["twin"][signal] = _million_samples_a_second(signal, waves, rate_hz)
        opening = waves[0][: int(_RTL_S * rate_hz)]
        simulate = partial(pulsegate.analyze, opening, rate_hz, signal, engine="rtl")
        (cpu_s,) = _best_cpu_s([simulate], _PROCESS_ROUNDS)
        figures["rtl"][signal] = round(len(opening) / rate_hz / cpu_s)
    figures["rtl"]["eeg"] = _band_power_times_real_time()
    return figures | {"process_s": _process_s(data / "mitdb" / "100")}


def _band_power_times_real_time() -> float:
    words = as_words(np.random.default_rng(0).integers(-3000, 3000, (_EEG_S * SAM40_HZ, 32)))
    compiled = compile_core(BandPower(rate_hz=SAM40_HZ))
    (cpu_s,) = _best_cpu_s([lambda: Simulation(compiled).run(words)], _PROCESS_ROUNDS)
    return round(_EEG_S / cpu_s)


def _cpu_s() -> float:
    children = resource.getrusage(resource.RUSAGE_CHILDREN)
    return time.process_time() + children.ru_utime + children.ru_stime


def _best_cpu_s(jobs: Sequence[Callable[[], object]], rounds: int) -> list[float]:
    """The jobs take turns, so that a busy machine slows them alike."""

    def timed(job: Callable[[], object]) -> float:
        started_s = _cpu_s()
        job()
        return _cpu_s() - started_s

    return np.min([[timed(job) for job in jobs] for _ in range(rounds)], axis=0).tolist()


def _million_samples_a_second(signal: str, waves: list[Wave], rate_hz: float) -> dict[str, Any]:
    (rival_name, rival), *others = PEERS[signal].items()
    finders = {OURS: partial(pulsegate.analyze, signal=signal)}
    if rival.version:
        finders[rival_name] = rival.find
    each_s = [
        _best_cpu_s([partial(find, wave, rate_hz) for find in finders.values()], _ROUNDS)
        for wave in waves
    ]
    cpu_s = dict(zip(finders, np.sum(each_s, axis=0).tolist(), strict=True))
    for name, _ in others:
        runs = [peer_run(signal, name, wave, rate_hz) for wave in waves]
        if all(runs):
            cpu_s[name] = sum(run["cpu_s"] for run in runs)
    millions = sum(map(len, waves)) / 1e6
    names = (OURS, *PEERS[signal])
    return {name: round(millions / cpu_s[name], 2) if name in cpu_s else None for name in names}


def _process_s(record: Path) -> dict[str, float | None]:
    commands = {"ours": ["-m", "pulsegate", "analyze", f"{record}.hea"]}
    if PEERS["ecg"]["NeuroKit2"].version:
        commands["peer"] = ["-c", _PEER_SCRIPT, str(record)]
    # Warm means with bytecode, whatever the caller's settings are.
    environment = {"PYTHONPYCACHEPREFIX": str(cache_folder("bytecode")), **os.environ}
    environment.pop("PYTHONDONTWRITEBYTECODE", None)
    run = partial(subprocess.run, env=environment, capture_output=True, check=True)
    jobs = [partial(run, [sys.executable, *command]) for command in commands.values()]
    cpu_s = _best_cpu_s(jobs, 1 + _PROCESS_ROUNDS)
    return {"peer": None} | {name: round(s, 2) for name, s in zip(commands, cpu_s, strict=True)}


def _processor() -> str:
    details = Path("/proc/cpuinfo")
    lines = details.read_text("utf-8").splitlines() if details.exists() else []
    names = (line.partition(":")[2].strip() for line in lines if line.startswith("model name"))
    return next(names, platform.machine())
