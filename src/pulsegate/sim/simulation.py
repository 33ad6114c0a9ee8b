"""Streams rows of integers through a compiled core."""

import ctypes
import weakref
from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

from pulsegate.design.streams.payloads import Field
from pulsegate.errors import ToolError
from pulsegate.sim.build import CompiledCore
from pulsegate.sim.netlist import simulator_program
from pulsegate.toolchain.gates import Gates

Rows = NDArray[np.int64]

# Ends the run of a core that never comes to rest. A detector may be silent for about 100,000.
_QUIET_CYCLES = 5_000_000
_WORD_MASK = (1 << 32) - 1


class Simulation:
    """One running copy of a core. A row holds the fields of one stream word.

    ``stall`` is the chance, each cycle, that the source holds back and that a sink is not ready.
    ``arrival_cycles`` tells when each word of the last run came.
    """

    def __init__(
        self, core: CompiledCore, controls: Mapping[str, int] | None = None, stall: float = 0.0
    ) -> None:
        if not 0 <= stall < 1:
            raise ValueError(f"stall must be from 0 to below 1, not {stall}")
        self._core, self._library, self._stall_in_256 = core, core.library, int(256 * stall)
        self._library.create.restype = ctypes.c_void_p
        self._library.probe.restype = ctypes.c_uint32
        for counter in ("received_count", "waiting_count", "cycle_count"):
            getattr(self._library, counter).restype = ctypes.c_uint64
        self.arrival_cycles: dict[str, Rows] = {}
        self._bench = ctypes.c_void_p(self._library.create())
        weakref.finalize(self, self._library.destroy, self._bench)
        self.set_controls({**core.controls, **(controls or {})})

    def set_controls(self, controls: Mapping[str, int]) -> None:
        widths = self._core.control_bits
        for name, value in controls.items():
            if name not in widths:
                raise ValueError(f"the core has no input {name!r}, only {', '.join(widths)}")
            # The compiled core does not mask what it is given.
            if not 0 <= value < 1 << widths[name]:
                raise ValueError(f"{name} must fit in {widths[name]} bits, and {value} does not")
            number = list(self._core.controls).index(name)
            self._library.set_control(self._bench, number, ctypes.c_uint32(value))

    def load_netlist(self, gates: Gates) -> None:
        """Power up ``gates`` in a core that was made with their ``socket_members``."""
        program, tables = simulator_program(gates)
        addresses = (ctypes.c_void_p(each.ctypes.data) for each in (program, tables))
        self._library.load_netlist(self._bench, *addresses)

    def reset(self) -> None:
        self._library.reset(self._bench)

    @property
    def cycle(self) -> int:
        return int(self._library.cycle_count(self._bench))

    def probe(self, name: str) -> int:
        """What a plain output shows now."""
        return int(self._library.probe(self._bench, self._core.probes.index(name)))

    def feed(self, rows: Rows, port: str = "i") -> None:
        """Queue ``rows`` for an input stream."""
        words = _pack(rows, self._core.input_layouts[port])
        number = list(self._core.input_layouts).index(port)
        address = ctypes.c_void_p(words.ctypes.data)
        self._library.feed(self._bench, number, address, ctypes.c_uint64(words.size))

    def waiting(self, port: str = "i") -> int:
        """How many queued rows an input stream has not taken yet."""
        layouts = self._core.input_layouts
        count = self._library.waiting_count(self._bench, list(layouts).index(port))
        return int(count) // _word_count(layouts[port])

    def run(self, rows: Rows, port: str = "i") -> dict[str, Rows]:
        """Feed ``rows`` in, and return what each stream gave before the core came to rest."""
        self.feed(rows, port)
        received = self._run(_QUIET_CYCLES, until_rest=True)
        if left := self.waiting(port):
            raise ToolError(
                f"the gateware stopped after {len(rows) - left} of {len(rows)} words: "
                "please report this bug"
            )
        return received

    def run_for(self, cycles: int) -> dict[str, Rows]:
        """Return what each stream gives in the next ``cycles``, for a core that never rests."""
        return self._run(cycles, until_rest=False)

    def record(self, name: str, cycles: int, ratio: float) -> NDArray[np.uint32]:
        """Run both clocks, and return what a plain output shows in ``cycles`` of the second.

        ``ratio`` is the first clock's frequency over the second's. Queued rows go on being fed,
        and what the output streams give meanwhile is dropped.
        """
        if not hasattr(self._library, "record"):
            raise ValueError("the core has one clock: compile it with second_domain=")
        values = np.empty(cycles, np.uint32)
        self._library.record(
            self._bench,
            self._core.probes.index(name),
            ctypes.c_void_p(values.ctypes.data),
            ctypes.c_uint64(cycles),
            ctypes.c_double(ratio),
            ctypes.c_uint32(self._stall_in_256),
        )
        return values

    def _run(self, cycles: int, *, until_rest: bool) -> dict[str, Rows]:
        self._library.run(
            self._bench,
            ctypes.c_uint64(cycles),
            ctypes.c_bool(until_rest),
            ctypes.c_uint32(self._stall_in_256),
        )
        received = {}
        for number, (name, layout) in enumerate(self._core.output_layouts.items()):
            flat = np.empty(self._library.received_count(self._bench, number), np.uint32)
            self._library.copy_received(self._bench, number, ctypes.c_void_p(flat.ctypes.data))
            words = flat.reshape(-1, _word_count(layout) + 2).astype(np.int64)
            received[name] = _unpack(words[:, :-1], layout)
            self.arrival_cycles[name] = words[:, -2] | words[:, -1] << 32
        return received


def _word_count(layout: tuple[Field, ...]) -> int:
    return (sum(field.bits for field in layout) + 31) // 32


def _pack(rows: Rows, layout: tuple[Field, ...]) -> NDArray[np.uint32]:
    """Fields are at most 32 bits wide, so each lies in at most two words."""
    words = np.zeros((len(rows), _word_count(layout) + 1), np.int64)
    start = 0
    for column, (_, bits, _) in zip(rows.T, layout, strict=True):
        word, shift = divmod(start, 32)
        placed = (column & ((1 << bits) - 1)) << shift
        words[:, word] |= placed & _WORD_MASK
        words[:, word + 1] |= placed >> 32
        start += bits
    return np.ascontiguousarray(words[:, :-1], np.uint32)


def _unpack(words: Rows, layout: tuple[Field, ...]) -> Rows:
    """``words`` has a column to spare at the end."""
    rows = np.empty((len(words), len(layout)), np.int64)
    start = 0
    for column, (_, bits, signed) in enumerate(layout):
        word, shift = divmod(start, 32)
        value = (words[:, word] | words[:, word + 1] << 32) >> shift
        bias = 1 << (bits - 1) if signed else 0
        rows[:, column] = ((value + bias) & ((1 << bits) - 1)) - bias
        start += bits
    return rows
