import html
import shutil
import tracemalloc
from dataclasses import replace

import numpy as np
import pytest

from pulsegate.host.analysis.result import UnusableSpan
from pulsegate.host.report import render_report
from pulsegate.recordings.synthetic import Patient

AWKWARD_NAME = '<script>console.error("x")<!-- $$x^2$$ {{ 7 * 7 }} & <b>'
SHOWN_TRACE = """() => {
    const {time_s, value} = Bokeh.documents[0].get_model_by_name("shown_trace").data
    return [Array.from(time_s), Array.from(value)]
}"""


def body_text(page):
    return page[page.index("<body>") : page.index("</footer>")]


def test_page_states_the_figures_events_and_disclaimer(eventful, caplog):
    text = body_text(render_report(*eventful))
    for phrase in ("79.5", "Tachycardia", "No signal: flat line", "3:00", "not a medical device"):
        assert phrase in text
    assert "thinned" not in text
    assert not caplog.records, "Bokeh found fault with a plot"


def test_names_stay_text_and_never_reach_a_script(eventful):
    analysis, source = eventful
    file, channel = f"/home/ann/{AWKWARD_NAME}\udcff.csv", f"</script>{AWKWARD_NAME}"
    page = render_report(
        replace(analysis, file=file, channel=channel),
        replace(source, file=file, channel=channel, unit=channel, notices=(channel,)),
    )
    page.encode("utf-8")
    assert AWKWARD_NAME not in page
    assert "/home/ann" not in page
    assert html.unescape(body_text(page)).count(AWKWARD_NAME) == 4
    assert "x^2" not in page[page.index("</footer>") :]


@pytest.mark.parametrize(
    ("samples", "beats_s", "phrase"),
    [
        ([], [], "no samples to show"),
        ([np.nan] * 500, [], "no samples to show"),
        ([1.0], [], "No rate"),
        ([0.0] * 500, [1], "No rate"),
        ([0.0] * 500, [0.5, 1.5], "three beats"),
    ],
)
def test_next_to_nothing_still_makes_a_page(case, samples, beats_s, phrase):
    assert phrase in body_text(render_report(*case(np.array(samples), 250, beats_s)))


def test_interval_list_has_no_trace(case):
    text = body_text(render_report(*case([800.0] * 20, None, 0.8 * np.arange(21), signal="rr")))
    assert "RR intervals" in text
    assert "trace" not in text
    assert "No rate" not in text


@pytest.mark.parametrize(("rate_hz", "is_thinned"), [(360, False), (1000, True)])
def test_half_an_hour_stays_under_5_mb(case, rate_hz, is_thinned):
    noise = np.random.default_rng(0).uniform(size=1806 * rate_hz)
    page = render_report(*case(noise, rate_hz, np.arange(0, 1806, 0.4)))
    assert len(page.encode()) < 5_000_000
    assert ("This trace is thinned" in page) == is_thinned


@pytest.mark.slow
def test_a_day_makes_a_bounded_page_in_bounded_memory(case):
    minute = Patient().record(60, 360).ecg_mv
    beats_s = np.cumsum(np.random.default_rng(0).normal(0.8, 0.02, 107_000)).round(3)
    analysis, source = case([], 360, beats_s, duration_s=86_400.0)
    tracemalloc.start()
    try:
        page = render_report(analysis, replace(source, chunks=lambda: iter([minute] * 1440)))
        peak_bytes = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert "every 175 ms" in " ".join(body_text(page).split())
    assert len(page.encode()) < 7_000_000
    assert peak_bytes < 100_000_000  # The samples alone would take 249 MB.


@pytest.mark.slow
def test_page_works_offline_in_a_browser(case, eventful, tmp_path):
    from playwright.sync_api import sync_playwright

    chromium = shutil.which("chromium")
    if chromium is None:
        pytest.skip("chromium is not installed")
    analysis, source = eventful
    samples = np.concatenate(list(source.chunks()))
    pages = {
        "flat": case(np.zeros(500), 250, [], unusable=(UnusableSpan(0, 2, "flat"),)),
        "rr": case([], None, 0.8 * np.arange(21), signal="rr"),
        "eventful": (replace(analysis, file=AWKWARD_NAME), source),
    }
    faults, requests = [], []

    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=chromium).new_page(offline=True)
        page.on("pageerror", faults.append)
        page.on("console", lambda line: line.type in ("error", "warning") and faults.append(line))
        page.on("request", lambda request: requests.append(request.url))
        for name, inputs in pages.items():
            path = tmp_path / f"{name}.html"
            path.write_text(render_report(*inputs), encoding="utf-8")
            page.goto(path.as_uri())
            page.wait_for_function("Bokeh.documents[0]?.is_idle")
        assert page.inner_text("h1") == AWKWARD_NAME

        def shown_when(condition):
            page.wait_for_function(f"() => {{ const [t] = ({SHOWN_TRACE})(); return {condition} }}")
            return np.array(page.evaluate(SHOWN_TRACE), float)

        def marks_s(name):
            source = f"Bokeh.documents[0].get_model_by_name('{name}')"
            return page.evaluate(f"Array.from({source}.data.time_s)")

        times_s, values = shown_when("t.length > 0")
        np.testing.assert_allclose(times_s, np.arange(3601) / 360)
        np.testing.assert_allclose(values, samples[:3601], atol=1e-4)

        page.locator("#trace .bk-Figure").first.hover()
        page.mouse.wheel(0, -300)
        shown_when("t.length < 3000")

        page.click("text='All'")
        times_s, values = shown_when("t.at(-1) > 299")
        assert len(times_s) < 4200
        assert np.nanmax(values) == pytest.approx(np.nanmax(samples), abs=1e-4)

        page.click("text='4:10'")
        times_s, values = shown_when("t[0] > 240")
        assert np.isnan(values[(times_s > 250.1) & (times_s < 253.9)]).all()
        in_view = (analysis.beats >= 247) & (analysis.beats <= 259)
        assert marks_s("shown_normal") == analysis.beats[in_view & analysis.beats_normal].tolist()
        not_normal_s = analysis.beats[in_view & ~analysis.beats_normal]
        assert marks_s("shown_not_normal") == not_normal_s.tolist() != []

        page.locator("#trace .bk-Figure").last.click()
        shown_when("t[0] > 120 && t.at(-1) < 180")

        page.set_viewport_size({"width": 360, "height": 740})
        page.wait_for_function("document.documentElement.scrollWidth <= 360")

    assert faults == []
    assert [url for url in requests if not url.startswith(("file:", "blob:", "data:"))] == []


def test_an_unnamed_channel_is_called_a_channel_once(eventful):
    analysis, source = eventful
    assert "channel <bdi>0<" in render_report(replace(analysis, channel="channel 0"), source)
