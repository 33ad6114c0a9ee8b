"""Finds a core on either engine. They are slow to import, so only what is used is loaded."""

from importlib import import_module
from typing import Any

from pulsegate.errors import InputError

_TWINS = {
    "HeartMonitor": "monitor",
    "Rhythm": "cardiac.rhythm",
    "RateMonitor": "rates.monitor",
    "Spo2": "oximetry.spo2",
}


def core(name: str, engine: str) -> Any:
    """The class of this name. Both engines' take the same arguments and give the same rows."""
    if engine not in ("model", "rtl"):
        raise InputError(f"engine must be 'model' or 'rtl', not {engine!r}")
    home = f"model.{_TWINS[name]}" if engine == "model" else "sim.engine"
    return getattr(import_module(f"pulsegate.{home}"), name)
