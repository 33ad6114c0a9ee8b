"""The rules of a stream and of AXI4-Lite."""

from amaranth import Cat, Signal, Value
from amaranth.lib import stream
from amaranth.lib.wiring import Out

from pulsegate.design.wire.registers import WORD_BYTES
from pulsegate.gateware.axi.lite import Response


def holds(model, name, valid, ready, payload):
    """A word that is offered stays on offer, unchanged, until it is taken."""
    payload, was_stalled = Value.cast(payload), model.past(valid & ~ready)
    model.check(valid & (payload == model.past(payload)), when=was_stalled)
    model.cover(f"`{name}` stalls", was_stalled & valid & ready)


def outputs_hold(model, core):
    for name, member in core.signature.members.items():
        if member.flow == Out and member.is_signature:
            assert isinstance(member.signature, stream.Signature)
            port = getattr(core, name)
            holds(model, name, port.valid, port.ready, port.payload)


def axis_outputs_hold(model):
    for each in model.core.outputs:
        data, valid, ready, last = model.core.axis(each)
        holds(model, each.prefix, valid, ready, Cat(data, last))


def answers_once(model, registers, bridge):
    """Of the ports ``s_axi_*``. It holds whatever the manager does, even against the protocol."""

    def port(name):
        return getattr(model.core, f"s_axi_{name}")

    for answer, requests, data in (("r", ("ar",), port("rdata")), ("b", ("aw", "w"), Cat())):
        valid, ready, response = (port(answer + part) for part in ("valid", "ready", "resp"))
        holds(model, answer.upper(), valid, ready, Cat(response, data))
        answered = valid & ready
        in_hand = [
            _in_hand(model, port(f"{name}valid"), port(f"{name}ready"), answered)
            for name in requests
        ]
        is_asked = Cat(in_hand).all()
        # No answer without a request; and a request has its answer in the second cycle after it.
        model.check(is_asked, when=valid)
        model.check(valid, when=model.past(is_asked & ~answered))

        address = Signal.like(port(f"{requests[0]}addr"))
        with model.m.If(port(f"{requests[0]}valid") & port(f"{requests[0]}ready")):
            model.m.d.sync += address.eq(port(f"{requests[0]}addr"))
        kept = model[f"{bridge}.{'read' if answer == 'r' else 'write'}_address"]
        model.check(kept == address, when=in_hand[0])
        is_mapped = (address // WORD_BYTES).matches(*(r.offset // WORD_BYTES for r in registers))
        model.check(response == Response.SLVERR, when=valid & ~is_mapped)
        model.cover(f"{answer.upper()} is OKAY", answered & (response == Response.OKAY))
        model.cover(f"{answer.upper()} is unmapped", answered & ~is_mapped)


def _in_hand(model, valid, ready, answered):
    """Whether a word of this channel awaits its answer. Just when none does, one is welcome."""
    in_hand = Signal()
    model.m.d.sync += in_hand.eq(valid & ready | in_hand & ~answered)
    model.check(ready == ~in_hand)
    return in_hand
