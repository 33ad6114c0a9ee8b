"""Made-up traffic of a serial line, heard on a clock that the test sets."""

from dataclasses import replace

from pulsegate.design.dsp.frontend import resampler_step
from pulsegate.design.settings import Settings, controls_from
from pulsegate.design.wire.heart import Beat, Quality, Vitals
from pulsegate.design.wire.settings import BoardSettings
from pulsegate.design.wire.telemetry import BoardStatus, Sample, Signals
from pulsegate.host.link.events import SamplesEvent
from pulsegate.host.link.protocol_detector import ProtocolDetector
from pulsegate.host.telemetry import Encoder


def value_at(number):
    return number * 7919 % 4001 - 2000


def board_seconds(seconds, rate_hz=100, start_s=0, encoder=None, **status):
    """Each second's bytes from an ECG board at 60 bpm, whose samples tell their own numbers."""
    encoder = encoder or Encoder()
    status = replace(BoardStatus(step=resampler_step(rate_hz), signals=Signals.ECG), **status)
    for second in range(start_s, start_s + seconds):
        numbers = () if status.vitals_only else range(second * rate_hz, (second + 1) * rate_hz)
        time_ms = (1000 * second + 500) % 2**32
        payloads = [
            status,
            controls_from(Settings(), BoardSettings),
            *(Sample(value_at(n), 0, 1, n % 8192) for n in numbers),
            Beat(time_ms, 1000, 1),
            Vitals(time_ms, Quality.GOOD, average_valid=1, average_bpm=60),
        ]
        yield b"".join(map(encoder.encode, payloads))


class Ear:
    def __init__(self, **options):
        self.now_s, self.events = 0.0, []
        self.detector = ProtocolDetector(self.now_s, baud=115200, **options)

    def hear(self, pieces, each_s=1.0):
        for piece in pieces:
            self.now_s += each_s
            self.events += self.detector.feed(piece, self.now_s)
        return self

    def wait(self, seconds):
        return self.hear([b""] * round(10 * seconds), 0.1)

    @property
    def link(self):
        return self.detector.link

    def all(self, kind):
        return of_kind(self.events, kind)


def of_kind(events, kind):
    return [event for event in events if isinstance(event, kind)]


def numbered_values(events):
    return {
        round(run.time_s * run.rate_hz) + n: value
        for run in of_kind(events, SamplesEvent)
        for n, value in enumerate(run.values)
    }


def poll_until(session, is_done, max_polls=3000):
    """The events up to the poll after which ``is_done(events)``."""
    events = []
    for _ in range(max_polls):
        events += session.poll(0.02)
        if is_done(events):
            return events
    raise AssertionError(f"it never happened; the link is {session.link}")
