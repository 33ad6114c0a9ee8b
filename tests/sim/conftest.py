import pytest

from pulsegate.gateware import Resampler
from pulsegate.sim.build import compile_core


@pytest.fixture(scope="session")
def small_core():
    """A core that compiles quickly, with signed fields and a run-time input."""
    return compile_core(Resampler(input_hz=360, rate_hz=250))
