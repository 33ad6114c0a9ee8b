"""The desktop libraries, each with its default settings. Each gives its beats' sample numbers."""

from collections.abc import Callable
from importlib import metadata
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

Wave = NDArray[np.float64]


class Peer(NamedTuple):
    package: str
    find: Callable[[Wave, float], ArrayLike]

    @property
    def version(self) -> str | None:
        try:
            return metadata.version(self.package)
        except metadata.PackageNotFoundError:
            return None


def _sleepecg(wave: Wave, rate_hz: float) -> ArrayLike:
    import sleepecg

    return sleepecg.detect_heartbeats(wave, rate_hz, backend="c")


def _xqrs(wave: Wave, rate_hz: float) -> ArrayLike:
    from wfdb.processing import xqrs_detect

    return xqrs_detect(wave, rate_hz, verbose=False)


def _neurokit_ecg(method: str) -> Peer:
    def find(wave: Wave, rate_hz: float) -> ArrayLike:
        import neurokit2

        cleaned = neurokit2.ecg_clean(wave, rate_hz, method=method)
        return neurokit2.ecg_findpeaks(cleaned, rate_hz, method=method)["ECG_R_Peaks"]

    return Peer("neurokit2", find)


def _neurokit_ppg(method: str) -> Peer:
    def find(wave: Wave, rate_hz: float) -> ArrayLike:
        import neurokit2

        cleaned = neurokit2.ppg_clean(wave, rate_hz)
        return neurokit2.ppg_findpeaks(cleaned, rate_hz, method=method)["PPG_Peaks"]

    return Peer("neurokit2", find)


def _heartpy(wave: Wave, rate_hz: float) -> ArrayLike:
    import heartpy

    try:
        return heartpy.process(wave, rate_hz)[0]["peaklist"]
    except heartpy.exceptions.BadSignalWarning:
        return []


# The first of each signal is the one that the speed target names.
PEERS = {
    "ecg": {
        "sleepecg": Peer("sleepecg", _sleepecg),
        "NeuroKit2": _neurokit_ecg("neurokit"),
        "NeuroKit2, Pan-Tompkins": _neurokit_ecg("pantompkins1985"),
        "wfdb XQRS": Peer("wfdb", _xqrs),
    },
    "ppg": {
        "NeuroKit2": _neurokit_ppg("elgendi"),
        "NeuroKit2, Charlton": _neurokit_ppg("charlton"),
        "HeartPy": Peer("heartpy", _heartpy),
    },
}
