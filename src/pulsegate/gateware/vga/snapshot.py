"""All that one frame shows, and how it gets from the instrument's clock to the pixel clock."""

from enum import IntEnum

from amaranth import Module, Signal
from amaranth.lib import data, wiring
from amaranth.lib.cdc import FFSynchronizer
from amaranth.lib.wiring import In, Out

from pulsegate.design.devices.video import SCROLL_STEPS, SWEEPS_S, TRACE_HZ
from pulsegate.gateware.vga.palette import Tone

HISTORY_BITS = 14
SWEEP_SAMPLES = tuple(seconds * TRACE_HZ for seconds in SWEEPS_S)
STRESS_LEVELS = 4
HEART_SIZES = 3


class Message(IntEnum):
    """What the banner says."""

    WAITING = 0
    SETTLING = 1
    NO_ALARM = 2
    BRADYCARDIA = 3
    TACHYCARDIA = 4
    EXTREME_BRADYCARDIA = 5
    EXTREME_TACHYCARDIA = 6
    PAUSE = 7
    MISSING = 8
    SENSOR_OFF = 9
    FLAT = 10
    SATURATED = 11
    NOISE = 12
    SILENT = 13
    WRONG_PART = 14
    STUCK_BUS = 15
    LEADS_OFF = 16
    NO_FINGER = 17


NUMBER = data.StructLayout({"value": range(1000), "known": 1})

# `end` is the address after the newest sample to show, and `filled` samples lie before it. The
# sweep has drawn `swept` samples since it left the left edge.
WINDOW = data.StructLayout(
    {
        "end": HISTORY_BITS,
        "filled": HISTORY_BITS,
        "swept": range(max(SWEEP_SAMPLES)),
        "speed": range(len(SWEEPS_S)),
        "frozen": 1,
        "steps_back": range(SCROLL_STEPS + 1),
        "large_spectrum": 1,
    }
)

# `second` is SpO2, or without an oximeter the rate of the last minute. A `stress` of
# STRESS_LEVELS is unknown.
READINGS = data.StructLayout(
    {
        "rate": NUMBER,
        "second": NUMBER,
        "variability": NUMBER,
        "stress": range(STRESS_LEVELS + 1),
        "heart": range(HEART_SIZES),
        "message": range(len(Message)),
        "tone": range(len(Tone)),
        "has_spectrum": 1,
        "spectrum_bank": 1,
    }
)

SNAPSHOT = data.StructLayout({"window": WINDOW, "readings": READINGS})


class Handover(wiring.Component):
    """Carries a snapshot from ``sync`` to ``pixel``, by a two-phase handshake.

    Only the request and the answer are synchronised. The word is held still from before the
    answer until the next request, so it cannot be caught changing.

    Members
    -------
    i
        In ``sync``; may change at any time.
    ask, take
        Pulses in ``pixel``. ``ask`` has ``i`` copied, and ``take`` puts the copy on ``o``. If the
        answer has not come by then, both wait for their next turns.
    """

    def __init__(self) -> None:
        super().__init__({"i": In(SNAPSHOT), "o": Out(SNAPSHOT), "ask": In(1), "take": In(1)})

    def elaborate(self, platform: object) -> Module:
        m = Module()
        request, request_seen, answer, answer_seen = Signal(), Signal(), Signal(), Signal()
        held = Signal(SNAPSHOT)
        m.submodules.request = FFSynchronizer(request, request_seen)
        m.submodules.answer = FFSynchronizer(answer, answer_seen, o_domain="pixel")
        with m.If(request_seen != answer):
            m.d.sync += [held.eq(self.i), answer.eq(request_seen)]
        with m.If(answer_seen == request):
            with m.If(self.ask):
                m.d.pixel += request.eq(~request)
            with m.If(self.take):
                m.d.pixel += self.o.eq(held)
        return m
