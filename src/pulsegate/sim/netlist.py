"""Puts a synthesized netlist inside a compiled core, which then serves as its testbench."""

from collections import defaultdict
from collections.abc import Mapping
from itertools import accumulate, chain, pairwise

import numpy as np
from amaranth import Value
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out
from numpy.typing import NDArray

from pulsegate.toolchain.gates import Gates, Net

SOCKET_PORTS = ("to_netlist", "from_netlist")

# The simulator keeps a word of flags for this many nodes, and gates share none with registers.
_NODES_A_WORD = 64


def socket_members(gates: Gates) -> dict[str, wiring.Member]:
    """What a core must add to its members to have ``gates`` in it, on the same clock."""
    to_bits, from_bits = (sum(map(len, each.values())) for each in (gates.inputs, gates.outputs))
    return dict(zip(SOCKET_PORTS, (Out(to_bits), In(from_bits)), strict=True))


class Socket:
    """The netlist's ports by name, for a ``core`` with ``socket_members`` to wire up.

    The outputs answer the inputs in the same cycle. A path from an output back to an input, as on
    an open-drain bus, takes a cycle.
    """

    def __init__(self, core: wiring.Component, gates: Gates) -> None:
        self.inputs = _slices(core.to_netlist, gates.inputs)
        self.outputs = _slices(core.from_netlist, gates.outputs)


def simulator_program(gates: Gates) -> tuple[NDArray[np.int32], NDArray[np.uint8]]:
    """The lists that ``gates.h`` reads, each after its length, and the tables' bits."""
    pins = list(chain(*gates.inputs.values()))
    # Each node is its net, its table and its inputs. Pins and padding have no table.
    nodes: list[tuple[Net | None, int | None, tuple[Net, ...]]] = [(n, None, ()) for n in pins]
    nodes += gates.look_ups
    nodes += [(None, None, ())] * (-len(nodes) % _NODES_A_WORD)
    gates_end = len(nodes)
    nodes += [(q, None, (d,)) for q, d in gates.flip_flops.items()]
    flip_flops_end = len(nodes)
    nodes += [(None, *write) for write in gates.writes]
    # One more, where the last one's fan-out ends.
    nodes.append((None, None, ()))

    number = {net: n for n, (net, _, _) in enumerate(nodes)}
    fanouts: list[list[int]] = [[] for _ in nodes]
    readers: dict[int | None, list[int]] = defaultdict(list)
    for n, (_, table, inputs) in enumerate(nodes):
        readers[table] += [n] * (n < gates_end)
        for place, net in enumerate(inputs):
            fanouts[number[net]] += n, place
    starts = [0, *accumulate(map(len, gates.tables))]
    first_fanouts = accumulate((len(each) // 2 for each in fanouts), initial=0)
    tables = (-1 if table is None else starts[table] for _, table, _ in nodes)
    watching = [readers[write.table] for write in gates.writes]
    bounds = list(accumulate(map(len, watching), initial=0))
    lists = [
        [starts[-1], gates_end, flip_flops_end],
        list(chain(*zip(tables, first_fanouts, strict=False))),
        list(chain(*fanouts)),
        list(chain(*pairwise(bounds))),
        [number[net] for net in pins],
        [number[net] for net in chain(*gates.outputs.values())],
        list(chain(*watching)),
    ]
    words = chain(*([len(each), *each] for each in lists))
    return np.fromiter(words, np.int32), np.concatenate(gates.tables)


def _slices(vector: Value, ports: Mapping[str, list[Net]]) -> dict[str, Value]:
    spans = pairwise(accumulate(map(len, ports.values()), initial=0))
    return {name: vector[start:end] for name, (start, end) in zip(ports, spans, strict=True)}
