"""The limits and window lengths that a user may change."""

from dataclasses import dataclass, field, fields
from itertools import pairwise
from numbers import Real
from typing import Any, TypeVar

from pulsegate.design.streams.payloads import Payload
from pulsegate.errors import InputError

_Controls = TypeVar("_Controls", bound=Payload)


def _setting(default: int, lowest: int, highest: int) -> Any:
    return field(default=default, metadata={"range": (lowest, highest)})


@dataclass(frozen=True, kw_only=True)
class Settings:
    """Whole numbers in physical units. In hardware each is a run-time input of the same name."""

    refractory_ms: int = _setting(250, 200, 1000)
    average_beats: int = _setting(16, 4, 16)
    variability_beats: int = _setting(16, 4, 256)
    bradycardia_bpm: int = _setting(60, 0, 300)
    tachycardia_bpm: int = _setting(100, 0, 300)
    extreme_bradycardia_bpm: int = _setting(40, 0, 300)
    extreme_tachycardia_bpm: int = _setting(180, 0, 300)
    hysteresis_bpm: int = _setting(2, 0, 30)
    pause_ms: int = _setting(2000, 1000, 15000)
    trend_bpm: int = _setting(4, 1, 60)
    stress_raised_bpm: int = _setting(70, 0, 300)
    stress_high_bpm: int = _setting(90, 0, 300)
    stress_raised_rmssd_ms: int = _setting(40, 0, 250)
    stress_high_rmssd_ms: int = _setting(30, 0, 250)
    spo2_r050_permille: int = _setting(975, 0, 1200)
    spo2_r100_permille: int = _setting(850, 0, 1200)
    spo2_r150_permille: int = _setting(725, 0, 1200)

    def __post_init__(self) -> None:
        for setting in fields(self):
            value = getattr(self, setting.name)
            lowest, highest = setting.metadata["range"]
            if not isinstance(value, Real) or value not in range(lowest, highest + 1):
                raise InputError(
                    f"{setting.name} must be a whole number from {lowest} to {highest}, "
                    f"not {value!r}"
                )
        for lower, upper in pairwise(_RATE_LIMITS):
            if getattr(self, lower) > getattr(self, upper):
                raise InputError(
                    f"{lower} ({getattr(self, lower)}) is above {upper} "
                    f"({getattr(self, upper)}): change one of them"
                )


_RATE_LIMITS = (
    "extreme_bradycardia_bpm",
    "bradycardia_bpm",
    "tachycardia_bpm",
    "extreme_tachycardia_bpm",
)


def controls_from(settings: Settings, kind: type[_Controls]) -> _Controls:
    """Pick one core's run-time inputs out of the settings."""
    return kind(**{name: int(getattr(settings, name)) for name, _, _ in kind.layout()})


def checked_settings(settings: object) -> Settings:
    """A caller's settings, or the defaults for ``None``."""
    if settings is None:
        return Settings()
    if not isinstance(settings, Settings):
        raise InputError(f"settings must be a pulsegate.Settings, not a {type(settings).__name__}")
    return settings
