"""The memories that hold a model, and its header. A reset leaves them all as they are."""

from collections.abc import Collection

from amaranth import Cat, Module, Mux, Signal, Value
from amaranth.lib import data, memory, wiring
from amaranth.lib.wiring import In, Out
from amaranth.utils import exact_log2

from pulsegate.design.eeg.neighbours import (
    LABEL_BITS,
    LABELS_ADDRESS,
    MAP_VERSION,
    MAX_EXAMPLES,
    VOTE_BITS,
    Header,
    Metric,
    ModelByte,
)
from pulsegate.gateware.streams import words


class ExampleStore(wiring.Component):
    """The examples and their labels. Each read takes one cycle, and a write spoils it.

    Members
    -------
    load
        :class:`ModelByte` words; those for other addresses are ignored. Always ready.
    group, feature, values
        ``values`` shows one feature of the ``lanes`` examples from ``group × lanes``.
    example, label
        ``label`` shows the class of one example.
    """

    def __init__(self, *, lanes: int, examples: int, features: int) -> None:
        self._lanes, self._examples, self._features = lanes, examples, features
        super().__init__(
            {
                "load": In(words(ModelByte.layout())),
                "group": In(range(examples // lanes)),
                "feature": In(range(features)),
                "values": Out(data.ArrayLayout(8, lanes)),
                "example": In(range(examples)),
                "label": Out(LABEL_BITS),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        address, byte = self.load.payload.address, self.load.payload.byte
        example, row = address[: exact_log2(MAX_EXAMPLES)], address[exact_log2(MAX_EXAMPLES) :]
        lane_bits = exact_log2(self._lanes)
        has_room = self.load.valid & (example < self._examples)
        m.d.comb += self.load.ready.eq(1)

        depth = self._features * self._examples // self._lanes
        m.submodules.values = values = memory.Memory(shape=8 * self._lanes, depth=depth, init=[])
        write, read = values.write_port(granularity=8), values.read_port()
        m.d.comb += [
            write.addr.eq(Cat(example[lane_bits:][: len(self.group)], row)),
            write.data.eq(byte.replicate(self._lanes)),
            write.en.eq((has_room & (row < self._features)) << example[:lane_bits]),
            read.addr.eq(Cat(self.group, self.feature)),
            self.values.eq(read.data),
        ]

        m.submodules.labels = labels = memory.Memory(
            shape=LABEL_BITS, depth=self._examples, init=[]
        )
        write, read = labels.write_port(), labels.read_port()
        # With one address for both ports, the labels fit in LUT RAM and take no block of their own.
        shared = Signal.like(self.example)
        m.d.comb += [
            shared.eq(Mux(write.en, example, self.example)),
            write.addr.eq(shared),
            write.data.eq(byte),
            write.en.eq(has_room & (row == LABELS_ADDRESS // MAX_EXAMPLES)),
            read.addr.eq(shared),
            self.label.eq(read.data),
        ]
        return m


class ModelHeader(wiring.Component):
    """The sizes and settings of the loaded model.

    Members
    -------
    load
        :class:`ModelByte` words. Always ready.
    ready
        The last write was the ready flag, and the model lies within the limits that are the
        parameters. The other outputs count only then.
    """

    def __init__(
        self, *, examples: int, features: int, neighbours: int, metrics: Collection[Metric]
    ) -> None:
        self._limits, self._metrics = (examples, features, neighbours), metrics
        super().__init__(
            {
                "load": In(words(ModelByte.layout())),
                "ready": Out(1),
                "examples": Out(range(examples + 1)),
                "features": Out(range(features + 1)),
                "neighbours": Out(VOTE_BITS),
                "metric": Out(range(len(Metric))),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        address, byte = self.load.payload.address, self.load.payload.byte
        m.d.comb += self.load.ready.eq(1)

        def kept(field: Header) -> Value:
            register = Signal(8, reset_less=True, name=field.name.lower())
            with m.If(self.load.valid & (address == field)):
                m.d.sync += register.eq(byte)
            return register

        examples = Cat(kept(Header.EXAMPLES_LOW), kept(Header.EXAMPLES_HIGH))
        features, neighbours = kept(Header.FEATURES), kept(Header.NEIGHBOURS)
        metric = kept(Header.METRIC)
        rules = [metric.matches(*self._metrics), neighbours <= examples]
        for count, limit in zip((examples, features, neighbours), self._limits, strict=True):
            rules += [count != 0, count <= limit]

        ready = Signal(reset_less=True)
        with m.If(self.load.valid):
            m.d.sync += ready.eq(Cat(address == Header.READY, byte == MAP_VERSION, *rules).all())
        m.d.comb += [
            self.ready.eq(ready),
            self.examples.eq(examples),
            self.features.eq(features),
            self.neighbours.eq(neighbours),
            self.metric.eq(metric),
        ]
        return m
