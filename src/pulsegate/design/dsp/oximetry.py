"""The SpO2 core's run-time inputs, and the limits within which it gives a number."""

from dataclasses import asdict, dataclass

from pulsegate.design.devices.oximeters import FINGER_OFF_COUNTS
from pulsegate.design.dsp.frontend import PPG, STEP_FRACTION_BITS
from pulsegate.design.settings import Settings, controls_from
from pulsegate.design.streams.payloads import bit_field
from pulsegate.design.streams.sensors import RED_BITS
from pulsegate.design.wire.settings import OximetryControls

# Powers of two, so that the clock's low bits tell when each is due.
TICK_MS = 32
READING_MS = 1024
WINDOW_READINGS = 4
WINDOW_MS = WINDOW_READINGS * READING_MS

# The least correlation between the red and the infrared pulse that gives a reading.
MIN_PEARSON = 0.8
# Below these levels, no finger is taken to be on the sensor.
MIN_INFRARED_COUNTS = FINGER_OFF_COUNTS
# Skin and blood pass less red.
MIN_RED_COUNTS = FINGER_OFF_COUNTS // 4
# Where a part that resolves only 15 of the bits clips.
RAIL_COUNTS = (1 << RED_BITS) - 8


@dataclass
class Spo2Inputs(OximetryControls):
    """All run-time inputs of the core. ``step`` is the sample rate, as the resampler takes it."""

    step: int = bit_field(STEP_FRACTION_BITS + 1)


def spo2_inputs(rate_hz: float, settings: Settings) -> Spo2Inputs:
    """Return the core's inputs for samples that arrive at ``rate_hz``."""
    return Spo2Inputs(**asdict(controls_from(settings, OximetryControls)), step=PPG.step(rate_hz))
