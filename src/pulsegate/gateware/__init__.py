"""The synthesizable cores, as Amaranth components with ``amaranth.lib.stream`` ports.

The enumerations name the values of their parameters and of their payloads' fields.
"""

from pulsegate.design.eeg.bands import BandQuality
from pulsegate.design.eeg.neighbours import Metric
from pulsegate.design.streams.payloads import Status
from pulsegate.design.streams.sensors import Fault
from pulsegate.design.wire.heart import Alarm, Quality, Trend
from pulsegate.gateware.cardiac.detector import Detector
from pulsegate.gateware.cardiac.rhythm import Rhythm
from pulsegate.gateware.dsp.baseline import BaselineFilter
from pulsegate.gateware.dsp.detrend import Detrend
from pulsegate.gateware.dsp.float_biquads import FloatBiquads
from pulsegate.gateware.dsp.low_pass import LowPass
from pulsegate.gateware.dsp.mains import MainsFilter
from pulsegate.gateware.dsp.moving_average import MovingAverage
from pulsegate.gateware.dsp.resampler import Resampler
from pulsegate.gateware.dsp.saturator import Saturator
from pulsegate.gateware.dsp.serial_math import Divider, SquareRoot
from pulsegate.gateware.eeg.band_power import BandPower
from pulsegate.gateware.eeg.classifier import Classifier
from pulsegate.gateware.eeg.monitor import EegMonitor
from pulsegate.gateware.monitor import HeartMonitor
from pulsegate.gateware.oximetry.spo2 import Spo2
from pulsegate.gateware.rates.monitor import RateMonitor
from pulsegate.gateware.sensors.deltasigma import DeltaSigmaAdc
from pulsegate.gateware.sensors.max3010x import Max3010x
from pulsegate.gateware.spectral.band_pass import FftBandPass
from pulsegate.gateware.spectral.fft import Fft

__all__ = [
    "Alarm",
    "BandPower",
    "BandQuality",
    "BaselineFilter",
    "Classifier",
    "DeltaSigmaAdc",
    "Detector",
    "Detrend",
    "Divider",
    "EegMonitor",
    "Fault",
    "Fft",
    "FftBandPass",
    "FloatBiquads",
    "HeartMonitor",
    "LowPass",
    "MainsFilter",
    "Max3010x",
    "Metric",
    "MovingAverage",
    "Quality",
    "RateMonitor",
    "Resampler",
    "Rhythm",
    "Saturator",
    "Spo2",
    "SquareRoot",
    "Status",
    "Trend",
]
