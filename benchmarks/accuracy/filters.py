"""Prints the figures of docs/filters.md."""

import argparse
import functools
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from scipy.signal import butter

from benchmarks.accuracy import measures
from pulsegate.design.dsp.prefilters import FILTERS
from pulsegate.gateware.dsp.float_biquads import FloatBiquads
from pulsegate.gateware.spectral.band_pass import FftBandPass
from pulsegate.gateware.spectral.fft import Fft
from pulsegate.host.analysis.analyzing import analyze_source
from pulsegate.host.scoring.score import DetectionScore
from pulsegate.model.dsp.samples import Samples
from pulsegate.model.spectral import band_pass, fft
from pulsegate.sim.build import compile_core
from pulsegate.sim.simulation import Simulation

Block = NDArray[np.complex128]

SECTIONS = butter(3, [0.5, 50], "bandpass", output="sos", fs=360)
_HIGHEST = 32767


def hard_blocks(points: int) -> list[Block]:
    """Noise, and blocks that pile all they have into one bin, from the corners of the range."""
    rng, turns = np.random.default_rng(points), 2j * np.pi * np.arange(points) / points

    def corners(wave: Block) -> Block:
        real, imaginary = (np.where(x < 0, ~_HIGHEST, _HIGHEST) for x in (wave.real, wave.imag))
        return real + 1j * imaginary

    noise = np.array([1, 1j]) @ rng.integers(~_HIGHEST, _HIGHEST + 1, (2, points))
    tones = [np.exp(turns * k + 0.1j) for k in (0, 1, 7.3, points / 8, points / 2)]
    impulse = np.where(turns == 0, _HIGHEST, 0j)
    # A sum of 65535 rounds to one more than the highest word.
    brim = np.r_[_HIGHEST, _HIGHEST, 1, np.zeros(points - 3)] * (1 + 1j)
    cornered = [corners(sign * wave) for wave in (noise, *tones) for sign in (1, -1)]
    return [noise, impulse, brim, *cornered]


def fft_snr_db(block: Block, inverse: bool = False) -> float:
    """All that NumPy's transform holds, over all that the twin's differs from it by."""
    real, imaginary, exponent = fft.Fft(points=len(block)).transform(
        block.real, block.imag, inverse
    )
    exact = np.fft.ifft(block, norm="forward") if inverse else np.fft.fft(block)
    error = np.linalg.norm((real + 1j * imaginary) * 2**exponent - exact)
    return float(20 * np.log10(np.linalg.norm(exact) / max(error, 1e-9)))


def worst_tone_snr_db(points: int) -> float:
    """Over 400 full-scale tones: real and complex, on and between bins, of any phase."""
    rng, turns = np.random.default_rng(0), np.arange(points) / points
    bins = np.r_[rng.integers(1, points // 2, 100), rng.uniform(1, points / 2, 100)]
    tones = [_HIGHEST * np.exp(2j * np.pi * (k * turns + rng.random())) for k in bins]
    return min(fft_snr_db(np.round(each)) for tone in tones for each in (tone, tone.real + 0j))


def fft_cycles() -> int:
    """From the cycle in which the first word goes in to that in which the last comes out."""
    simulation = Simulation(compile_core(Fft()))
    simulation.run(np.ones((512, 3), np.int64) * [1, 1, 0])
    return int(simulation.arrival_cycles["o"][-1]) + 1


def band_pass_cycles() -> int:
    """The longest time from one block to the next, on full-scale noise."""
    simulation = Simulation(compile_core(FftBandPass(rate_hz=250)))
    simulation.run(np.random.default_rng(0).integers(-(1 << 23), 1 << 23, (2048, 2)) * [1, 0])
    return int(np.diff(simulation.arrival_cycles["o"][64::128]).max())


def cycles_a_section() -> float:
    """With the handshakes of each sample shared among its sections."""
    simulation = Simulation(compile_core(FloatBiquads(SECTIONS)))
    simulation.run(np.zeros((10, 1), np.int64))
    return float(np.diff(simulation.arrival_cycles["o"]).max() / len(SECTIONS))


def three_tone_gains_db(counts_per_unit: float = 1e6) -> dict[float, float]:
    """What the FFT band-pass leaves of 5 sin(0.1 Hz) + 0.5 sin(2 Hz) + 0.2 cos(100 Hz)."""
    angles = 2 * np.pi * np.arange(60 * 360) / 360
    wave = 5 * np.sin(0.1 * angles) + 0.5 * np.sin(2 * angles) + 0.2 * np.cos(100 * angles)
    counts = np.rint(counts_per_unit * wave).astype(np.int32)
    out = band_pass.FftBandPass(rate_hz=360).process(Samples(counts, np.zeros_like(counts, "u1")))
    settled = slice(10 * 360, 50 * 360)

    def size(values: NDArray[np.int32], hz: float) -> float:
        return float(abs(values[settled] @ np.exp(1j * hz * angles[settled])))

    return {hz: 20 * np.log10(size(out.values, hz) / size(counts, hz)) for hz in (0.1, 2, 100)}


def score(folder: Path, filter: str | None) -> DetectionScore:
    return measures.score(folder, functools.partial(analyze_source, filter=filter))


def main(parser: argparse.ArgumentParser, arguments: list[str]) -> None:
    parser.add_argument("data", type=Path, nargs="?", help="holds mitdb")
    data = parser.parse_args(arguments).data
    print(f"FFT: worst SNR of a tone {worst_tone_snr_db(512):.1f} dB")
    for hz, gain_db in three_tone_gains_db().items():
        print(f"FFT band-pass at {hz:g} Hz: {gain_db:.2f} dB")
    for filter in (None, *FILTERS) if data else ():
        result = score(data / "mitdb", filter)
        print(
            f"mitdb, filter {filter}: {result.false_count} false, {result.missed_count} missed, "
            f"F1 {result.f1_percent:.2f} %, timing error {result.timing_error_p95_ms:.1f} ms"
        )
