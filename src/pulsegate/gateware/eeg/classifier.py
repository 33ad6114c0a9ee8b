"""Gives a row of features the class of its nearest stored examples."""

from collections.abc import Collection

from amaranth import Array, Cat, Module, Mux, ResetInserter, Signal, Value
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from pulsegate.design.eeg.bands import MAX_FEATURES, Feature
from pulsegate.design.eeg.neighbours import (
    CLASSES,
    MAX_EXAMPLES,
    MAX_NEIGHBOURS,
    Metric,
    ModelByte,
    Verdict,
)
from pulsegate.gateware.eeg.chain import InsertionChain
from pulsegate.gateware.eeg.search import Search
from pulsegate.gateware.eeg.store import ModelHeader
from pulsegate.gateware.eeg.vote import Vote
from pulsegate.gateware.streams import watch, words


class Classifier(wiring.Component):
    """A k-nearest-neighbour classifier: the K stored examples nearest to a query vote on it.

    From the first feature to the verdict takes at most ``F + ceil(E / lanes) × max(F, lanes) +
    lanes + K + 10`` cycles, for a model of E examples and F features. A reset drops the query and
    keeps the model.

    Parameters
    ----------
    lanes : int
        How many examples are compared at once: a power of two, up to ``examples``.
    examples, features, most_neighbours : int
        The largest model: a power of two up to 1024, up to 160, and up to 63.
    metrics : collection of Metric
        Those that a model may ask for. Without Canberra there is no multiplier and no table.

    Members
    -------
    i
        A query's :class:`Feature` words, up to ``last``. An unusable one is left out of every
        distance. Not ready from ``last`` until the verdict has been taken.
    load
        :class:`ModelByte` words. Always ready. A query that a load overlaps gets no valid verdict.
    o
        One :class:`Verdict` for each query.
    """

    def __init__(
        self,
        *,
        lanes: int = 16,
        examples: int = MAX_EXAMPLES,
        features: int = MAX_FEATURES,
        most_neighbours: int = MAX_NEIGHBOURS,
        metrics: Collection[Metric] = tuple(Metric),
    ) -> None:
        _require("examples", examples, MAX_EXAMPLES, power_of_two=True)
        _require("lanes", lanes, examples, power_of_two=True)
        _require("features", features, MAX_FEATURES)
        _require("most_neighbours", most_neighbours, MAX_NEIGHBOURS)
        if not metrics or not all(isinstance(metric, Metric) for metric in metrics):
            raise ValueError(f"metrics must hold one or more of Metric, not {metrics!r}")
        self._lanes, self._examples, self._features = lanes, examples, features
        self._most_neighbours, self._metrics = most_neighbours, metrics
        super().__init__(
            {
                "i": In(words(Feature.layout())),
                "load": In(words(ModelByte.layout())),
                "o": Out(words(Verdict.layout())),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        i, o = self.i, self.o
        sizes = {"examples": self._examples, "features": self._features}
        header = ModelHeader(neighbours=self._most_neighbours, metrics=self._metrics, **sizes)
        search = Search(lanes=self._lanes, metrics=self._metrics, **sizes)
        chain = InsertionChain(length=self._most_neighbours)
        searching, voting = Signal(), Signal()
        m.submodules.header, m.submodules.chain = header, chain
        m.submodules.search = ResetInserter(~searching)(search)
        watch(m, self.load, header.load)
        watch(m, self.load, search.load)

        # The count stops at one too many.
        count, usable_count = Signal(range(self._features + 2)), Signal(range(self._features + 2))
        # One whole model has stood since the query's first feature.
        intact, was_intact = Signal(), Signal()
        m.d.sync += was_intact.eq(header.ready & (was_intact | (count == 0)))
        m.d.comb += [
            intact.eq(header.ready & was_intact),
            self.load.ready.eq(1),
            search.write.eq(i.valid & i.ready & (count < self._features)),
            search.position.eq(count),
            search.word.value.eq(i.payload.value),
            search.word.usable.eq(i.payload.usable),
            search.examples.eq(header.examples),
            search.features.eq(header.features),
            search.metric.eq(header.metric),
            chain.clear.eq(i.ready),
            chain.i.valid.eq(searching & search.found),
            chain.i.payload.distance.eq(search.distance),
            chain.i.payload.label.eq(search.label),
        ]
        voters = self._vote(m, chain, voting, forget=i.ready | voting & ~intact)

        with m.FSM():
            with m.State("gather"):
                m.d.comb += i.ready.eq(1)
                with m.If(i.valid & (count <= self._features)):
                    m.d.sync += count.eq(count + 1)
                    m.d.sync += usable_count.eq(usable_count + i.payload.usable)
                with m.If(i.valid & i.payload.last):
                    m.next = "check"
            with m.State("check"):
                with m.If(intact & (count == header.features) & (usable_count << 1 >= count)):
                    m.next = "search"
                with m.Else():
                    m.next = "answer"
            with m.State("search"):
                m.d.comb += searching.eq(1)
                with m.If(~intact):
                    m.next = "answer"
                with m.Elif(search.last):
                    m.next = "vote"
            with m.State("vote"):
                m.d.comb += voting.eq(1)
                with m.If(~intact | (voters == header.neighbours)):
                    m.d.sync += o.payload.valid.eq(intact)
                    m.next = "answer"
            with m.State("answer"):
                m.d.comb += o.valid.eq(1)
                with m.If(o.ready):
                    m.d.sync += [count.eq(0), usable_count.eq(0), o.payload.valid.eq(0)]
                    m.next = "gather"
        return m

    def _vote(self, m: Module, chain: InsertionChain, voting: Value, forget: Value) -> Value:
        """Count one more neighbour in each cycle of ``voting``; return how many there then are."""
        vote = Vote()
        m.submodules.vote = ResetInserter(forget)(vote)
        rank = Signal(range(self._most_neighbours + 1))
        labels = Array(place.label for place in chain.nearest)
        m.d.sync += [
            rank.eq(Mux(voting, rank + 1, 0)),
            vote.i.payload.eq(labels[rank]),
        ]
        votes = Cat(self.o.payload[f"votes_{number}"] for number in range(CLASSES))
        m.d.comb += [
            vote.i.valid.eq(voting & (rank != 0)),
            self.o.payload.label.eq(vote.winner),
            votes.eq(vote.votes),
        ]
        return rank


def _require(name: str, value: int, maximum: int, *, power_of_two: bool = False) -> None:
    if not 1 <= value <= maximum or (power_of_two and value.bit_count() != 1):
        kind = "a power of two " if power_of_two else ""
        raise ValueError(f"{name} must be {kind}from 1 to {maximum}, not {value}")
