"""Every core that can be exported."""

from pulsegate.errors import InputError
from pulsegate.export.catalogue import eeg, filters, heart, sensors
from pulsegate.export.core import Core

CORES: dict[str, Core] = {
    core.name: core for group in (heart, eeg, filters, sensors) for core in group.CORES
}


def core_named(name: str) -> Core:
    core = CORES.get(name.lower().replace("_", "-"))
    if core is None:
        raise InputError(f"there is no core {name!r}; use one of {', '.join(CORES)}")
    return core
