# amaranth: UnusedElaboratable=no
"""A patient in a ROM, for a board with nothing wired to it."""

from pulsegate.boards.attaching import Attachment, SensorKind, Site
from pulsegate.boards.options import Options
from pulsegate.design.signals import SignalKind
from pulsegate.gateware.sensors.demo import DemoSensor
from pulsegate.gateware.sensors.intake import SensorCore
from pulsegate.recordings.demo_rom import demo_tables


def _attach(site: Site, options: Options) -> Attachment:
    core, is_ppg = DemoSensor(demo_tables(SignalKind(site.signal))), site.signal == SignalKind.PPG
    return Attachment(SensorCore(core, core.rate_hz, core.bits, has_red=is_ppg, pulses_down=is_ppg))


SENSOR = SensorKind(signals=(SignalKind.ECG, SignalKind.PPG), flags=("--spo2",), attach=_attach)
