"""The far end of a serial line. Bit times are exact on average, whatever the clock."""

import numpy as np
from amaranth import Cat, Module, Signal, Value
from amaranth.lib import data, stream, wiring
from amaranth.lib.wiring import In, Out
from numpy.typing import ArrayLike, NDArray

_FRAME_BITS = 10
_PHASE_BITS = 30


def _bit_clock(m: Module, clock_hz: float, baud: float) -> tuple[Signal, Value]:
    """Return a phase accumulator that wraps once a bit, and whether it wraps in this cycle."""
    phase = Signal(_PHASE_BITS)
    advanced = phase + round(baud / clock_hz * (1 << _PHASE_BITS))
    m.d.sync += phase.eq(advanced)
    return phase, advanced[_PHASE_BITS]


class SerialSource(wiring.Component):
    """Play each ``byte`` of ``i`` on ``line`` as 8N1, after ``idle_bits`` bit times of rest."""

    def __init__(self, *, clock_hz: float, baud: float) -> None:
        self._clock_hz, self._baud = clock_hz, baud
        row = data.StructLayout({"byte": 8, "idle_bits": 24})
        super().__init__({"i": In(stream.Signature(row)), "line": Out(1, init=1)})

    def elaborate(self, platform: object) -> Module:
        m = Module()
        _, bit_ends = _bit_clock(m, self._clock_hz, self._baud)
        row, played = self.i.payload, Signal(25)
        with m.If(bit_ends & self.i.valid):
            m.d.sync += played.eq(played + 1)
            with m.If(played >= row.idle_bits):
                number = (played - row.idle_bits)[:4]
                m.d.sync += self.line.eq(Cat(0, row.byte, 1).bit_select(number, 1))
                with m.If(number == _FRAME_BITS - 1):
                    m.d.comb += self.i.ready.eq(1)
                    m.d.sync += played.eq(0)
        return m


class SerialSink(wiring.Component):
    """Give each 8N1 byte on ``line`` to ``o``, where it waits until the next one is whole."""

    def __init__(self, *, clock_hz: float, baud: float) -> None:
        self._clock_hz, self._baud = clock_hz, baud
        super().__init__({"line": In(1, init=1), "o": Out(stream.Signature(8))})

    def elaborate(self, platform: object) -> Module:
        m = Module()
        phase, mid_bit = _bit_clock(m, self._clock_hz, self._baud)
        left, bits = Signal(range(_FRAME_BITS + 1)), Signal(8)
        with m.If(self.o.ready):
            m.d.sync += self.o.valid.eq(0)
        with m.If(left == 0):
            with m.If(~self.line):
                # The edge lies up to a cycle back.
                late = round(self._baud / self._clock_hz * (1 << _PHASE_BITS))
                m.d.sync += [left.eq(_FRAME_BITS), phase.eq((1 << _PHASE_BITS - 1) + late // 2)]
        with m.Elif(mid_bit):
            m.d.sync += [left.eq(left - 1), bits.eq(Cat(bits[1:], self.line))]
            with m.If((left == 1) & self.line):
                m.d.sync += [self.o.valid.eq(1), self.o.payload.eq(bits)]
        return m


def byte_rows(sent: bytes, idle_bits: int = 0) -> NDArray[np.int64]:
    """Rows for :class:`SerialSource`: a rest, and then ``sent`` with no gaps."""
    rows = np.zeros((len(sent), 2), np.int64)
    rows[:, 0], rows[:1, 1] = list(sent), idle_bits
    return rows


def bridge_rows(
    values: ArrayLike, *, rate_hz: float = 100, baud: int = 115200
) -> NDArray[np.int64]:
    """Return :class:`SerialSource` rows for a microcontroller that sends 13-bit ``values``.

    Each sample period is idle time, then the high byte, then the low byte.
    """
    counts = np.asarray(values, np.int64)
    if np.any(counts >> 13):
        raise ValueError("a bridge's samples are from 0 to 8191")
    period_bits = np.diff(np.rint(np.arange(len(counts) + 1) * baud / rate_hz))
    if np.any(period_bits < 2 * _FRAME_BITS):
        raise ValueError(f"{baud} baud cannot carry {rate_hz:g} samples a second")
    rows = np.zeros((len(counts), 2, 2), np.int64)
    rows[:, 0, 0], rows[:, 1, 0] = np.divmod(counts, 256)
    rows[:, 0, 1] = period_bits - 2 * _FRAME_BITS
    return rows.reshape(-1, 2)
