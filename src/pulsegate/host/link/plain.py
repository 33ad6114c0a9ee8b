"""Listens to a sender that gives only samples."""

from dataclasses import replace
from typing import Protocol

import numpy as np

from pulsegate.design.dsp.frontend import ECG, front_end
from pulsegate.design.settings import Settings
from pulsegate.design.signals import SignalKind
from pulsegate.errors import InputError
from pulsegate.host.inputs.adc import Adc
from pulsegate.host.link.events import LinkEvent, SessionEvent, SourceKind
from pulsegate.host.link.host_twin import HostTwin
from pulsegate.host.link.runs import Period
from pulsegate.toolchain.cache import notices

_MEASURING_S = 3
_MAX_PERIODS_HELD = 1 << 16
# A rate measured this near to the last one is the same sender's.
_SAME_RATE = 0.02


class SampleReader(Protocol):
    rejected: int

    @property
    def source(self) -> SourceKind: ...
    @property
    def usual_rate_hz(self) -> float | None: ...
    @property
    def signal(self) -> SignalKind | None: ...
    @property
    def has_red(self) -> bool: ...
    @property
    def adc(self) -> Adc: ...
    def read(self, received: bytes) -> list[Period]: ...


class PlainListener:
    """A :class:`Listener`. With no rate given, samples wait while their arrival is timed."""

    def __init__(
        self,
        reader: SampleReader,
        now_s: float,
        *,
        signal: SignalKind | None,
        rate_hz: float | None,
        former_rate_hz: float | None,
        settings: Settings,
    ) -> None:
        self.link, self.heard_s = LinkEvent(source=reader.source), now_s
        self.settings: Settings | None = settings
        self._reader, self._signal = reader, signal or reader.signal
        self._rate_hz, self._former_rate_hz = rate_hz or reader.usual_rate_hz, former_rate_hz
        self._twin: HostTwin | None = None
        self._held: list[Period] = []
        self._arrivals: list[tuple[float, int]] = []

    def feed(self, received: bytes, now_s: float) -> list[SessionEvent]:
        periods = self._reader.read(received)
        if periods.count("lost") < len(periods) / 2:
            self.heard_s = now_s
        if periods and self._twin is None:
            self._held += periods
            self._arrivals.append((now_s, len(self._held)))
            periods = self._start()
        if not periods or self._twin is None:
            return []
        self.link = replace(
            self.link,
            fault="leads_off" if periods[-1] == "sensor_off" else None,
            lost=self.link.lost + periods.count("lost"),
            rejected=self._reader.rejected,
        )
        return self._twin.push(periods)

    def steer(self, wanted: Settings) -> bytes | None:
        if self._twin and wanted != self.settings:
            self._twin.change(wanted)
        self.settings = wanted
        return None

    def _start(self) -> list[Period]:
        rate_hz = self._rate_hz or self._measured_hz()
        if rate_hz is None:
            return []
        periods, self._held, self._arrivals = self._held, [], []
        is_slow = rate_hz < ECG.lowest_input_hz * (1 - _SAME_RATE)
        signal = self._signal or (SignalKind.PPG if is_slow else SignalKind.ECG)
        try:
            front_end(signal).step(rate_hz)
        except InputError as error:
            cause = str(error).partition(":")[0]
            problem = f"{cause}: change the sketch's pace, or pass --signal or --rate"
            self.link = replace(self.link, state="unreadable", problem=problem)
            return []
        reader = self._reader
        has_red = reader.has_red and signal == SignalKind.PPG
        if reader.has_red and not has_red:
            problem = "these are an oximeter's two lights: leave out --signal ecg"
            self.link = replace(self.link, state="unreadable", problem=problem)
            return []
        settings = self.settings or Settings()
        if not self._signal and not self._former_rate_hz:
            other = SignalKind.ECG if is_slow else SignalKind.PPG
            notices.warning(
                "Taking the numbers as %s; if not, pass --signal %s.", signal.upper(), other
            )
        self._twin = HostTwin(signal, rate_hz, reader.adc, settings, has_red=has_red)
        self.link = LinkEvent("live", None, reader.source, signal, rate_hz, has_red)
        return periods

    def _measured_hz(self) -> float | None:
        times_s, counts = np.array(self._arrivals).T
        times_s -= times_s[0]
        if len(times_s) < 2 or (times_s[-1] < _MEASURING_S and counts[-1] < _MAX_PERIODS_HELD):
            return None
        rate_hz, former_hz = float(np.polyfit(times_s, counts, 1)[0]), self._former_rate_hz
        if former_hz and abs(rate_hz / former_hz - 1) < _SAME_RATE:
            return former_hz
        return round(rate_hz, 1)
