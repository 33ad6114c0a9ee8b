"""Gives any core AXI4-Stream ports, under the names that vendor tools recognise."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass

from amaranth import Cat, ClockDomain, Const, Module, Mux, Shape, Signal, Value
from amaranth.lib import stream, wiring
from amaranth.lib.wiring import In, Out

from pulsegate.design.streams.payloads import Field

BUS_PREFIX = "s_axi"
_LAST = "last"


@dataclass(frozen=True)
class AxiStream:
    """One stream: ``member`` is its name on the core, and ``prefix`` that of its ports.

    ``block_words`` is the most words in a block, or 0 if the wrapper does not count them.
    ``omitted`` are the fields of ``layout`` that do not travel.
    """

    member: str
    prefix: str
    is_input: bool
    layout: tuple[Field, ...]
    block_words: int
    omitted: Collection[str]

    @property
    def has_last(self) -> bool:
        return _LAST not in self.omitted and any(field.name == _LAST for field in self.layout)

    @property
    def fields(self) -> tuple[Field, ...]:
        """What ``tdata`` holds, from bit 0 up. A payload's ``last`` travels as ``tlast``."""
        return tuple(field for field in self.layout if field.name not in (_LAST, *self.omitted))

    @property
    def data_bits(self) -> int:
        return -(-sum(field.bits for field in self.fields) // 8) * 8

    def members(self) -> dict[str, wiring.Member]:
        along, against = (In, Out) if self.is_input else (Out, In)
        return {
            f"{self.prefix}_tdata": along(self.data_bits),
            f"{self.prefix}_tvalid": along(1),
            f"{self.prefix}_tready": against(1),
            f"{self.prefix}_tlast": along(1),
        }


class AxiWrapper(wiring.Component):
    """``core`` in a clock domain of its own, with flat ports.

    Each output stream leaves through a register, which costs a cycle and passes a word every other
    cycle at most. In return no path leads from a ``tready`` into the core.

    Parameters
    ----------
    inputs : collection of str
        The core's plain inputs that become ports. The others are constants.
    constants : mapping of str to int
        Values for plain inputs, in place of those that they hold until they are driven.
    blocks : mapping of str to int
        For a stream of the core, after how many words a block ends by itself.
    omitted : collection of str
        Payload fields that this core has no use for. They take no room, and an input's are 0.
    packet_length : int
        How many blocks an output's ``tlast`` closes. Without blocks, each word counts as one.

    Members
    -------
    aclk, aresetn
        The reset is synchronous. While it is low, so is every valid and every ready output.
    s_axis_*, m_axis_*
        The core's ``i``, and its ``o`` or first output. Others go by their names, as in
        ``m_axis_vitals_tdata``. The attribute ``streams`` describes them.
    s_axi_*
        The core's ``bus``, if it has one.
    """

    def __init__(
        self,
        core: wiring.Component,
        *,
        inputs: Collection[str] = (),
        constants: Mapping[str, int] | None = None,
        blocks: Mapping[str, int] | None = None,
        omitted: Collection[str] = (),
        packet_length: int = 1,
    ) -> None:
        if not 1 <= packet_length <= 1 << 24:
            raise ValueError(f"packet_length must be 1 to {1 << 24}, not {packet_length}")
        self.core, self.packet_length = core, packet_length
        self.streams = _streams(core, blocks or {}, omitted)
        self.outputs = tuple(each for each in self.streams if not each.is_input)
        plain = {name: each for name, each in core.signature.members.items() if each.is_port}
        #: What each plain input holds, or should be given if it is a port.
        self.defaults = {name: getattr(core, name).init for name in plain if plain[name].flow == In}
        self.defaults |= constants or {}
        if unknown := [name for name in inputs if name not in self.defaults]:
            raise ValueError(f"the core has no plain input {unknown[0]!r}")
        #: The core's member behind each port that is no stream's.
        self._passed = {n: getattr(core, n) for n in plain if plain[n].flow == Out or n in inputs}
        flows = {name: plain[name].flow for name in self._passed}
        if "bus" in core.signature.members:
            for name, member in core.bus.signature.members.items():
                self._passed[f"{BUS_PREFIX}_{name}"] = getattr(core.bus, name)
                flows[f"{BUS_PREFIX}_{name}"] = member.flow

        members = {"aclk": In(1), "aresetn": In(1)}
        for each in self.streams:
            members |= each.members()
        for name, inner in self._passed.items():
            members[name] = flows[name](len(Value.cast(inner)), init=self.defaults.get(name, 0))
        super().__init__(members)

    def axis(self, each: AxiStream) -> tuple[Signal, Signal, Signal, Signal]:
        """Return the ``tdata``, ``tvalid``, ``tready`` and ``tlast`` ports of one stream."""
        data, valid, ready, last = (getattr(self, name) for name in each.members())
        return data, valid, ready, last

    def elaborate(self, platform: object) -> Module:
        m = Module()
        m.domains.sync = domain = ClockDomain(local=True)
        domain.clk = self.aclk
        m.d.comb += domain.rst.eq(~self.aresetn)
        m.submodules.core = self.core
        for each in self.streams:
            (self._receive if each.is_input else self._send)(m, each)
        for name, value in self.defaults.items():
            if name not in self._passed:
                m.d.comb += getattr(self.core, name).eq(value)
        for name, inner in self._passed.items():
            outer = getattr(self, name)
            sink, source = (
                (inner, outer) if self.signature.members[name].flow == In else (outer, inner)
            )
            is_handshake = name.startswith(BUS_PREFIX) and name.endswith(("valid", "ready"))
            m.d.comb += Value.cast(sink).eq(source & self.aresetn if is_handshake else source)
        return m

    def _receive(self, m: Module, each: AxiStream) -> None:
        data, valid, ready, last = self.axis(each)
        inner = getattr(self.core, each.member)
        m.d.comb += [
            Cat(inner.payload[field.name] for field in each.fields).eq(data),
            # A reset keeps a classifier's model, so nothing may be written to it meanwhile.
            inner.valid.eq(valid & self.aresetn),
            ready.eq(inner.ready & self.aresetn),
        ]
        if each.has_last and each.block_words:
            last = last | _is_nth(m, each.block_words, of=valid & ready, restart=last)
        if each.has_last:
            m.d.comb += inner.payload[_LAST].eq(last)

    def _send(self, m: Module, each: AxiStream) -> None:
        data, valid, ready, last = self.axis(each)
        inner = getattr(self.core, each.member)
        full = Signal(name=f"{each.prefix}_full")
        taken = inner.valid & ~full
        if each.has_last:
            ends_block = inner.payload[_LAST]
        else:
            ends_block = _is_nth(m, each.block_words or 1, of=taken)
        ends_packet = _is_nth(m, self.packet_length, of=taken & ends_block)
        m.d.comb += [inner.ready.eq(~full), valid.eq(full & self.aresetn)]
        with m.If(taken):
            m.d.sync += [
                full.eq(1),
                data.eq(Cat(inner.payload[field.name] for field in each.fields)),
                last.eq(ends_block & ends_packet),
            ]
        with m.Elif(ready):
            m.d.sync += full.eq(0)


def _is_nth(m: Module, count: int, *, of: Value, restart: Value | int = 0) -> Value:
    """Count pulses of ``of`` modulo ``count``, and return whether the next is the last."""
    if count == 1:
        return Const(1)
    seen = Signal(range(count))
    with m.If(of):
        m.d.sync += seen.eq(Mux((seen == count - 1) | restart, 0, seen + 1))
    return seen == count - 1


def _streams(
    core: wiring.Component, blocks: Mapping[str, int], omitted: Collection[str]
) -> tuple[AxiStream, ...]:
    """Describe the core's streams: inputs, then outputs, with ``i`` and ``o`` first in each."""
    members = core.signature.members
    names = [
        name
        for name, member in members.items()
        if member.is_signature and isinstance(member.signature, stream.Signature)
    ]
    found = []
    for flow, prefix in ((In, "s_axis"), (Out, "m_axis")):
        side = [name for name in names if members[name].flow == flow]
        for place, name in enumerate(sorted(side, key=lambda name: name not in ("i", "o"))):
            parts = getattr(core, name).payload.shape().members
            shapes = {part: Shape.cast(shape) for part, shape in parts.items()}
            layout = tuple(Field(part, shape.width, shape.signed) for part, shape in shapes.items())
            named = f"{prefix}_{name}" if place else prefix
            found.append(AxiStream(name, named, flow == In, layout, blocks.get(name, 0), omitted))
    return tuple(found)
