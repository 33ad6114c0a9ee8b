"""A recording as the rows that the sensor's model on a virtual board plays."""

import warnings
from collections.abc import Callable, Iterator

import numpy as np

from pulsegate.boards.layout import Layout
from pulsegate.boards.stimulus import eeg_rows, oximeter_rows, sensor_rows
from pulsegate.design.signals import SignalKind
from pulsegate.errors import InputError
from pulsegate.host.inputs.adc import fit_adc
from pulsegate.host.inputs.oximeter import NoLevelError, fit_oximeter
from pulsegate.recordings.contents import Samples, spans
from pulsegate.recordings.eeg import EegSource
from pulsegate.recordings.source import Source, in_pairs, in_pieces
from pulsegate.sim.simulation import Rows

ROWS_PER_FEED = 256
_MV_PER_UNIT = {"v": 1000.0, "mv": 1.0, "uv": 0.001, "µv": 0.001, "μv": 0.001}
# For an ECG of no known unit: a usual swing is then about 1.3 mV.
_FITTED_COUNTS_PER_MV = 3000
# A pulse is scaled to its sensor a stretch at a time, so that memory stays bounded.
_STRETCH_S = 600
_EEG_STRETCH_S = 60


class HeartStimulus:
    """Converts an ECG or PPG recording into the input of a virtual board's sensor model.

    An ECG is brought to mV. A PPG with raw red and infrared levels keeps them, if the board
    measures SpO2; any other is scaled to the sensor. ``name`` is the board's channel, by default
    the first. ``notices`` are for the user.
    """

    def __init__(self, layout: Layout, source: Source, name: str | None = None) -> None:
        if source.rate_hz is None:
            raise InputError(f"{source.file} holds beat intervals: a board needs a waveform")
        self._layout, self._source, self._rate_hz = layout, source, source.rate_hz
        self._name = name or layout.plan.signal
        self.notices: list[str] = []
        self._convert = self._from_ecg() if source.signal == SignalKind.ECG else self._from_pulse()

    def rows(self, *, loop: bool) -> Iterator[Rows]:
        """Yield the stimulus in batches of up to ``ROWS_PER_FEED`` rows; ``loop`` repeats it."""
        return in_batches(self._converted, self._source.file, loop=loop)

    def _converted(self) -> Iterator[Rows]:
        for wave, red in self._stretches():
            with warnings.catch_warnings(action="ignore"):  # A stretch may be all missing.
                rows = self._convert(wave, red)
            yield rows

    def _stretches(self) -> Iterator[Samples]:
        source, held = self._source, np.empty((2, 0))
        for pair in in_pairs(source.chunks, source.red):
            held = np.hstack((held, pair))
            if held.shape[1] >= _STRETCH_S * self._rate_hz:
                yield held
                held = held[:, -1:]
        if held.shape[1] > 1:
            yield held

    def _from_ecg(self) -> Callable[[Samples, Samples], Rows]:
        adc = fit_adc(in_pieces(self._source.chunks), self._rate_hz)
        unit = (self._source.unit or "").lower()
        scale = _MV_PER_UNIT.get(unit, adc.counts_per_unit / _FITTED_COUNTS_PER_MV)
        return lambda wave, _: self._played((wave - adc.offset) * scale)

    def _from_pulse(self) -> Callable[[Samples, Samples], Rows]:
        layout, source, rate_hz = self._layout, self._source, self._rate_hz
        if self._name in layout.plan.spo2_channels:
            try:
                if source.red is None:
                    raise NoLevelError
                oximeter_adc = fit_oximeter(source.chunks, source.red, rate_hz)
            except NoLevelError:
                self.notices.append("The recording has no raw red light, so SpO2 means nothing.")
            else:
                scales = oximeter_adc.infrared.counts_per_unit, oximeter_adc.red.counts_per_unit
                return lambda wave, red: oximeter_rows(
                    layout.sensors[self._name], wave * scales[0], red * scales[1], rate_hz
                )
        sign = -1 if source.red else 1
        return lambda wave, _: self._played(sign * wave)

    def _played(self, wave: Samples) -> Rows:
        return sensor_rows(self._layout, wave, self._rate_hz, self._name)


def eeg_stimulus(source: EegSource, *, loop: bool) -> Iterator[Rows]:
    """Yield an EEG as batches of rows for the ADC's model; with ``loop``, for ever."""

    def converted() -> Iterator[Rows]:
        for chunk in source.chunks():
            for start, stop in spans(0, len(chunk), round(_EEG_STRETCH_S * source.rate_hz)):
                yield eeg_rows(chunk[start:stop], source.rate_hz)

    return in_batches(converted, source.file, loop=loop)


def in_batches(
    stretches: Callable[[], Iterator[Rows]], file: str | None, *, loop: bool
) -> Iterator[Rows]:
    while True:
        count = 0
        for rows in stretches():
            count += len(rows)
            yield from np.split(rows, range(ROWS_PER_FEED, len(rows), ROWS_PER_FEED))
        if not count:
            raise InputError(f"{file} is too short to play: use a longer one")
        if not loop:
            return
