"""What goes into an instrument."""

from dataclasses import dataclass, field

from pulsegate.design.readings import optional_names
from pulsegate.design.settings import Settings
from pulsegate.design.signals import FrontEndFilter, RateMethod, SignalKind
from pulsegate.design.wire.serial_line import USUAL_BAUD
from pulsegate.gateware.sensors.intake import SensorCore


@dataclass(frozen=True, kw_only=True)
class InstrumentPlan:
    """The cores and parameters of an :class:`Instrument`.

    ``sensors`` has one sensor for each signal: ECG or PPG first, then EEG.

    ``method`` names a second way to the heart rate, and ``ram_style`` is for the link's memory.
    ``readings`` names the optional groups of readings that go with the heart monitor.
    """

    clock_hz: int
    sensors: dict[SignalKind, SensorCore]
    baud: int = USUAL_BAUD
    vitals_only: bool = False
    digits: int = 4
    led_count: int = 9
    has_spo2: bool = False
    method: RateMethod | None = None
    filter: FrontEndFilter | None = None
    vga: str | None = None
    settings: Settings = field(default_factory=Settings)
    ram_style: str | None = None
    readings: tuple[str, ...] = field(default_factory=optional_names)

    @property
    def signal(self) -> SignalKind:
        """The signal whose samples, rate and fault go out by telemetry."""
        return next(iter(self.sensors))

    @property
    def sensor(self) -> SensorCore:
        return self.sensors[self.signal]

    @property
    def heart_leds(self) -> int:
        """How many LEDs are the heart's. Beside a heart, EEG has the last one."""
        if self.signal == SignalKind.EEG:
            return 0
        return self.led_count - (SignalKind.EEG in self.sensors)
