"""Plays an oximeter's ADC, which must keep the DC level of red and infrared for SpO2."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from pulsegate.design.dsp.oximetry import MIN_INFRARED_COUNTS, MIN_RED_COUNTS, RAIL_COUNTS
from pulsegate.design.streams.sensors import RED_BITS
from pulsegate.host.inputs.adc import Adc, Signal
from pulsegate.host.inputs.survey import Survey, survey_of
from pulsegate.recordings.contents import Chunks

OximeterCounts = tuple[NDArray[np.int32], NDArray[np.uint8], NDArray[np.int32]]

MID_RED_COUNTS = 1 << (RED_BITS - 1)
# In raw light a pulse is a few per cent of the level.
_LARGEST_SWING = 0.2
# The rest of a recording may be of no finger.
_MIN_RAW_SHARE, _ENOUGH_RAW_BLOCKS = 0.1, 20


class NoLevelError(Exception):
    """Why a channel cannot give SpO2, as a notice."""


@dataclass(frozen=True)
class OximeterAdc:
    """Converts the infrared and the red channel.

    ``problem`` says why a channel seems to have no DC level. It explains an SpO2 that the core did
    not give, and keeps no sample from the core.
    """

    infrared: Adc
    red: Adc
    problem: str | None = None

    def convert(self, infrared: Signal, red: Signal) -> OximeterCounts:
        """Return the infrared counts, their statuses and the red counts."""
        return *self.infrared.convert(infrared), red_counts(self.red, red)


def red_counts(adc: Adc, red: Signal) -> NDArray[np.int32]:
    """Red has no status of its own: a missing sample is 0, as from an unlit LED."""
    return adc.convert(red)[0].clip(0, (1 << RED_BITS) - 1)


def oximeter_for(infrared: Survey, red: Survey) -> OximeterAdc:
    """Choose a scale for each channel, with no offset, so that AC / DC stays as it is.

    If either has lost its DC level, as after filtering, both go in as they are.
    """
    try:
        return OximeterAdc(
            _keeping_level("infrared", infrared, MIN_INFRARED_COUNTS),
            _keeping_level("red", red, MIN_RED_COUNTS),
        )
    except NoLevelError as error:
        return OximeterAdc(Adc(), Adc(), str(error))


def fit_oximeter(infrared: Chunks, red: Chunks, rate_hz: float) -> OximeterAdc:
    """As :func:`oximeter_for`, but raises :class:`NoLevelError` in place of a ``problem``."""
    adc = oximeter_for(*(survey_of(each(), rate_hz, checks_whole=True) for each in (infrared, red)))
    if adc.problem:
        raise NoLevelError(adc.problem)
    return adc


def _keeping_level(name: str, survey: Survey, darkest_counts: int) -> Adc:
    """Find the channel's DC level from its 3 s blocks, and bring it into the core's range.

    Counts that are already in range are not scaled, so the core's own test for a finger holds.
    """
    low, high = survey.lows, survey.highs
    varying = high > low
    if not varying.any():
        raise NoLevelError(f"No SpO2: the {name} channel never changes; check its LED and column.")
    is_raw = varying & (low > high * (1 - _LARGEST_SWING)) & (low > 0)
    if is_raw.sum() < min(_MIN_RAW_SHARE * varying.sum(), _ENOUGH_RAW_BLOCKS):
        raise NoLevelError(
            f"No SpO2: the {name} channel has no steady positive level, as after filtering or "
            "normalising; export the raw counts."
        )
    level = float(low[is_raw].max())
    if darkest_counts <= level < RAIL_COUNTS:
        return Adc()
    if survey.is_whole and level < darkest_counts:
        raise NoLevelError(
            f"No SpO2: {name} stays under {darkest_counts:,} counts, which means no finger; "
            f"if the ADC has fewer than {RED_BITS} bits, multiply its counts up to that."
        )
    return Adc(counts_per_unit=MID_RED_COUNTS / max(level, 1e-300))
