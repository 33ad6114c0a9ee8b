from dataclasses import asdict

import numpy as np
import pytest
from support.stress_stimulus import stress_marks

from pulsegate.design.programs.rhythm.program import RhythmProgram
from pulsegate.design.settings import Settings
from pulsegate.design.streams.payloads import RhythmControls
from pulsegate.design.streams.records import named_rows
from pulsegate.model.cardiac.rhythm import Rhythm
from pulsegate.model.sequencer import Sequencer
from pulsegate.sim import engine
from pulsegate.sim.simulation import Simulation

UNUSUAL = Settings(average_beats=4, variability_beats=256, pause_ms=15_000, hysteresis_bpm=30)


def twin_of(marks, settings=None):
    return named_rows(Rhythm(settings=settings or Settings()).process(marks))


@pytest.mark.parametrize("stall", [0.0, 0.9])
@pytest.mark.parametrize("start_ms", [0, (1 << 31) - 500_000, (1 << 32) - 500_000])
def test_matches_the_twin(start_ms, stall):
    marks = stress_marks(start_ms, 1200, start_ms)
    got = Simulation(engine.compiled_rhythm(), stall=stall).run(marks)
    np.testing.assert_equal(got, twin_of(marks))


@pytest.mark.parametrize(
    "seed", [0, *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(1, 12))]
)
def test_matches_the_twin_with_unusual_settings(seed):
    marks = stress_marks(seed, 4000)
    got = engine.Rhythm(settings=UNUSUAL).process(marks)
    np.testing.assert_equal(named_rows(got), twin_of(marks, UNUSUAL))


# A wire can carry what `Settings` would refuse.
@pytest.mark.parametrize(
    "pick", [lambda top: 0, lambda top: 1, lambda top: top], ids=["zeros", "ones", "largest"]
)
def test_matches_the_twin_with_controls_out_of_range(pick):
    layout = RhythmControls.layout()
    controls = RhythmControls(**{name: pick((1 << bits) - 1) for name, bits, _ in layout})
    marks, twin = stress_marks(3, 1500), Sequencer(RhythmProgram, controls=[controls])
    sent = twin.process(marks)
    for name, got in Simulation(engine.compiled_rhythm(), asdict(controls)).run(marks).items():
        expected = sent[sent[:, 0] == twin.outputs.index(name), 1 : 1 + got.shape[1]]
        np.testing.assert_array_equal(got, expected)


def test_windows_can_be_shortened_while_it_runs():
    marks = np.array([[800 * n + n * n % 41, 1, 1, 900] for n in range(320)])
    simulation = Simulation(engine.compiled_rhythm(), {"variability_beats": 256})
    simulation.run(marks[:300])
    simulation.set_controls({"variability_beats": 16})
    np.testing.assert_array_equal(
        simulation.run(marks[300:])["vitals"], twin_of(marks)["vitals"][300:]
    )


def test_a_reset_starts_afresh():
    simulation, marks = Simulation(engine.compiled_rhythm()), stress_marks(5, 500)
    simulation.run(stress_marks(4, 700))
    simulation.reset()
    np.testing.assert_equal(simulation.run(marks), twin_of(marks))
