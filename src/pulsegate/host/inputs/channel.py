"""Plays one channel's ADC for all the cores that take its samples."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pulsegate.host.inputs.adc import Adc, Signal, adc_for
from pulsegate.host.inputs.oximeter import (
    MID_RED_COUNTS,
    OximeterAdc,
    OximeterCounts,
    oximeter_for,
    red_counts,
)
from pulsegate.host.inputs.survey import survey_of
from pulsegate.recordings.source import Source, in_pieces


class Piece(NamedTuple):
    """Some sample periods of a channel, in counts. EEG and motion have a column for each axis.

    ``red`` is for a rate method, which checks the pulse against it. ``light`` is for SpO2, which
    needs the DC levels that ``values`` may have lost.
    """

    values: NDArray[np.int32]
    statuses: NDArray[np.uint8]
    red: NDArray[np.int32] | None = None
    light: OximeterCounts | None = None


@dataclass(frozen=True)
class ChannelAdc:
    """The conversions that make ``values``, ``red`` and ``light`` of a :class:`Piece`."""

    wave: Adc
    red: Adc | None = None
    light: OximeterAdc | None = None

    def convert(self, wave: Signal, red: Signal | None = None) -> Piece:
        if red is None:
            return Piece(*self.wave.convert(wave))
        return Piece(
            *self.wave.convert(wave),
            red_counts(self.red, red) if self.red else None,
            self.light.convert(wave, red) if self.light else None,
        )


def fit_channel(source: Source, rate_hz: float) -> ChannelAdc:
    """Choose the conversions for a recording, from one look at each of its series."""
    survey = survey_of(in_pieces(source.chunks), rate_hz, checks_whole=source.red is not None)
    wave = adc_for(survey)
    if source.red is None:
        return ChannelAdc(wave)
    red_survey = survey_of(in_pieces(source.red), rate_hz, checks_whole=True)
    red = adc_for(red_survey)
    # With more gain than infrared has, the noise of an unlit red would grow as large as a pulse.
    gain = min(red.counts_per_unit, wave.counts_per_unit)
    return ChannelAdc(
        wave, Adc(red.offset - MID_RED_COUNTS / gain, gain), oximeter_for(survey, red_survey)
    )
