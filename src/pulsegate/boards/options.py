"""What a user can ask of a build."""

from dataclasses import dataclass, field

from pulsegate.design.settings import Settings
from pulsegate.design.signals import Choice, FrontEndFilter, RateMethod, SignalKind
from pulsegate.design.wire.serial_line import USUAL_BAUD


class ProgramStore(Choice):
    """Where a monitor's program is kept: in the bitstream's block RAM, or after it in the flash."""

    ROM = "rom"
    FLASH = "flash"


@dataclass(frozen=True, kw_only=True)
class Options:
    """Named as the flags of ``pulsegate build``. ``None`` leaves it to the sensor or the board.

    ``signals`` holds ``"eeg"`` and the names of channels, such as ``"ecg"``, ``"ecg2"``.
    """

    sensors: tuple[str, ...] = ()
    signals: tuple[SignalKind | str, ...] = ()
    rate_hz: float | None = None
    channels: int | None = None
    baud: int | None = None
    swap: bool = False
    feedback: bool = True
    spo2: bool | None = None
    method: RateMethod | str | None = None
    filter: FrontEndFilter | str | None = None
    digits: int | None = None
    common_anode: bool = False
    vga: str | None = None
    vitals_only: bool = False
    bluetooth: bool = False
    program_in: ProgramStore | str | None = None
    settings: Settings = field(default_factory=Settings)

    @property
    def sensor_baud(self) -> int:
        """Of the ``uart`` sensor, which ``bluetooth`` does not slow down as it does telemetry."""
        return USUAL_BAUD if self.baud is None else self.baud
