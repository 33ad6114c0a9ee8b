"""No two beats of the monitor lie within the shortest refractory time."""

from functools import partial

from amaranth import Signal
from formal.exports import any_program
from formal.handshakes import outputs_hold
from formal.model import Model
from formal.proof import Proof

from pulsegate.design.programs.detector.intervals import REFRACTORY_RELIEF_MS
from pulsegate.design.streams.payloads import TIME_BITS
from pulsegate.gateware import HeartMonitor


def _monitor(signal):
    model = Model(HeartMonitor(signal=signal, rate_hz=250))
    model.cut("resampler", "peaks")
    any_program(model, "sequencer", "raw", "wave")
    outputs_hold(model, model.core)

    beats, last_ms, has_last = model.core.beats, Signal(TIME_BITS), Signal()
    time_ms = beats.payload.time_ms
    with model.m.If(beats.valid):
        model.m.d.sync += [last_ms.eq(time_ms), has_last.eq(1)]
    is_new = beats.valid & ~model.past(beats.valid & ~beats.ready)
    min_ms = model.past(model.core.refractory_ms) - REFRACTORY_RELIEF_MS
    after_ms, before_ms = (time_ms - last_ms)[:TIME_BITS], (last_ms - time_ms)[:TIME_BITS]
    model.check((after_ms >= min_ms) & (before_ms >= min_ms), when=is_new & has_last)
    model.cover(
        "two beats just far enough apart",
        is_new & has_last & (after_ms == min_ms) & (min_ms > 0),
    )
    dropping = model["guard.dropping"]
    model.cover("a beat is dropped", dropping)

    model.check((model["guard.last_ms"] == last_ms) & (model["guard.has_last"] == has_last))
    model.check(model["sequencer.beats__valid"] & ~(beats.valid & dropping), when=beats.valid)
    return model


PROOFS = tuple(
    Proof(
        f"{signal}-beats",
        "Hold, Refractory",
        f"`HeartMonitor`, {signal.upper()}",
        partial(_monitor, signal),
    )
    for signal in ("ecg", "ppg")
)
