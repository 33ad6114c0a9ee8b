"""The voltages at a simulated ADC's inputs, as 16-bit fractions of its full scale."""

import numpy as np
from amaranth import Module, Signal
from amaranth.lib import data, stream
from numpy.typing import ArrayLike, NDArray

from pulsegate.design.signals import SignalKind

LEVEL_BITS = 16
LEVELS = stream.Signature(data.StructLayout({"level": LEVEL_BITS}))

_AD8232_GAIN = 1100
_SUPPLY_MV = 3300
_PHASE_BITS = 40


def to_levels(waveform: ArrayLike, signal: SignalKind = SignalKind.ECG) -> NDArray[np.int64]:
    """Convert samples, or samples × channels, to rows for a model's ``i``. NaN is mid-supply.

    ECG is in mV, and passes an AD8232's gain around mid-supply, clipping at the rails; its
    filters are left out. PPG is in any unit, and is scaled to fill the middle half of the range.
    """
    values = np.asarray(waveform, np.float64)
    if signal == SignalKind.ECG:
        swing = values * _AD8232_GAIN / _SUPPLY_MV
    elif signal == SignalKind.PPG:
        low, high = np.nanmin(values, axis=0), np.nanmax(values, axis=0)
        swing = (values - (low + high) / 2) / np.where(high > low, 2 * (high - low), 1)
    else:
        raise ValueError(f"signal must be 'ecg' or 'ppg', not {signal!r}")
    levels = np.rint((0.5 + np.nan_to_num(swing)) * 2**LEVEL_BITS)
    return np.array(np.clip(levels, 0, 2**LEVEL_BITS - 1), np.int64).reshape(-1, 1)


def held_levels(
    m: Module, i: stream.Interface, *, clock_hz: float, input_hz: float, count: int
) -> list[Signal]:
    """Return ``count`` input voltages that follow the stream ``i`` as a zero-order hold.

    It takes a word for each at the start, and then every ``1 / input_hz`` seconds.
    """
    if not 0 < input_hz <= clock_hz / (count + 1):
        raise ValueError(f"input_hz must be above 0 and well below clock_hz, not {input_hz}")
    levels = [Signal(LEVEL_BITS, init=1 << (LEVEL_BITS - 1)) for _ in range(count)]
    phase, taken = Signal(_PHASE_BITS + 1), Signal(range(count + 1))
    m.d.sync += phase.eq(phase[:-1] + round(input_hz / clock_hz * 2**_PHASE_BITS))
    m.d.comb += i.ready.eq(taken != count)
    with m.If(i.valid & i.ready):
        m.d.sync += taken.eq(taken + 1)
        for turn, level in enumerate(levels):
            with m.If(taken == turn):
                m.d.sync += level.eq(i.payload.level)
    with m.Elif(phase[-1] & ~i.ready):
        m.d.sync += taken.eq(0)
    return levels
