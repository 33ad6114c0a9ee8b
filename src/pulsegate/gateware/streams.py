"""Stream signatures for the payloads, and the handshake that the small cores share."""

from collections.abc import Iterable, Sequence
from itertools import pairwise

from amaranth import Cat, Module, Shape, Signal, Value
from amaranth.lib import data, stream, wiring

from pulsegate.design.streams.payloads import SAMPLE_BITS, Field, Payload, sample_layout


def struct(layout: Iterable[Field]) -> data.StructLayout:
    """Return the Amaranth layout of a payload's fields, the first in the lowest bits."""
    return data.StructLayout({name: Shape(bits, signed) for name, bits, signed in layout})


def words(layout: Iterable[Field]) -> stream.Signature:
    """Return the signature of a valid/ready stream whose payload has these fields."""
    return stream.Signature(struct(layout))


def samples(bits: int = SAMPLE_BITS) -> stream.Signature:
    """Return the signature of a stream of samples: a signed ``value`` and its ``status``."""
    if bits < 2:
        raise ValueError(f"a sample must have at least 2 bits, not {bits}")
    return words(sample_layout(bits))


def take_in_turn(m: Module, i: stream.Interface, o: stream.Interface) -> Value:
    """Drive the handshake of a one-in, one-out filter; return when a sample is accepted.

    ``o`` is valid from the next cycle, with the sample's status; the caller supplies the value.
    Nothing is accepted while an output waits, so a sample takes at least two cycles. In return the
    filter's state registers can be its output, and no combinational path leads from ``o.ready`` to
    ``i.ready``.
    """
    taken = i.valid & i.ready
    m.d.comb += i.ready.eq(~o.valid)
    with m.If(taken):
        m.d.sync += [o.valid.eq(1), o.payload.status.eq(i.payload.status)]
    with m.Elif(o.ready):
        m.d.sync += o.valid.eq(0)
    return taken


def chain(
    m: Module, source: stream.Interface, cores: dict[str, wiring.Component], sink: stream.Interface
) -> None:
    """Add ``cores`` as submodules, each feeding the next, from ``source`` to ``sink``."""
    for name, core in cores.items():
        m.submodules[name] = core
    ordered = list(cores.values())
    wiring.connect(m, source, ordered[0].i)
    for earlier, later in pairwise(ordered):
        wiring.connect(m, earlier.o, later.i)
    wiring.connect(m, ordered[-1].o, sink)


def fork(
    m: Module,
    source: stream.Interface,
    sinks: Sequence[stream.Interface],
    *,
    restart: Value | int = 0,
) -> None:
    """Broadcast each word of ``source`` to all ``sinks``, each with the fields that it has.

    The sinks may accept a word in different cycles, and ``source`` moves on once all have.
    ``restart`` forgets which of them have accepted the word that waits.
    """
    served = Signal(len(sinks))
    done = served | Cat(sink.ready for sink in sinks)
    m.d.comb += source.ready.eq(done.all())
    for sink, has_it in zip(sinks, served, strict=True):
        m.d.comb += sink.valid.eq(source.valid & ~has_it)
        m.d.comb += [sink.payload[n].eq(source.payload[n]) for n in sink.payload.shape().members]
    with m.If(restart | done.all()):
        m.d.sync += served.eq(0)
    with m.Elif(source.valid):
        m.d.sync += served.eq(done)


def tap(payload: type[Payload]) -> wiring.Member:
    """An input that watches a stream: valid for the one cycle in which a word is taken."""
    return wiring.In(stream.Signature(struct(payload.layout()), always_ready=True))


def watch(m: Module, watched: stream.Interface, port: stream.Interface) -> None:
    """Drive ``port``, a :func:`tap`, from ``watched``."""
    m.d.comb += [port.valid.eq(watched.valid & watched.ready), port.payload.eq(watched.payload)]


def control_ports(controls: Payload) -> dict[str, wiring.Member]:
    """Return an input port for each field, which holds the field's value until it is driven."""
    return {
        name: wiring.In(bits, init=getattr(controls, name)) for name, bits, _ in controls.layout()
    }


def pass_controls(
    m: Module, outer: wiring.Component, inner: wiring.Component, controls: type[Payload]
) -> None:
    """Drive each input of ``inner`` that ``controls`` lists from ``outer``'s of the same name."""
    m.d.comb += [getattr(inner, f.name).eq(getattr(outer, f.name)) for f in controls.layout()]
