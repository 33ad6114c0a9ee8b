"""The filters and the FFT."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from amaranth.lib import wiring
from numpy.typing import NDArray
from scipy.signal import butter

from pulsegate.design.dsp.band_pass import HIGH_HZ, LOW_HZ, fft_plan
from pulsegate.design.dsp.fft import FFT_BITS
from pulsegate.design.dsp.frontend import ECG, PPG, low_pass_length, mains_lengths, resampler_step
from pulsegate.design.streams.payloads import SAMPLE_BITS
from pulsegate.export.core import Core, Rows, Words
from pulsegate.export.parameters import Parameter, Values
from pulsegate.export.stimuli import as_rows, as_samples, noise, noisy_samples
from pulsegate.gateware import (
    BaselineFilter,
    Detrend,
    LowPass,
    MainsFilter,
    MovingAverage,
    Resampler,
)
from pulsegate.gateware.dsp.float_biquads import FloatBiquads
from pulsegate.gateware.spectral.band_pass import FftBandPass
from pulsegate.gateware.spectral.fft import Fft
from pulsegate.model.dsp import (
    baseline,
    detrend,
    float_biquads,
    low_pass,
    mains,
    moving_average,
    resampler,
)
from pulsegate.model.spectral import band_pass, fft

_WORDS = 200
_LONGEST_WINDOW = 4096
# The twins of the sample filters work in 32 bits.
_BITS = Parameter(
    "bits",
    SAMPLE_BITS,
    "Width of the input's `value`; in a chain, that of the core before",
    span=(2, 26),
)
_RATE = Parameter("rate_hz", float(ECG.rate_hz), "Sample rate", span=(1, 1e9))
_LOW = Parameter("low_hz", LOW_HZ, "Lower edge of the band")
_HIGH = Parameter("high_hz", HIGH_HZ, "Upper edge of the band")


def _sample_filter(
    name: str,
    summary: str,
    parameters: tuple[Parameter, ...],
    build: Callable[[Values], wiring.Component],
    twin: Callable[[Values], Any],
    words: Callable[[Values], int] = lambda _: _WORDS,
    delay_samples: Callable[[Values], float] | None = None,
) -> Core:
    return Core(
        name=name,
        summary=summary,
        own_parameters=parameters,
        build=build,
        delay_samples=delay_samples,
        stimulus=lambda p: {"i": noisy_samples(getattr(p, "bits", SAMPLE_BITS), words(p))},
        twin=lambda p, rows: {"o": as_rows(*twin(p).process(as_samples(rows)))},
    )


def _length(p: Values) -> int:
    length: int = round(p.window_ms * p.rate_hz / 1000)
    if not 1 <= length <= _LONGEST_WINDOW:
        raise ValueError(f"window_ms must span 1 to {_LONGEST_WINDOW} samples, not {length}")
    return length


def _average(p: Values) -> dict[str, int]:
    return {"length": _length(p), "shift": (_length(p) - 1).bit_length()}


def _detrend_length(p: Values) -> int:
    return 1 << max(1, round(math.log2(_length(p))))


def _band(p: Values) -> dict[str, Any]:
    return {"rate_hz": p.rate_hz, "low_hz": p.low_hz, "high_hz": p.high_hz, "bits": p.bits}


def _sections(p: Values) -> NDArray[np.float64]:
    if not 0 < p.low_hz < p.high_hz < p.rate_hz / 2:
        raise ValueError(f"low_hz and high_hz must rise from above 0 to below {p.rate_hz / 2:g}")
    return np.array(
        butter(p.sections, [p.low_hz, p.high_hz], "bandpass", output="sos", fs=p.rate_hz)
    )


def _filtered_floats(p: Values, rows: Rows) -> Words:
    floats = rows[:, 0].astype(np.uint32).view(np.float32)
    return {"o": as_rows(float_biquads.FloatBiquads(_sections(p)).process(floats).view(np.uint32))}


def _fft_blocks(p: Values) -> Words:
    """A whole block, and one that ends early."""
    parts = noise(p.bits, (p.points + p.points // 4, 2))
    places = np.arange(1, len(parts) + 1)
    return {"i": as_rows(*parts.T, (places == p.points) | (places == len(parts)))}


def _transformed(p: Values, rows: Rows) -> Words:
    twin, is_last = fft.Fft(points=p.points, bits=p.bits), np.arange(p.points) == p.points - 1
    blocks, start = [np.zeros((0, 4), np.int64)], 0
    for end, last in enumerate(rows[:, 2], start=1):
        if last or end - start == p.points:
            block = twin.transform(rows[start:end, 0], rows[start:end, 1], p.inverse)
            blocks.append(as_rows(block.real, block.imaginary, is_last, block.exponent))
            start = end
    return {"o": np.concatenate(blocks)}


CORES = (
    _sample_filter(
        "resampler",
        "Samples at any rate to 125, 250 or 500 Hz, in quarters of a count",
        (
            Parameter("rate_hz", 360.0, "Input rate", span=(1, 1999)),
            Parameter("output_hz", ECG.rate_hz, "Output rate: 125, 250 or 500", span=(125, 500)),
        ),
        lambda p: Resampler(input_hz=p.rate_hz, rate_hz=p.output_hz),
        lambda p: resampler.Resampler(rate_hz=p.output_hz, step=resampler_step(p.rate_hz)),
        lambda p: 8 + round(p.rate_hz),
    ),
    _sample_filter(
        "baseline",
        "A one-pole high-pass that makes no step at the start or after a gap",
        (_BITS, _RATE, Parameter("corner_hz", ECG.baseline_hz, "Met to within half an octave")),
        lambda p: BaselineFilter(bits=p.bits, rate_hz=p.rate_hz, corner_hz=p.corner_hz),
        lambda p: baseline.BaselineFilter(bits=p.bits, rate_hz=p.rate_hz, corner_hz=p.corner_hz),
    ),
    _sample_filter(
        "mains",
        "Two moving averages, with nulls at 50 and 60 Hz and a gain of 1 to 2",
        (_BITS, _RATE),
        lambda p: MainsFilter(bits=p.bits, rate_hz=p.rate_hz),
        lambda p: mains.MainsFilter(rate_hz=p.rate_hz),
        delay_samples=lambda p: sum(length - 1 for length in mains_lengths(p.rate_hz)) / 2,
    ),
    _sample_filter(
        "low-pass",
        "A linear-phase FIR low-pass on one multiplier",
        (_BITS, _RATE, Parameter("cutoff_hz", 40.0, "Where the gain is a half")),
        lambda p: LowPass(bits=p.bits, rate_hz=p.rate_hz, cutoff_hz=p.cutoff_hz),
        lambda p: low_pass.LowPass(rate_hz=p.rate_hz, cutoff_hz=p.cutoff_hz),
        lambda p: _WORDS + low_pass_length(p.rate_hz, p.cutoff_hz),
        lambda p: low_pass_length(p.rate_hz, p.cutoff_hz) // 2,
    ),
    _sample_filter(
        "moving-average",
        "The sum over a window, divided by its length rounded up to a power of two",
        (_BITS, _RATE, Parameter("window_ms", 64.0, "Rounded to whole samples")),
        lambda p: MovingAverage(bits=p.bits, **_average(p)),
        lambda p: moving_average.MovingAverage(**_average(p)),
        lambda p: _WORDS + _length(p),
        lambda p: (_length(p) - 1) / 2,
    ),
    _sample_filter(
        "detrend",
        "A linear-phase high-pass: each sample less the mean around it, half a window late",
        (
            _BITS,
            _RATE,
            Parameter(
                "window_ms", float(PPG.detrend_ms or 0), "Rounded to a power of two of samples"
            ),
        ),
        lambda p: Detrend(bits=p.bits, length=_detrend_length(p)),
        lambda p: detrend.Detrend(length=_detrend_length(p)),
        lambda p: _WORDS + _detrend_length(p),
        lambda p: _detrend_length(p) // 2,
    ),
    _sample_filter(
        "fft-band-pass",
        "A band-pass with no phase shift, by FFT on overlapping blocks",
        (_BITS, _RATE, _LOW, _HIGH),
        lambda p: FftBandPass(**_band(p)),
        lambda p: band_pass.FftBandPass(**_band(p)),
        lambda p: fft_plan(**_band(p)).points,
    ),
    Core(
        name="float-biquads",
        summary="A Butterworth band-pass in IEEE single precision",
        own_parameters=(
            _RATE,
            _LOW,
            _HIGH,
            Parameter("sections", 2, "Second-order sections", span=(1, 16)),
        ),
        build=lambda p: FloatBiquads(_sections(p)),
        stimulus=lambda _: {"i": as_rows(noise(16, _WORDS).astype(np.float32).view(np.uint32))},
        twin=_filtered_floats,
        meanings={"value": "The 32 bits of a float"},
    ),
    Core(
        name="fft",
        summary="A radix-2 FFT in block floating point, which no input can overflow",
        own_parameters=(
            Parameter("points", 512, "64, 128, 256, 512 or 1024"),
            Parameter("bits", FFT_BITS, "Width of the real and the imaginary part"),
            Parameter("inverse", False, "Transform back, without dividing by `points`"),
        ),
        build=lambda p: Fft(points=p.points, bits=p.bits),
        stimulus=_fft_blocks,
        twin=_transformed,
        blocks=lambda p: {"i": p.points},
        constants=lambda p: {"inverse": int(p.inverse)},
        meanings={"last": "the last word of a block; a short one is filled up with zeros"},
    ),
)
