"""What the VGA screen shows at one moment of a recording."""

import io
import math
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from pulsegate.design.devices.video import SCROLL_STEP_S, SCROLL_STEPS, SWEEPS_S, video_mode
from pulsegate.design.dsp.frontend import front_end
from pulsegate.design.settings import Settings
from pulsegate.design.signals import RateMethod, SignalKind
from pulsegate.design.streams.payloads import TIME_BITS
from pulsegate.design.streams.records import named_rows, rows_of, to_records, to_rows
from pulsegate.design.streams.sensors import SensorSample
from pulsegate.design.wire.heart import Beat
from pulsegate.design.wire.windowed import SpectrumBin
from pulsegate.errors import InputError
from pulsegate.host.inputs.adc import Signal, fit_adc
from pulsegate.host.inputs.oximeter import NoLevelError, OximeterAdc, fit_oximeter
from pulsegate.model.monitor import HeartMonitor
from pulsegate.model.oximetry.spo2 import Spo2
from pulsegate.model.rates.monitor import RateMonitor
from pulsegate.recordings import writing
from pulsegate.recordings.source import Source, in_pairs, in_pieces
from pulsegate.sim.screen import SimulatedScreen
from pulsegate.sim.screen_pins import Frame, as_rgb

Words = dict[str, NDArray[np.int64]]

_FURTHEST_BACK_S = SCROLL_STEPS * SCROLL_STEP_S
# The screen forgets all that is older than its history, once its baseline filter has settled.
_HISTORY_S = _FURTHEST_BACK_S + max(SWEEPS_S) + 6
# Readings reach the screen within this long of when hardware would give them.
_SLICE_S = 0.04
# The resampler holds back the newest sample.
_UNSTORED_S = 0.1


@dataclass(frozen=True, kw_only=True)
class ScreenshotRequest:
    """The moment and the settings of a screenshot.

    ``at_s`` is the time in the recording and ``mode`` the video mode. The rest is what the buttons
    would set: the seconds that the trace spans, how far it is frozen and scrolled back, and whether
    the spectrum is enlarged.
    """

    at_s: float
    mode: str = "1024x768"
    sweep_s: float = SWEEPS_S[0]
    back_s: float | None = None
    large_spectrum: bool = False

    def __post_init__(self) -> None:
        video_mode(self.mode)
        if not 0 <= self.at_s < math.inf:
            raise InputError(
                f"--at cannot be {self.at_s:g}; give seconds from the start, 0 or more"
            )
        if self.sweep_s not in SWEEPS_S:
            sweeps = ", ".join(map(str, sorted(SWEEPS_S)))
            raise InputError(f"there is no sweep of {self.sweep_s:g} s; use one of {sweeps}")
        if self.back_s is None:
            return
        if self.back_s not in range(0, _FURTHEST_BACK_S + 1, SCROLL_STEP_S):
            raise InputError(
                f"the trace cannot scroll back {self.back_s:g} s; "
                f"use a multiple of {SCROLL_STEP_S} from 0 to {_FURTHEST_BACK_S}"
            )
        if self.back_s and self.back_s > self.at_s - _UNSTORED_S:
            raise InputError(
                f"nothing was recorded {self.back_s:g} s before {self.at_s:g} s; "
                "lower --back or raise --at"
            )
        if self.large_spectrum:
            raise InputError("the spectrum view has no trace to scroll; leave out --back or --view")


class Screenshot(NamedTuple):
    """One frame of the screen, and notices for the user."""

    frame: Frame
    notices: tuple[str, ...]


def check_picture_path(path: Path, file: str) -> None:
    """Refuse a path that cannot be written, would overwrite ``file`` or does not end in .png."""
    writing.check_writable(path, [file])
    if path.suffix.lower() != ".png":
        raise InputError(f"{path}: the picture is a PNG; end its name with .png")


def write_picture(path: Path, frame: Frame) -> None:
    png = io.BytesIO()
    Image.fromarray(as_rgb(frame)).save(png, "PNG", optimize=True)
    writing.write_atomically(path, png.getvalue())


def take_screenshot(source: Source, request: ScreenshotRequest, settings: Settings) -> Screenshot:
    """Render the frame that the screen's gateware would show at ``shot.at_s``.

    The twins compute the readings from the start of the recording. The screen's gateware is
    simulated only for the last stretch, as far back as its trace can reach.
    """
    rate_hz = _checked_rate(source, request)
    twins = _Twins(source, rate_hz, settings)
    screen = SimulatedScreen(
        mode=request.mode,
        signal=source.signal,
        rate_hz=rate_hz,
        has_spo2=source.red is not None,
        inverted=_is_raw_ppg(source, rate_hz),
    )
    # Leaving out whole sweeps keeps the sweep where it would be.
    start_s = max(0, (request.at_s - _HISTORY_S) // max(SWEEPS_S)) * max(SWEEPS_S)
    first, last = round(start_s * rate_hz), round(request.at_s * rate_hz)
    first_ms, ticked_ms = round(1000 * first / rate_hz), 0
    for end, pair in _slices(source, first, last, math.ceil(_SLICE_S * rate_hz)):
        words = twins.process(*pair)
        if end > first:
            now_ms = round(1000 * (request.at_s - start_s) * (end - first) / (last - first))
            screen.pulse("tick", now_ms - ticked_ms)
            ticked_ms = now_ms
            for port, rows in (words | {"beats": _since(words["beats"], first_ms)}).items():
                screen.send(port, rows)

    screen.pulse("speed", SWEEPS_S.index(round(request.sweep_s)))
    screen.pulse("view", int(request.large_spectrum))
    if request.back_s is not None:
        screen.pulse("freeze")
        screen.pulse("back", round(request.back_s / SCROLL_STEP_S))
    return Screenshot(screen.frame(), twins.notices)


class _Twins:
    """The twins of the cores that feed the screen: heart monitor, spectrum and SpO2."""

    def __init__(self, source: Source, rate_hz: float, settings: Settings) -> None:
        self._adc = fit_adc(in_pieces(source.chunks), rate_hz)
        self._heart = HeartMonitor(signal=source.signal, rate_hz=rate_hz, settings=settings)
        self._rates = RateMonitor(signal=source.signal, method=RateMethod.SPECTRUM, rate_hz=rate_hz)
        self._oximeter: tuple[OximeterAdc, Spo2] | None = None
        self.notices: tuple[str, ...] = ()
        if source.red:
            try:
                oximeter_adc = fit_oximeter(source.chunks, source.red, rate_hz)
                self._oximeter = (oximeter_adc, Spo2(rate_hz=rate_hz, settings=settings))
            except NoLevelError as error:
                self.notices = (str(error),)

    def process(self, signal: Signal, red: Signal) -> Words:
        """The words for each of the screen's ports."""
        values, statuses = self._adc.convert(signal)
        words = {"i": rows_of(SensorSample, value=values, status=statuses, last=1)}
        words |= named_rows(self._heart.process(values, statuses))
        if len(self._rates.process(values, statuses)):
            levels = self._rates.bins
            words["bins"] = rows_of(SpectrumBin, number=range(len(levels)), level=levels)
        if self._oximeter:
            oximeter_adc, spo2 = self._oximeter
            words["spo2"] = to_rows(spo2.process(*oximeter_adc.convert(signal, red)))
        return words


def _checked_rate(source: Source, request: ScreenshotRequest) -> float:
    if source.rate_hz is None:
        raise InputError(f"{source.file}: intervals have no trace to show; pass an ECG or a PPG")
    try:
        front_end(source.signal).step(source.rate_hz)
    except InputError as error:
        raise InputError(f"{source.file}: {error}") from None
    count = sum(len(chunk) for chunk in source.chunks())
    if request.at_s * source.rate_hz >= count + 0.5:
        length_s = math.floor(100 * count / source.rate_hz) / 100
        raise InputError(f"{source.file}: ends at {length_s:.10g} s; choose an earlier --at")
    return source.rate_hz


def _is_raw_ppg(source: Source, rate_hz: float) -> bool:
    """Tell whether a PPG is raw light intensity, whose pulses point down as blood absorbs light."""
    if source.signal != SignalKind.PPG:
        return False
    try:
        fit_oximeter(source.chunks, source.chunks, rate_hz)
    except NoLevelError:
        return False
    return True


def _slices(
    source: Source, first: int, last: int, length: int
) -> Iterator[tuple[int, tuple[Signal, Signal]]]:
    """Yield the end index and the signal and red samples of each slice, up to sample ``last``.

    From sample ``first`` on, a slice has at most ``length`` samples.
    """
    position = 0
    for signal, red in in_pairs(source.chunks, source.red):
        start = position
        while position < min(start + len(signal), last):
            end = min(first if position < first else position + length, start + len(signal), last)
            part = slice(position - start, end - start)
            yield end, (signal[part], red[part])
            position = end
        if position == last:
            return


def _since(beats: NDArray[np.int64], first_ms: int) -> NDArray[np.int64]:
    """The beats from ``first_ms`` on, with their times counted from it."""
    moved = to_records(beats, Beat).copy()
    moved["time_ms"] = (moved["time_ms"] - first_ms) % (1 << TIME_BITS)
    return to_rows(moved[moved["time_ms"] < 1 << TIME_BITS - 1])
