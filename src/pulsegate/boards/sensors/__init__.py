"""A file a sensor, named as ``--sensor`` takes it.

Each has a ``SENSOR``, and is found by being here. The command line's help lists the names, so
this file loads no library.
"""

import pkgutil
from importlib import import_module
from typing import TYPE_CHECKING

from pulsegate.errors import InputError

if TYPE_CHECKING:
    from pulsegate.boards.attaching import SensorKind


def sensor_names() -> list[str]:
    return [each.name for each in pkgutil.iter_modules(__path__)]


def find_sensor(name: str) -> "SensorKind":
    if name not in sensor_names():
        raise InputError(f"there is no sensor {name!r}; use one of {', '.join(sensor_names())}")
    kind: SensorKind = import_module(f"{__name__}.{name}").SENSOR
    return kind
