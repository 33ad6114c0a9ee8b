import numpy as np
from support.streams import hard_samples, in_chunks, present

from pulsegate.design.dsp.frontend import TICK_SAMPLES
from pulsegate.model.cardiac.peak_picker import PeakPicker
from pulsegate.model.dsp.samples import Samples


def test_reports_each_peak_that_is_not_topped_in_time():
    values = np.zeros(100)
    values[[10, 14, 17, 60]] = [5, 9, 7, 3]
    peaks, ends = PeakPicker(hold_samples=5).process(present(values))
    found = peaks[:, 2] == 1
    assert peaks[found, 3].tolist() == [9, 3]
    assert (ends[found] - 1).tolist() == [14 + 5, 60 + 5]


def test_speaks_at_each_change_of_status_and_accounts_for_every_sample():
    samples = present(np.zeros(3 * TICK_SAMPLES))
    samples.statuses[4:9] = 2
    peaks, ends = PeakPicker(hold_samples=5).process(samples)
    assert peaks[:, :2].tolist() == [[5, 2], [5, 0], [TICK_SAMPLES, 0], [TICK_SAMPLES, 0]]
    np.testing.assert_array_equal(ends, peaks[:, 0].cumsum())


def test_any_chunking_gives_the_same():
    values, statuses = hard_samples(20, 600)
    samples, picker = Samples(np.abs(values), statuses), PeakPicker(hold_samples=8)
    pieces = [picker.process(chunk)[0] for chunk in in_chunks(samples)]
    whole, _ = PeakPicker(hold_samples=8).process(samples)
    np.testing.assert_array_equal(np.concatenate(pieces), whole)
