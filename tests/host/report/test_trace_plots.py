import numpy as np
import pytest
from bokeh.document import Document

from pulsegate.host.output.wording import EventSpan
from pulsegate.host.report.thinning import StoredTrace
from pulsegate.host.report.trace_plots import overview_plot, trace_plot


@pytest.mark.parametrize(
    ("duration_s", "beats_s", "view_s"),
    [(60, [], (0, 10)), (60, [31.5], (30, 40)), (60, [59], (50, 60)), (4, [3], (0, 4))],
)
def test_trace_opens_on_ten_seconds_at_the_first_beat(case, duration_s, beats_s, view_s):
    samples = np.zeros(100 * duration_s)
    analysis, _ = case(samples, 100, beats_s)
    view = trace_plot(StoredTrace(samples, 0.01, False), analysis, [], Document()).x_range
    assert (view.start, view.end) == view_s


def test_overview_is_scaled_to_the_usable_signal(case):
    samples = 120_000 + 500 * np.sin(np.arange(6000) / 10)
    samples[3000:4000] = 600
    trace, events = StoredTrace(samples, 0.01, False), [EventSpan(30, 40, "No signal", False)]
    detail = trace_plot(trace, case(samples, 100, [])[0], events, Document())
    height = overview_plot(trace, 60, events, detail).y_range
    assert (height.start, height.end) == pytest.approx((119_350, 120_650), abs=5)
