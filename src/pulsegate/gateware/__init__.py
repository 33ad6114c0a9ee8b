"""The synthesizable cores, as Amaranth components with ``amaranth.lib.stream`` ports."""

from pulsegate.design.payloads import Alarm, Quality, Status, Trend
from pulsegate.gateware.cardiac.detector import Detector
from pulsegate.gateware.cardiac.rhythm import Rhythm
from pulsegate.gateware.dsp.baseline import BaselineFilter
from pulsegate.gateware.dsp.detrend import Detrend
from pulsegate.gateware.dsp.low_pass import LowPass
from pulsegate.gateware.dsp.mains import MainsFilter
from pulsegate.gateware.dsp.moving_average import MovingAverage
from pulsegate.gateware.dsp.resampler import Resampler
from pulsegate.gateware.dsp.saturator import Saturator
from pulsegate.gateware.monitor import HeartMonitor

__all__ = [
    "Alarm",
    "BaselineFilter",
    "Detector",
    "Detrend",
    "HeartMonitor",
    "LowPass",
    "MainsFilter",
    "MovingAverage",
    "Quality",
    "Resampler",
    "Rhythm",
    "Saturator",
    "Status",
    "Trend",
]
