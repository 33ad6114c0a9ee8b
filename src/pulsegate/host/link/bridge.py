"""Reads the two-byte samples of a bridge: 13 bits, the high byte first."""

from pulsegate.design.signals import SignalKind
from pulsegate.design.wire.telemetry import BRIDGE_BITS
from pulsegate.host.inputs.adc import Adc
from pulsegate.host.link.events import SourceKind
from pulsegate.host.link.runs import Period

_HIGH_BYTES = 1 << BRIDGE_BITS - 8
_MIN_BYTES = 80
_WHITE_SPACE = b"\t\r\n"
# A slip shows only at the next low byte that cannot be a high one, so samples wait for a few more.
_PAIRS_AHEAD = 4


class BridgePairs:
    """``rejected`` counts the times that the pairing slipped."""

    source: SourceKind = "bridge"
    usual_rate_hz = 100.0
    signal = SignalKind.PPG
    has_red = False
    adc = Adc()

    def __init__(self) -> None:
        self.rejected = 0
        self._waiting = b""
        self._is_in_step = False
        self._bytes_passed_over = 0

    @classmethod
    def recognise(cls, opening: bytes) -> "BridgePairs | None":
        """Whether these bytes are two-byte samples.

        Two look-alikes are ruled out: a slow sender read at a high baud rate gives zeros, and short
        lines of text give line ends.
        """
        latest = opening[-_MIN_BYTES:]
        if len(latest) < _MIN_BYTES or latest.count(0) > 0.75 * _MIN_BYTES:
            return None
        if not latest.translate(None, _WHITE_SPACE + b"0123456789!"):
            return None
        return cls() if min(max(latest[0::2]), max(latest[1::2])) < _HIGH_BYTES else None

    def read(self, received: bytes) -> list[Period]:
        data, place = self._waiting + received, 0
        periods: list[Period] = []
        while place + 2 * _PAIRS_AHEAD < len(data):
            if max(data[place : place + 2 * _PAIRS_AHEAD + 1 : 2]) < _HIGH_BYTES:
                periods += ["lost"] * ((self._bytes_passed_over + 1) // 2)
                periods.append((data[place] << 8 | data[place + 1],))
                self._is_in_step, self._bytes_passed_over = True, 0
                place += 2
                continue
            if self._is_in_step:
                self.rejected += not self._bytes_passed_over
                self._bytes_passed_over += 1
            place += 1
        self._waiting = data[place:]
        return periods
