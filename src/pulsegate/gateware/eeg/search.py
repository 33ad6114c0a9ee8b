"""Walks through the stored examples, and gives the distance and label of each."""

from collections.abc import Collection

from amaranth import Module, Mux, Signal
from amaranth.lib import data, memory, wiring
from amaranth.lib.wiring import In, Out

from pulsegate.design.eeg.neighbours import DISTANCE_BITS, LABEL_BITS, Metric, ModelByte
from pulsegate.gateware.eeg.distances import Distances
from pulsegate.gateware.eeg.store import ExampleStore
from pulsegate.gateware.streams import words

QUERY_WORD = data.StructLayout({"value": 8, "usable": 1})


class Search(wiring.Component):
    """Give the distance from the query to every stored example, ``lanes`` examples at a time.

    There is no start signal: hold it in reset, and the search begins as the reset ends.

    Members
    -------
    load
        :class:`ModelByte` words, for the store. Always ready, also during a reset.
    write, position, word
        Sets one feature of the query, also during a reset.
    examples, features, metric
        From the model's header.
    found, distance, label, last
        One example a cycle at most, in their order. Nothing after ``last`` means anything.
    """

    def __init__(
        self, *, lanes: int, examples: int, features: int, metrics: Collection[Metric]
    ) -> None:
        self._lanes, self._examples, self._features = lanes, examples, features
        self._metrics = metrics
        super().__init__(
            {
                "load": In(words(ModelByte.layout())),
                "write": In(1),
                "position": In(range(features)),
                "word": In(QUERY_WORD),
                "examples": In(range(examples + 1)),
                "features": In(range(features + 1)),
                "metric": In(range(len(Metric))),
                "found": Out(1),
                "distance": Out(DISTANCE_BITS),
                "label": Out(LABEL_BITS),
                "last": Out(1),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        m.submodules.store = store = ExampleStore(
            lanes=self._lanes, examples=self._examples, features=self._features
        )
        m.submodules.distances = distances = Distances(
            lanes=self._lanes, features=self._features, metrics=self._metrics
        )
        m.submodules.query = query = memory.Memory(shape=QUERY_WORD, depth=self._features, init=[])
        write, read = query.write_port(), query.read_port(domain="comb")
        wiring.connect(m, wiring.flipped(self.load), store.load)
        m.d.comb += [
            write.en.eq(self.write),
            write.addr.eq(self.position),
            write.data.eq(self.word),
        ]

        # A pass over fewer features than there are lanes is padded with ones that do not count.
        feature = Signal(range(max(self._features, self._lanes)))
        group, ends = Signal.like(store.group), Signal()
        m.d.comb += [
            ends.eq((feature + 1 >= self.features) & (feature >= self._lanes - 1)),
            read.addr.eq(feature),
            store.feature.eq(feature),
            store.group.eq(group),
            distances.values.eq(store.values),
            distances.metric.eq(self.metric),
            distances.features.eq(self.features),
        ]
        m.d.sync += [
            feature.eq(Mux(ends, 0, feature + 1)),
            group.eq(group + ends),
            distances.query.eq(read.data.value),
            distances.usable.eq(read.data.usable & (feature < self.features)),
            distances.first.eq(feature == 0),
            distances.last.eq(ends),
        ]

        example = Signal.like(store.example)
        m.d.comb += [store.example.eq(example), self.label.eq(store.label)]
        m.d.sync += [
            example.eq(example + distances.found),
            self.found.eq(distances.found),
            self.distance.eq(distances.distance),
            self.last.eq(distances.found & (example + 1 == self.examples)),
        ]
        return m
