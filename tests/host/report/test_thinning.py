import numpy as np
import pytest

from pulsegate.host.report import thinning
from pulsegate.host.report.thinning import store_trace, thinned_indices


def test_short_trace_keeps_every_sample():
    trace = store_trace([np.array([1, np.inf]), np.empty(0), np.array([3.0])], 250, 3)
    np.testing.assert_array_equal(trace.points, [1, np.nan, 3])
    assert (trace.is_thinned, trace.point_step_s) == (False, 0.004)


@pytest.mark.parametrize("chunk_count", [1, 3, 14])
def test_long_trace_keeps_extremes_in_order_for_any_chunking(monkeypatch, chunk_count):
    monkeypatch.setattr(thinning, "MAX_STORED_POINTS", 8)
    samples = np.array([1, 9, -4, 2, *[np.nan] * 5, 3, 5, 7, 6, 0])
    trace = store_trace(np.array_split(samples, chunk_count), 100, len(samples))
    np.testing.assert_array_equal(trace.points, [9, -4, np.nan, np.nan, 3, 7, 6, 0])
    assert (trace.is_thinned, trace.point_step_s) == (True, 0.02)


@pytest.mark.parametrize("chunks", [[], [np.full(5, np.nan)]])
def test_no_samples_give_no_trace(chunks):
    assert store_trace(chunks, 250, 5) is None


def test_packing_survives_an_offset_a_spike_a_gap_and_a_flat_line():
    block = thinning.BLOCK_POINTS
    samples = 120_000 + np.sin(np.arange(5 * block + 9) / 10)
    samples[5], samples[block + 5 : 3 * block], samples[4 * block :] = 1e12, np.nan, 7
    codes, offsets, steps = store_trace([samples], 250, len(samples)).packed()
    blocks = np.arange(len(codes)) // block
    decoded = offsets[blocks] + codes * steps[blocks]
    decoded[codes == thinning.MISSING_CODE] = np.nan
    np.testing.assert_allclose(decoded[block:], samples[block:], rtol=0, atol=2 / 65534)
    assert decoded[5] == pytest.approx(1e12)


def test_thinned_indices_keep_lone_extremes():
    values = np.zeros(10_001)
    values[[1234, 10_000]] = 5, -5
    kept = thinned_indices(values, 100)
    assert len(kept) <= 100
    assert {1234, 10_000} <= set(kept)
