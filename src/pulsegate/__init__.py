"""An open FPGA biosignal monitor with a bit-exact software twin. Not a medical device.

The names in ``__all__``, here and in ``pulsegate.gateware``, are public. The rest is private.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from pulsegate.errors import InputError, ToolError

if TYPE_CHECKING:
    from pulsegate.design.settings import Settings
    from pulsegate.host.analysis.analyzing import analyze
    from pulsegate.host.analysis.events import BeatEvent, Spo2Event, VitalsEvent
    from pulsegate.host.analysis.feeds import Channel
    from pulsegate.host.analysis.monitor import Monitor
    from pulsegate.host.analysis.result import Analysis
    from pulsegate.recordings.reading import Recording, read

__all__ = [
    "Analysis",
    "BeatEvent",
    "Channel",
    "InputError",
    "Monitor",
    "Recording",
    "Settings",
    "Spo2Event",
    "ToolError",
    "VitalsEvent",
    "analyze",
    "read",
]

# Loaded on first use, so that `pulsegate --help` waits for no library.
_HOMES = {
    "Analysis": "host.analysis.result",
    "BeatEvent": "host.analysis.events",
    "Channel": "host.analysis.feeds",
    "Monitor": "host.analysis.monitor",
    "Recording": "recordings.reading",
    "Settings": "design.settings",
    "Spo2Event": "host.analysis.events",
    "VitalsEvent": "host.analysis.events",
    "analyze": "host.analysis.analyzing",
    "read": "recordings.reading",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
