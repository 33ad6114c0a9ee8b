"""Sends a channel's samples as frames, or discards them."""

from amaranth import Module, Signal, Value
from amaranth.lib import stream

from pulsegate.gateware.links.sender import FrameSender


def silence(
    m: Module, sender: FrameSender, frames: stream.Interface, wanted: Value, *, init: bool
) -> Signal:
    """Return a copy of ``wanted`` that changes neither under a frame, nor as one starts."""
    silent = Signal(init=init)
    with m.If(sender.idle & (sender.hold | ~frames.valid) | frames.ready):
        m.d.sync += silent.eq(wanted)
    return silent


def send_samples(
    m: Module, samples: stream.Interface, frames: stream.Interface, silent: Value, restart: Value
) -> None:
    """Number the sample periods since ``restart``, and offer each sample unless ``silent``."""
    index, fields = Signal.like(frames.payload.index), frames.payload.shape().members
    for name in fields:
        m.d.comb += frames.payload[name].eq(index if name == "index" else samples.payload[name])
    m.d.comb += [frames.valid.eq(samples.valid & ~silent), samples.ready.eq(frames.ready | silent)]
    ends_period = samples.payload.last if "last" in fields else 1
    with m.If(restart):
        m.d.sync += index.eq(0)
    with m.Elif(samples.valid & samples.ready & ends_period):
        m.d.sync += index.eq(index + 1)
