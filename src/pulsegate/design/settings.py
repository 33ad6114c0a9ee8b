"""The table of settings: the limits and window lengths that a user may change.

Run-time inputs, telemetry, registers, exports, the live page's form and the manual all read it.
"""

from dataclasses import Field, dataclass, field, fields
from itertools import pairwise
from numbers import Real
from typing import TYPE_CHECKING, Any, NamedTuple, TypeVar

from pulsegate.errors import InputError

if TYPE_CHECKING:
    from pulsegate.design.streams.payloads import Payload

_Controls = TypeVar("_Controls", bound="Payload")


class SettingRow(NamedTuple):
    """One row of the table.

    ``number`` stands for the setting in a ``set_setting`` frame, and ``offset`` is the address of
    its register, if it has one. Neither may change once it is released.
    """

    name: str
    default: int
    lowest: int
    highest: int
    unit: str
    label: str
    number: int
    offset: int | None

    @property
    def bits(self) -> int:
        return self.highest.bit_length()


def _row(
    number: int, offset: int | None, default: int, span: tuple[int, int], unit: str, label: str
) -> Any:
    return field(
        default=default,
        metadata={"range": span, "unit": unit, "label": label, "number": number, "offset": offset},
    )


@dataclass(frozen=True, kw_only=True)
class Settings:
    """Whole numbers in physical units. In hardware each is a run-time input of the same name."""

    # Number, register offset, default, range, unit, label.
    refractory_ms: int = _row(0, 0x120, 250, (200, 1000), "ms", "Refractory period")
    average_beats: int = _row(1, 0x140, 16, (4, 16), "beats", "Window of the average")
    variability_beats: int = _row(2, 0x144, 16, (4, 256), "beats", "Window of variability")
    bradycardia_bpm: int = _row(3, 0x148, 60, (0, 300), "bpm", "Low")
    tachycardia_bpm: int = _row(4, 0x14C, 100, (0, 300), "bpm", "High")
    extreme_bradycardia_bpm: int = _row(5, 0x150, 40, (0, 300), "bpm", "Very low")
    extreme_tachycardia_bpm: int = _row(6, 0x154, 180, (0, 300), "bpm", "Very high")
    hysteresis_bpm: int = _row(7, 0x158, 2, (0, 30), "bpm", "Alarm hysteresis")
    pause_ms: int = _row(8, 0x15C, 2000, (1000, 15000), "ms", "Pause")
    trend_bpm: int = _row(9, 0x160, 4, (1, 60), "bpm", "Smallest trend")
    stress_raised_bpm: int = _row(10, 0x164, 70, (0, 300), "bpm", "Rate of raised stress")
    stress_high_bpm: int = _row(11, 0x168, 90, (0, 300), "bpm", "Rate of high stress")
    stress_raised_rmssd_ms: int = _row(12, 0x16C, 40, (0, 250), "ms", "RMSSD of raised stress")
    stress_high_rmssd_ms: int = _row(13, 0x170, 30, (0, 250), "ms", "RMSSD of high stress")
    spo2_r050_permille: int = _row(14, None, 975, (0, 1200), "‰", "SpO2 at R = 0.5")
    spo2_r100_permille: int = _row(15, None, 850, (0, 1200), "‰", "SpO2 at R = 1.0")
    spo2_r150_permille: int = _row(16, None, 725, (0, 1200), "‰", "SpO2 at R = 1.5")

    def __post_init__(self) -> None:
        for setting in SETTINGS.values():
            value, lowest, highest = getattr(self, setting.name), setting.lowest, setting.highest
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


def _setting(declared: Field[Any]) -> SettingRow:
    facts = dict(declared.metadata)
    lowest, highest = facts.pop("range")
    assert isinstance(declared.default, int)
    return SettingRow(declared.name, declared.default, lowest, highest, **facts)


SETTINGS = {each.name: _setting(each) for each in fields(Settings)}
# These must be in rising order.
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
