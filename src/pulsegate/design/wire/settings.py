"""The released frames in which a board reads back its settings. A new setting needs a new frame."""

from dataclasses import dataclass

from pulsegate.design.streams.payloads import Payload, bit_field


@dataclass
class SettingsPayload(Payload):
    """A payload whose every field is the setting of the same name."""


@dataclass
class BoardSettings(SettingsPayload):
    """The heart monitor's settings in force."""

    refractory_ms: int = bit_field(10)
    average_beats: int = bit_field(5)
    variability_beats: int = bit_field(9)
    bradycardia_bpm: int = bit_field(9)
    tachycardia_bpm: int = bit_field(9)
    extreme_bradycardia_bpm: int = bit_field(9)
    extreme_tachycardia_bpm: int = bit_field(9)
    hysteresis_bpm: int = bit_field(5)
    pause_ms: int = bit_field(14)
    trend_bpm: int = bit_field(6)
    stress_raised_bpm: int = bit_field(9)
    stress_high_bpm: int = bit_field(9)
    stress_raised_rmssd_ms: int = bit_field(8)
    stress_high_rmssd_ms: int = bit_field(8)


@dataclass
class OximetryControls(SettingsPayload):
    """The calibration curve from the ratio of ratios R to SpO2: the settings of the same names.

    R is the red channel's AC/DC over the infrared channel's. The curve is the parabola, or line,
    through the SpO2, in tenths of a percent, at R = 0.5, 1.0 and 1.5.
    """

    spo2_r050_permille: int = bit_field(11)
    spo2_r100_permille: int = bit_field(11)
    spo2_r150_permille: int = bit_field(11)
