import numpy as np
import pytest
from support.streams import assert_reset_forgets, stream_through

from benchmarks.accuracy import filters
from pulsegate.gateware.spectral.fft import Fft
from pulsegate.model.spectral import fft as twin
from pulsegate.sim.build import compile_core
from pulsegate.sim.simulation import Simulation

slow = pytest.mark.slow


def rows_of(block):
    last = np.arange(len(block)) == len(block) - 1
    return np.column_stack((block.real, block.imag, last)).astype(np.int64)


def expected_of(block, points, inverse=False):
    real, imaginary, exponent = twin.Fft(points=points).transform(block.real, block.imag, inverse)
    return np.column_stack((rows_of(real + 1j * imaginary), np.full(points, exponent)))


@pytest.mark.parametrize(
    "points", [pytest.param(64, marks=slow), 512, pytest.param(1024, marks=slow)]
)
def test_matches_the_twin(points):
    core = compile_core(Fft(points=points))
    blocks = filters.hard_blocks(points)
    blocks += [blocks[0][:1], blocks[0][:37], blocks[0][:-1]]
    for inverse, stall in [(0, 0.0), (1, 0.0), (0, 0.6), (1, 0.6)]:
        simulation = Simulation(core, {"inverse": inverse}, stall)
        got = simulation.run(np.concatenate([rows_of(block) for block in blocks]))["o"]
        expected = [expected_of(block, points, inverse) for block in blocks]
        np.testing.assert_array_equal(got, np.concatenate(expected))


def test_takes_under_6000_cycles_with_loading_and_unloading():
    assert filters.fft_cycles() == 5697


def test_the_direction_is_read_with_the_first_word_and_last_may_be_left_out():
    block = filters.hard_blocks(512)[0]
    rows = rows_of(block) * [1, 1, 0]
    simulation = Simulation(compile_core(Fft()), {"inverse": 1})
    simulation.run(rows[:1])
    simulation.set_controls({"inverse": 0})
    np.testing.assert_array_equal(simulation.run(rows[1:])["o"], expected_of(block, 512, True))


def test_keeps_the_handshake():
    block = filters.hard_blocks(64)[0]
    got = stream_through(Fft(points=64), rows_of(block), (0.5, 0.5), quiet_cycles=450)
    np.testing.assert_array_equal(got, expected_of(block, 64))


@slow
def test_a_reset_forgets():
    rows = rows_of(filters.hard_blocks(64)[0])
    assert_reset_forgets(Fft(points=64), rows, busy_cycles=(7, 100, 201), quiet_cycles=450)
