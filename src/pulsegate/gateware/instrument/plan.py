"""What goes into an instrument."""

from dataclasses import dataclass, field

from pulsegate.design.channels import signal_named, signal_of
from pulsegate.design.language.rom.assembler import assemble
from pulsegate.design.programs.catalogue import monitor_network
from pulsegate.design.readings import optional_names
from pulsegate.design.settings import Settings
from pulsegate.design.signals import FrontEndFilter, RateMethod, SignalKind
from pulsegate.design.wire.line_budget import LinkChannel, carried
from pulsegate.design.wire.serial_line import USUAL_BAUD
from pulsegate.gateware.sensors.intake import SensorCore


@dataclass(frozen=True, kw_only=True)
class InstrumentPlan:
    """The cores and parameters of an :class:`Instrument`.

    ``sensors`` has a sensor for each channel, by the channel's name, and last any for ``"eeg"``.
    ``spo2_channels`` names those that measure SpO2.

    ``method`` names a second way to the first channel's rate. ``readings`` names the optional
    groups of readings that go with each heart monitor, and ``ram_style`` is for the large memories.
    With ``loads_program``, the first channel's program comes from the flash, in place of a ROM.
    """

    clock_hz: int
    sensors: dict[str, SensorCore]
    baud: int = USUAL_BAUD
    vitals_only: bool = False
    digits: int = 4
    led_count: int = 9
    spo2_channels: tuple[str, ...] = ()
    method: RateMethod | None = None
    filter: FrontEndFilter | None = None
    vga: str | None = None
    settings: Settings = field(default_factory=Settings)
    ram_style: str | None = None
    readings: tuple[str, ...] = field(default_factory=optional_names)
    loads_program: bool = False

    @property
    def signal(self) -> SignalKind:
        """The signal whose samples, rate and fault go out in the plain frames."""
        return SignalKind(next(iter(self.sensors)))

    @property
    def sensor(self) -> SensorCore:
        return self.sensors[self.signal]

    @property
    def has_spo2(self) -> bool:
        return bool(self.spo2_channels)

    @property
    def channels(self) -> list[str]:
        """The channels' names, in the order of their numbers. EEG is not among them."""
        return [name for name in self.sensors if name != SignalKind.EEG]

    @property
    def numbered(self) -> list[LinkChannel]:
        """The channels as the link needs them; none unless there are several."""
        sensors = {name: self.sensors[name] for name in self.channels}
        return [
            LinkChannel(
                n, signal_named(name), each.rate_hz, each.has_red, name in self.spo2_channels
            )
            for n, (name, each) in enumerate(sensors.items())
            if len(sensors) > 1
        ]

    @property
    def traced(self) -> list[str]:
        """Those of ``sensors`` whose samples go to the host."""
        if self.vitals_only:
            return []
        fits = carried(self.baud, self.numbered, self.readings) if self.numbered else [True]
        return [name for name, does_fit in zip(self.sensors, fits, strict=False) if does_fit]

    @property
    def with_electrodes(self) -> list[str]:
        """The channels that have leads-off pins."""
        return [name for name, sensor in self.sensors.items() if sensor.has_leads_off]

    @property
    def instructions(self) -> list[int]:
        """The program of the first channel's monitor."""
        has_spo2 = self.signal in self.spo2_channels
        return assemble(monitor_network(self.signal, self.readings, has_spo2=has_spo2)).rom

    def filter_of(self, name: str) -> FrontEndFilter | None:
        """``filter`` is for every ECG channel, and no other."""
        return self.filter if signal_of(name) == SignalKind.ECG else None

    @property
    def heart_leds(self) -> int:
        """How many LEDs are the heart's. Beside a heart, EEG has the last one."""
        if self.signal == SignalKind.EEG:
            return 0
        return self.led_count - (SignalKind.EEG in self.sensors)
