"""The released words of the cores that work on a window of samples: rate, spectrum and SpO2."""

from dataclasses import dataclass

from pulsegate.design.streams.payloads import TIME_BITS, Payload, bit_field

BPM_FRACTION_BITS = 4
SPECTRUM_BINS = 64


@dataclass
class RateReading(Payload):
    """The rate over the window that ends at ``time_ms``, in 16ths of a bpm."""

    time_ms: int = bit_field(TIME_BITS)
    valid: int = bit_field(1)
    bpm_16ths: int = bit_field(9 + BPM_FRACTION_BITS)


@dataclass
class SpectrumBin(Payload):
    """One bar of the spectrum, from 0 Hz up. The tallest of a set has a ``level`` near 255."""

    number: int = bit_field(6)
    level: int = bit_field(8)


@dataclass
class Spo2Reading(Payload):
    """Uncalibrated SpO2 over the window that ends at ``time_ms``, and the ratio behind it."""

    time_ms: int = bit_field(TIME_BITS)
    valid: int = bit_field(1)
    percent: int = bit_field(7)
    ratio_256ths: int = bit_field(10)
