import numpy as np
import pytest
from support.streams import STALLS, as_rows, hard_samples, stream_through

from pulsegate.design.streams.payloads import ENVELOPE_BITS
from pulsegate.gateware.cardiac.peak_picker import PeakPicker
from pulsegate.model.cardiac import peak_picker as twin
from pulsegate.model.dsp.samples import Samples


# The last sink is so slow that a second word falls due while the first one waits.
@pytest.mark.parametrize("stalls", [*STALLS, (0.0, 0.95)])
@pytest.mark.parametrize("hold_samples", [1, 8, 25])
def test_matches_the_twin(hold_samples, stalls):
    values, statuses = hard_samples(ENVELOPE_BITS, 480)
    statuses[:150] = 0
    samples = Samples(values + (1 << (ENVELOPE_BITS - 1)), statuses)
    core = PeakPicker(bits=ENVELOPE_BITS + 1, hold_samples=hold_samples)
    expected, _ = twin.PeakPicker(hold_samples=hold_samples).process(samples)
    got = stream_through(core, as_rows(samples), stalls, quiet_cycles=300)
    np.testing.assert_array_equal(got, expected)
