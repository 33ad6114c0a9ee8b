"""A compiled peripheral behind a processor's reads and writes, and its C driver on top."""

import ctypes
import functools
import shutil
import subprocess

import numpy as np
import pytest
from amaranth import Module
from amaranth.lib import data, stream, wiring
from amaranth.lib.wiring import In, Out

from pulsegate.design.eeg.neighbours import Metric
from pulsegate.export.c_driver import c_files
from pulsegate.gateware.axi.eeg import ClassifierPeripheral, EegPeripheral
from pulsegate.gateware.axi.lite import Response
from pulsegate.gateware.axi.monitor import MonitorPeripheral
from pulsegate.sim.build import compile_core
from pulsegate.sim.simulation import Simulation

STRICT = ["-std=c99", "-Wall", "-Wextra", "-Werror", "-pedantic", "-Wconversion", "-Wshadow"]
BASE = 0x43C00000
_SMALL = {"lanes": 2, "examples": 16, "most_neighbours": 5}
PERIPHERALS = {
    "heart": lambda: MonitorPeripheral(rate_hz=360),
    "knn": lambda: ClassifierPeripheral(features=6, metrics=[Metric.MANHATTAN], **_SMALL),
    "brain": lambda: EegPeripheral(rate_hz=256, channels=2, **_SMALL),
}
_CHANNELS = {
    "aw": (In, ["addr"]),
    "w": (In, ["data", "strb"]),
    "b": (Out, ["resp"]),
    "ar": (In, ["addr"]),
    "r": (Out, ["data", "resp"]),
}
_READ = ctypes.CFUNCTYPE(ctypes.c_uint32, ctypes.c_size_t)
_WRITE = ctypes.CFUNCTYPE(None, ctypes.c_size_t, ctypes.c_uint32)
_ACCESS = """
#include <stdint.h>
uint32_t (*reader)(uintptr_t);
void (*writer)(uintptr_t, uint32_t);
uint32_t pulsegate_read32(uintptr_t address) { return reader(address); }
void pulsegate_write32(uintptr_t address, uint32_t value) { writer(address, value); }
"""


class _WithStreams(wiring.Component):
    """Each channel of the bus as a stream, for the RTL engine. ``deaf`` unplugs the outputs."""

    def __init__(self, peripheral):
        self._peripheral = peripheral
        members = dict(peripheral.signature.members.items())
        del members["bus"]
        for name, (flow, parts) in _CHANNELS.items():
            widths = {part: len(getattr(peripheral.bus, name + part)) for part in parts}
            members[name] = flow(stream.Signature(data.StructLayout(widths)))
        super().__init__({**members, "deaf": In(1)})

    def elaborate(self, platform):
        m = Module()
        m.submodules.peripheral = inner = self._peripheral
        m.d.comb += self.irq.eq(inner.irq)
        wiring.connect(m, wiring.flipped(self.i), inner.i)
        for name in [n for n in inner.signature.members if n not in ("i", "bus", "irq")]:
            ours, theirs = getattr(self, name), getattr(inner, name)
            m.d.comb += [
                ours.payload.eq(theirs.payload),
                ours.valid.eq(theirs.valid & ~self.deaf),
                theirs.ready.eq(ours.ready & ~self.deaf),
            ]
        for name, (flow, parts) in _CHANNELS.items():
            ours = getattr(self, name)
            pairs = [(getattr(inner.bus, name + part), ours.payload[part]) for part in parts]
            pairs.append((getattr(inner.bus, name + "valid"), ours.valid))
            pairs.append((ours.ready, getattr(inner.bus, name + "ready")))
            m.d.comb += [a.eq(b) if flow == In else b.eq(a) for a, b in pairs]
        return m


@functools.cache
def _compiled(name):
    peripheral = PERIPHERALS[name]()
    return compile_core(_WithStreams(peripheral)), peripheral.registers


def compile_c(folder, maps, *arguments):
    """Write the driver of each named map, and compile them all together."""
    if not shutil.which("cc"):
        pytest.skip("there is no C compiler called cc")
    for name, registers in maps.items():
        for file, text in c_files(registers, name).items():
            (folder / file).write_text(text)
    sources = [f"{name}.c" for name in maps]
    subprocess.run(["cc", *STRICT, *sources, *arguments], cwd=folder, check=True)


class Processor:
    """``call`` runs a function of the driver, whose every access goes to the compiled RTL."""

    def __init__(self, name, folder, cycles_an_access=12, deaf=True):
        core, self.registers = _compiled(name)
        self.simulation = Simulation(core, {"deaf": deaf})
        self._name, self._cycles, self._answers = name, cycles_an_access, []
        (folder / "access.c").write_text(_ACCESS)
        flags = ["-DPULSEGATE_EXTERNAL_ACCESS", "-shared", "-fPIC", "-o", "driver.so"]
        compile_c(folder, {name: self.registers}, "access.c", *flags)
        self._library = ctypes.CDLL(str(folder / "driver.so"))
        self._hooks = {"reader": _READ(self._read), "writer": _WRITE(self._write)}
        for hook, function in self._hooks.items():
            address = ctypes.cast(function, ctypes.c_void_p).value
            ctypes.c_void_p.in_dll(self._library, hook).value = address

    def _read(self, address):
        self.simulation.feed(np.array([[address - BASE]]), "ar")
        answers = self.simulation.run_for(self._cycles)["r"]
        self._answers.append(answers[:, 1].tolist())
        return int(answers[:, 0].sum())

    def _write(self, address, value):
        self.simulation.feed(np.array([[address - BASE]]), "aw")
        self.simulation.feed(np.array([[value, 0xF]]), "w")
        self._answers.append(self.simulation.run_for(self._cycles)["b"][:, 0].tolist())

    def call(self, function, *arguments, returns=ctypes.c_bool):
        entry = getattr(self._library, f"{self._name}_{function}")
        entry.restype = returns
        result = entry(ctypes.c_size_t(BASE), *arguments)
        assert all(answer == [Response.OKAY] for answer in self._answers)
        self._answers.clear()
        return result

    def number(self, function, *arguments):
        return self.call(function, *arguments, returns=ctypes.c_uint32)

    def offer(self, row):
        return self.call("feed", (ctypes.c_int32 * len(row))(*map(int, row)))

    def feed(self, rows):
        for row in rows:
            assert any(self.offer(row) for _ in range(10_000)), "the core takes no more"

    def rest(self):
        """Let the core finish its work."""
        self.simulation.run(np.zeros((0, 1), np.int64), "ar")

    def snapshot(self):
        port = self.registers.snapshot
        fields = (ctypes.c_uint32 * len(port.layout))()
        return self.number(f"read_{port.name}", fields), list(fields)

    def drain(self):
        port, rows = self.registers.fifo, []
        fields = (ctypes.c_uint32 * len(port.layout))()
        while self.call(f"next_{port.name}", fields):
            rows.append(list(fields))
            assert len(rows) < 1000, "the FIFO never empties"
        return rows

    def events(self):
        word = self.number("take_events")
        placed = self.registers["irq_pending"].placed()
        return {field.name for field, shift in placed if word >> shift & 1}

    def load(self, model, **changes):
        class Model(ctypes.Structure):
            _fields_ = (
                *((n, ctypes.c_uint32) for n in ("count", "features", "neighbours", "metric")),
                *((n, ctypes.c_char_p) for n in ("examples", "labels", "scaling")),
            )

        parts = {
            "count": len(model.labels),
            "features": model.features,
            "neighbours": model.neighbours,
            "metric": model.metric,
            "examples": model.examples.astype(np.uint8).tobytes(),
            "labels": model.labels.astype(np.uint8).tobytes(),
            "scaling": model.scaling or None,
        }
        return self.call("load_model", ctypes.byref(Model(**parts | changes)))
