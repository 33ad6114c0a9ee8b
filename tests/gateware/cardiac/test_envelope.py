import numpy as np
import pytest
from streams import STALLS, assert_matches_twin, hard_samples, present

from pulsegate.design.frontend import ECG, PPG
from pulsegate.gateware.cardiac.envelope import Envelope
from pulsegate.model.cardiac import envelope as twin

pytestmark = pytest.mark.parametrize("plan", [ECG, PPG], ids=["ecg", "ppg"])


@pytest.mark.parametrize("stalls", STALLS)
def test_matches_the_twin(plan, stalls):
    assert_matches_twin(Envelope(plan), twin.Envelope(plan), hard_samples(plan.wave_bits), stalls)


def test_the_largest_envelope_fits(plan):
    # A full-scale square wave that turns at the lag makes every difference as large as can be.
    limit = 1 << (plan.wave_bits - 1)
    wave = np.tile(np.repeat([-limit, limit - 1], plan.samples(plan.slope_ms)), 6)
    assert_matches_twin(Envelope(plan), twin.Envelope(plan), present(wave), (0, 0))
